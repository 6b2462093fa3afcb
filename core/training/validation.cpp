#include "elipps/core/training/validation.h"

#include <set>

#include "elipps/core/methods/risk.h"

namespace elipps {

PairSplit split_for_validation(const Pairs& pairs, double amount) {
  constexpr std::size_t kFewestHeldOut = 2;
  const auto object_of = [&](std::size_t pair) {
    return pairs.objects.empty() ? static_cast<std::int64_t>(pair) : pairs.objects[pair];
  };
  std::map<std::int64_t, std::size_t> sizes;
  for (std::size_t pair = 0; pair < pairs.count; ++pair) ++sizes[object_of(pair)];
  const double asked = amount < 1 ? amount * static_cast<double>(pairs.count) : amount;
  const auto wanted = std::max(kFewestHeldOut, static_cast<std::size_t>(std::llround(asked)));

  std::set<std::int64_t> chosen;
  std::size_t taken = 0;
  const bool can_spare = amount > 0 && pairs.count >= PairSplit::kFewestPairs;
  for (std::size_t pair = pairs.count; can_spare && pair-- > 0;) {
    const std::size_t size = sizes[object_of(pair)];
    if (chosen.contains(object_of(pair)) || 2 * (taken + size) > pairs.count) continue;
    if (taken >= kFewestHeldOut && 2 * taken + size >= 2 * wanted) break;  // it would be no nearer
    chosen.insert(object_of(pair));
    taken += size;
  }
  if (taken < kFewestHeldOut) chosen.clear();
  PairSplit split;
  for (std::size_t pair = 0; pair < pairs.count; ++pair)
    (chosen.contains(object_of(pair)) ? split.held_out : split.training).push_back(pair);
  return split;
}

const ValidationCurve::Point& ValidationCurve::best() const {
  return points.at(std::ranges::min_element(points, {}, &Point::loss) - points.begin());
}

bool ValidationCurve::is_due(long step) const {
  constexpr long kShortestGap = 50;
  const long last = points.empty() ? 0 : points.back().step;
  return step - last >= std::max(kShortestGap, last / 4);
}

bool ValidationCurve::has_stalled() const {
  constexpr long kShortestWait = 300;  // at a high learning rate the loss wanders for so long
  return !points.empty() &&
         points.back().step - best().step >= std::max(kShortestWait, best().step);
}

void add_to_running_mean(NamedTensors& mean, const NamedTensors& weights, long step) {
  if (mean.empty()) mean = weights;
  const float share = 9 / static_cast<float>(step + 8);
  for (auto& [name, tensor] : mean) {
    const std::vector<float>& latest = weights.at(name).values;
    for (std::size_t i = 0; i < latest.size(); ++i)
      tensor.values[i] += share * (latest[i] - tensor.values[i]);
  }
}

HeldOutLosses held_out_losses(const Model& model, const Pairs& pairs,
                              const std::vector<Loss>& losses, int threads) {
  const StartMap start = model.start->prepare(model);
  const auto starts = std::make_shared<std::vector<Image>>(pairs.count);
  parallel_for(pairs.count, threads,
               [&](std::size_t pair) { (*starts)[pair] = start(pairs.at(pair, 0).input, 1); });
  return [model, pairs, losses, starts](const ImageMap& network) {
    std::vector<double> means(losses.size());
    for (std::size_t pair = 0; pair < pairs.count; ++pair) {
      const auto image = finished_image(model, network, (*starts)[pair]);
      const auto targets = pairs.at(pair, 0).targets;
      for (std::size_t i = 0; i < losses.size(); ++i)
        means[i] += loss_on_supervision(*model.problem, losses[i], image, targets, pairs.scale);
    }
    for (double& mean : means) mean /= static_cast<double>(pairs.count);
    return means;
  };
}

}  // namespace elipps

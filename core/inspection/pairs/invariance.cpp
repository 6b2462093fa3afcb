// A feature of an input, less its mean over all positions of that input, has mean zero if the
// position is random. The test is whether different objects lean the same way, against how much
// they do once each is put in a random position.
#include "elipps/core/inspection/pairs/invariance.h"

#include <fmt/format.h>

#include <map>

#include "elipps/core/inspection/pairs/estimates.h"
#include "elipps/core/inspection/views.h"
#include "elipps/core/random.h"

namespace elipps::pair_tests {
namespace {

constexpr Index kFewestObjects = 8;
constexpr int kRandomPositions = 4;
constexpr double kLeastLean = 0.03;
// In standard deviations. The statistic's tail is at worst that of (χ²₁ − 1)/√2.
constexpr double kClearLean = 8.6;

enum Feature { kValue, kSpread, kRoughness, kFeatures };

// The entries of I that are looked at, each with its neighbours in I.
struct Site {
  std::size_t entry;
  std::vector<std::size_t> neighbours;
};

std::vector<Site> sites_of(const Sample& sample) {
  const Mask& input_set = sample.problem.input_set;
  std::vector<std::size_t> entries;
  for (std::size_t i = 0; i < input_set.size(); ++i) {
    if (input_set[i] != 0) entries.push_back(i);
  }
  const std::size_t most =
      std::clamp<std::size_t>(16384 / sample.problem.group.measurements.order(), 32, 2048);
  std::vector<std::size_t> order = Random(0, "sites").permutation(entries.size());
  order.resize(std::min(order.size(), most));
  std::vector<Site> sites;
  for (const std::size_t i : order) {
    Site& site = sites.emplace_back(Site{entries[i]});
    for (const Axis& axis : sample.axes) {
      const auto before = axis.neighbour(input_set, site.entry, -1);
      const auto after = axis.neighbour(input_set, site.entry, 1);
      if (before && after) site.neighbours.insert(site.neighbours.end(), {*before, *after});
    }
  }
  return sites;
}

// Each feature as [position, site].
std::array<Table, kFeatures> features_of(const Action& group, const std::vector<Site>& sites,
                                         const std::vector<float>& input) {
  std::array<Table, kFeatures> features;
  features.fill(Table::Zero(Index(group.order()), std::ssize(sites)));
  for (Index l = 0; l < Index(group.order()); ++l) {
    const auto moved = [&, &element = group[l]](std::size_t entry) {
      return static_cast<double>(element.signs()[entry]) * input[element.sources()[entry]];
    };
    for (Index k = 0; k < std::ssize(sites); ++k) {
      const double value = features[kValue](l, k) = moved(sites[k].entry);
      double step = 0;
      for (const std::size_t other : sites[k].neighbours) step += value - moved(other);
      features[kRoughness](l, k) = std::abs(step);
    }
  }
  features[kSpread] = (features[kValue].rowwise() - features[kValue].colwise().mean()).cwiseAbs();
  return features;
}

// Of one feature. Each table is [object, site]: as stored, and then in random positions.
struct Leans {
  std::array<Table, 1 + kRandomPositions> tables;
  Eigen::RowVectorXd squares;  // of the feature itself, which give each site its scale
};

struct Lean {
  double size = 0;  // as a share of the feature, in the root mean square over the sites
  double seen = 0;  // the smallest size that would show
  Index clearest_site = 0;
};

Lean lean_of(const Leans& leans) {
  const auto objects = static_cast<double>(leans.tables[0].rows());
  // Sites in the air have next to no signal, and must not count as much as the others.
  const Eigen::RowVectorXd weights =
      (leans.squares.array() + 0.003 * leans.squares.mean() + 1e-300).rsqrt();
  const auto products = [&](const Table& table) {
    const Table scaled = table * weights.asDiagonal();
    Table all = scaled * scaled.transpose();
    all.diagonal().setZero();
    return all;
  };
  double variance = 0;
  for (int draw = 1; draw <= kRandomPositions; ++draw)
    variance += 2 * products(leans.tables.at(draw)).squaredNorm() / kRandomPositions;
  const auto as_size = [&](double sum) {
    return std::sqrt(std::max(sum, 0.0) / (objects * (objects - 1) * double(weights.size())));
  };
  Lean lean{as_size(products(leans.tables[0]).sum()),
            std::max(kLeastLean, as_size(kClearLean * std::sqrt(variance)))};
  leans.tables[0].colwise().sum().cwiseProduct(weights).cwiseAbs().maxCoeff(&lean.clearest_site);
  return lean;
}

std::array<Leans, kFeatures> leans_of(
    const Sample& sample, const std::vector<Site>& sites,
    const std::map<Index, std::vector<const WholePair*>>& objects) {
  const Action& group = sample.problem.group.measurements;
  std::array<Leans, kFeatures> all;
  for (Leans& leans : all) {
    leans.tables.fill(Table::Zero(std::ssize(objects), std::ssize(sites)));
    leans.squares.setZero(std::ssize(sites));
  }
  Random random(0, "positions");
  Index row = 0;
  for (const auto& object : objects) {
    std::array<Index, 1 + kRandomPositions> positions{};  // the first element is the identity
    for (int draw = 1; draw <= kRandomPositions; ++draw)
      positions.at(draw) = Index(random.below(group.order()));
    for (const WholePair* pair : object.second) {
      const std::array features = features_of(group, sites, pair->input);
      for (int f = 0; f < kFeatures; ++f) {
        const Table& feature = features.at(f);
        all.at(f).squares += feature.cwiseAbs2().colwise().mean() / double(sample.whole.size());
        const Eigen::RowVectorXd mean = feature.colwise().mean();
        for (std::size_t draw = 0; draw < positions.size(); ++draw) {
          all.at(f).tables.at(draw).row(row) +=
              (feature.row(positions.at(draw)) - mean) / double(object.second.size());
        }
      }
    }
    ++row;
  }
  return all;
}

// Why the group cannot be tried on the inputs, or nothing.
std::string obstacle_to_moving(const Problem& problem) {
  const Action& group = problem.group.measurements;
  const SignedPermutation identity = SignedPermutation::identity(group.dimension());
  if (group[0] != identity || std::ranges::count(group, identity) == Index(group.order()))
    return "there is no group that moves the measurements";
  for (const SignedPermutation& element : group) {
    for (std::size_t i = 0; i < element.size(); ++i) {
      if (problem.input_set[i] != problem.input_set[element.sources()[i]])
        return "the group does not keep I";
    }
  }
  return "";
}

}  // namespace

PairFinding find_preferred_position(const Sample& sample) {
  if (std::string obstacle = obstacle_to_moving(sample.problem); !obstacle.empty())
    return {.evidence = std::move(obstacle)};
  std::map<Index, std::vector<const WholePair*>> objects;
  for (const WholePair& pair : sample.whole) objects[sample.objects[pair.index]].push_back(&pair);
  if (std::ssize(objects) < kFewestObjects) {
    return {.evidence = fmt::format("it takes {} objects, and there are {}", kFewestObjects,
                                    objects.size())};
  }
  const std::vector<Site> sites = sites_of(sample);
  const std::array leans = leans_of(sample, sites, objects);
  std::array<Lean, kFeatures> found;
  std::ranges::transform(leans, found.begin(), lean_of);
  for (const Feature feature : {kValue, kSpread, kRoughness}) {
    const Lean& lean = found.at(feature);
    if (lean.size <= lean.seen) continue;
    const bool of_objects = feature == kValue;
    return {
        .outcome = Outcome::warning,
        .evidence = fmt::format("one position is preferred, by {}", percent(lean.size)),
        .size = lean.size,
        .witness = fmt::format(
            "{} are not equally likely in every position of the group: over {} objects, the {} "
            "differs from that of its turned and mirrored copies by {}, most clearly at {}",
            of_objects ? "the objects" : "the objects or the input noise", objects.size(),
            std::array{"mean input", "inputs' spread", "inputs' roughness"}.at(feature),
            percent(lean.size), sample.name_of_entry(sites[lean.clearest_site].entry)),
        .advice = fmt::format(
            "Training still works, but it is no longer exact outside S. Upright patients cost "
            "ELIPPS 0.5 to 0.8 dB in our runs of the paper's ablation. To avoid that, measure each "
            "object in a random orientation{}. Pairs of one object need one object id.",
            of_objects ? "" : ", with the same noise in all positions")};
  }
  return {.outcome = Outcome::holds,
          .evidence = fmt::format("a lean of {} would show in the objects, or of {} in the noise",
                                  percent(found[kValue].seen),
                                  percent(std::max(found[kSpread].seen, found[kRoughness].seen))),
          .size = found[kValue].size};
}

}  // namespace elipps::pair_tests

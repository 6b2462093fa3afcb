#include "elipps/core/protocol/run_fit.h"

#include <algorithm>
#include <string>

#include "elipps/core/call_trace.h"
#include "elipps/core/protocol/workload.h"

namespace elipps {
namespace {

std::vector<double> widened(const std::vector<float>& values) {
  return {values.begin(), values.end()};
}

// A baseline in a table whose ELIPPS takes the fused step.
bool follows_fused_step(const Protocol& protocol, const Run& run) {
  return protocol.training.same_pairs && protocol.training.fused_step && run.augmented() &&
         !run.method.trains_averaged();
}

// The pairs of the orbits that the fused step visits in this epoch, which the schedule may cut
// short. They are shuffled, since nothing binds a baseline to batches of whole orbits.
// @paper sec:3.4
std::vector<std::size_t> pairs_of_visited_orbits(const Workload& work, std::size_t order,
                                                 std::uint64_t seed, long epoch) {
  note_call();
  const Schedule& schedule = work.schedule;
  const long steps_left = schedule.steps - epoch * schedule.steps_per_epoch(work.examples);
  const std::size_t visited = std::min(work.examples, steps_left * schedule.batch);
  const std::vector<std::size_t> orbits = shuffled_examples(work.examples / order, seed, epoch);
  std::vector<std::size_t> pairs =
      Random(seed, "pair order", {static_cast<std::uint64_t>(epoch)}).permutation(visited);
  for (std::size_t& pair : pairs) pair = orbits[pair / order] * order + pair % order;
  return pairs;
}

class PairMaker {
 public:
  PairMaker(const Protocol& protocol, const Run& run, const PreparedSplit& train, bool fused)
      : run_(run),
        train_(&train),
        scanner_(scanner_for(protocol, run, train)),
        fused_(fused),
        shares_input_noise_(follows_fused_step(protocol, run)),
        fresh_noise_(protocol.fresh_noise) {}

  const Acquisition& acquisition() const { return scanner_.noise().acquisition; }

  // @paper sec:3.1, sec:ablation
  Pair operator()(std::size_t index, long epoch) const {
    note_call();
    const std::uint64_t draw = fresh_noise_ ? epoch : 0;
    if (fused_) return orbit(index, draw);
    if (run_.augmented()) return pair(index / group().order(), index % group().order(), draw);
    if (run_.variant == Variant::fresh_targets) return with_fresh_target(index, draw, epoch);
    const bool turned = run_.variant == Variant::random_orientation;
    return pair(
        index, turned ? Random(run_.seed, "orientation", {index}).below(group().order()) : 0, draw);
  }

 private:
  const Action& group() const { return scanner_.problem()->group.measurements; }

  Random noise(std::size_t object, std::size_t element, std::uint64_t draw) const {
    return Random(run_.seed, "training noise, " + std::string(name_of(run_.task)),
                  {object, element, draw});
  }

  // A S_ℓ x = T_ℓ A x, so the copy of an image is measured by permuting its clean measurements.
  // @paper eq:acquisition, sec:3.5
  Pair pair(std::size_t object, std::size_t element, std::uint64_t draw) const {
    note_call();
    const std::vector<float> clean = group()[element](train_->measurements[object]);
    Random random = noise(object, element, draw);
    NoisyPair measured;
    if (shares_input_noise_ && element != 0) {
      Random of_original = noise(object, 0, draw);
      measured = {
          group()[element](scanner_.measure(train_->measurements[object], of_original).input),
          scanner_.measure_target(clean, random)};
    } else {
      measured = scanner_.measure(clean, random);
    }
    if (run_.method.learns_from == LearnsFrom::everything)
      measured.target = scanner_.normalized(clean);
    return {{std::move(measured.input), scanner_.scale()}, {{0, widened(measured.target)}}};
  }

  // The input is that of the table without augmentation, so that the two differ in nothing else.
  Pair with_fresh_target(std::size_t object, std::uint64_t draw, std::uint64_t epoch) const {
    Pair fresh = pair(object, 0, draw);
    Random random(run_.seed, "fresh target, " + std::string(name_of(run_.task)), {object, epoch});
    fresh.targets = {{0, widened(scanner_.measure_target(train_->measurements[object], random))}};
    return fresh;
  }

  // @paper prop:orbit
  Pair orbit(std::size_t object, std::uint64_t draw) const {
    note_call();
    Pair all = pair(object, 0, draw);
    for (std::size_t element = 1; element < group().order(); ++element) {
      Random random = noise(object, element, draw);
      const std::vector<float> clean = group()[element](train_->measurements[object]);
      all.targets.push_back({element, widened(run_.method.learns_from == LearnsFrom::everything
                                                  ? scanner_.normalized(clean)
                                                  : scanner_.measure_target(clean, random))});
    }
    return all;
  }

  Run run_;
  const PreparedSplit* train_;
  Scanner scanner_;
  bool fused_;
  bool shares_input_noise_;
  bool fresh_noise_;
};

}  // namespace

// @paper sec:3.5
Pairs pairs_of(const Protocol& protocol, const Run& run, const PreparedSplit& train) {
  note_call();
  const Workload work = workload_of(protocol, run, train.measurements.size());
  const PairMaker maker(protocol, run, train, work.fused());
  Pairs pairs{.count = work.examples,
              .at = maker,
              .scale = train.scale,
              .fixed = !protocol.fresh_noise && run.variant != Variant::fresh_targets};
  if (!protocol.noise_deviation) pairs.dose = dose_of(maker.acquisition(), train.scale);
  if (follows_fused_step(protocol, run)) {
    pairs.order = [work, order = protocol.group_order, seed = run.seed](long epoch) {
      return pairs_of_visited_orbits(work, order, seed, epoch);
    };
  }
  return pairs;
}

Pairs held_out_pairs(const Protocol& protocol, const Run& run, const PreparedSplit& held_out) {
  const auto pair = [&held_out, run, scanner = scanner_for(protocol, run, held_out)](
                        std::size_t object, long) {
    Random random(run.seed, "held-out noise, " + std::string(name_of(run.task)), {object});
    NoisyPair measured = scanner.measure(held_out.measurements[object], random);
    return Pair{{std::move(measured.input), held_out.scale}, {{0, widened(measured.target)}}};
  };
  return {.count = held_out.measurements.size(), .at = pair, .scale = held_out.scale};
}

Fitted fit_run(const Protocol& protocol, const Run& run, const PreparedSplit& train,
               const TrainingContext& context, NamedTensors first_weights) {
  return fit(scanner_for(protocol, run, train).problem(), pairs_of(protocol, run, train),
             run.method,
             {.network = protocol.network,
              .optimizer = protocol.training.optimizer,
              .schedule = workload_of(protocol, run, train.measurements.size()).schedule,
              .seed = run.seed,
              .image_scale = protocol.training.image_scale,
              .fits_gain = false,  // the row of B shows it as it is
              .masks_image = protocol.masks_image_in_loss,
              .first_weights = std::move(first_weights)},
             context);
}

Training training_of(const Protocol& protocol, const Run& run, const PreparedSplit& train) {
  Training asked;
  const auto record = [&](const Training& training, const TrainingContext&) {
    asked = training;
    return TrainingResult();
  };
  fit_run(protocol, run, train, {.engine = {record}});
  return asked;
}

}  // namespace elipps

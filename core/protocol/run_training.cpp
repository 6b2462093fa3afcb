#include "elipps/core/protocol/run_training.h"

#include <algorithm>
#include <string>

#include "elipps/core/call_trace.h"
#include "elipps/core/protocol/workload.h"
#include "elipps/core/tomography/d4.h"

namespace elipps {
namespace {

std::vector<double> widened(const std::vector<float>& values) {
  return {values.begin(), values.end()};
}

// A baseline in a table whose ELIPPS takes the fused step.
bool follows_fused_step(const Protocol& protocol, const Run& run) {
  return protocol.training.same_pairs && protocol.training.fused_step && run.augmented() &&
         !run.symmetrized();
}

// The pairs of the orbits that the fused step visits in this epoch, which the schedule may cut
// short. They are shuffled, since nothing binds a baseline to batches of whole orbits.
// @paper sec:3.4
std::vector<std::size_t> pairs_of_visited_orbits(const Workload& work, std::uint64_t seed,
                                                 long epoch) {
  note_call();
  const Schedule& schedule = work.schedule;
  const long steps_left = schedule.steps - epoch * schedule.steps_per_epoch(work.examples);
  const std::size_t visited = std::min(work.examples, steps_left * schedule.batch);
  const std::vector<std::size_t> orbits =
      shuffled_examples(work.examples / kOrbitSize, seed, epoch);
  std::vector<std::size_t> pairs =
      Random(seed, "pair order", {static_cast<std::uint64_t>(epoch)}).permutation(visited);
  for (std::size_t& pair : pairs) pair = orbits[pair / kOrbitSize] * kOrbitSize + pair % kOrbitSize;
  return pairs;
}

class ExampleMaker {
 public:
  ExampleMaker(const Protocol& protocol, const Run& run, const PreparedSplit& train, bool fused)
      : run_(run),
        train_(&train),
        scanner_(scanner_for(protocol, run, train)),
        group_(d4_on_sinograms(protocol.geometry)),
        fused_(fused),
        shares_input_noise_(follows_fused_step(protocol, run)),
        fresh_noise_(protocol.fresh_noise) {}

  const Scanner& scanner() const { return scanner_; }

  // @paper sec:3.1, sec:ablation
  Example operator()(std::size_t index, long epoch) const {
    note_call();
    const std::uint64_t draw = fresh_noise_ ? epoch : 0;
    if (fused_) return orbit(index, draw);
    if (run_.augmented()) return pair(index / group_.order(), index % group_.order(), draw);
    const bool turned = run_.variant == Variant::random_orientation;
    return pair(index, turned ? Random(run_.seed, "orientation", {index}).below(group_.order()) : 0,
                draw);
  }

 private:
  Random noise(std::size_t object, std::size_t element, std::uint64_t draw) const {
    return Random(run_.seed, "training noise, " + std::string(name_of(run_.task)),
                  {object, element, draw});
  }

  // A S_ℓ x = T_ℓ A x, so the copy of an image is measured by permuting its clean sinogram.
  // @paper eq:acquisition, sec:3.5
  Example pair(std::size_t object, std::size_t element, std::uint64_t draw) const {
    note_call();
    const std::vector<float> clean = group_[element](train_->sinograms[object]);
    Random random = noise(object, element, draw);
    NoisyPair measured;
    if (shares_input_noise_ && element != 0) {
      Random of_original = noise(object, 0, draw);
      measured = {group_[element](scanner_.measure(train_->sinograms[object], of_original).input),
                  scanner_.measure_target(clean, random)};
    } else {
      measured = scanner_.measure(clean, random);
    }
    if (run_.method == Method::supervised) measured.target = scanner_.normalized(clean);
    return {scanner_.initial_reconstruction(measured.input), {{0, widened(measured.target)}}};
  }

  // @paper prop:orbit
  Example orbit(std::size_t object, std::uint64_t draw) const {
    note_call();
    Example example = pair(object, 0, draw);
    for (std::size_t element = 1; element < group_.order(); ++element) {
      Random random = noise(object, element, draw);
      const std::vector<float> clean = group_[element](train_->sinograms[object]);
      example.targets.push_back({element, widened(scanner_.measure_target(clean, random))});
    }
    return example;
  }

  Run run_;
  const PreparedSplit* train_;
  Scanner scanner_;
  Action group_;
  bool fused_;
  bool shares_input_noise_;
  bool fresh_noise_;
};

}  // namespace

// @paper sec:3.5
Training training_of(const Protocol& protocol, const Run& run, const PreparedSplit& train) {
  note_call();
  const Workload work = workload_of(protocol, run, train.sinograms.size());
  const ExampleMaker maker(protocol, run, train, work.fused());
  Training training{.objective = {.geometry = protocol.geometry,
                                  .weights = run.method == Method::supervised
                                                 ? Mask(protocol.geometry.measurements(), 1)
                                                 : maker.scanner().supervision(),
                                  .symmetrized = run.symmetrized(),
                                  .loss = run.loss,
                                  .sinogram_scale = train.scale},
                    .optimizer = protocol.training.optimizer,
                    .schedule = work.schedule,
                    .seed = run.seed,
                    .examples = work.examples,
                    .example = maker};
  if (follows_fused_step(protocol, run)) {
    training.order = [work, seed = run.seed](long epoch) {
      return pairs_of_visited_orbits(work, seed, epoch);
    };
  }
  return training;
}

}  // namespace elipps

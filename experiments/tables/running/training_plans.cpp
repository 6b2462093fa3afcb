#include "elipps/experiments/tables/running/training_plans.h"

#include <algorithm>

#include "elipps/core/tomography/d4.h"
#include "elipps/experiments/tables/exposure.h"

namespace elipps {
namespace {

std::vector<double> widened(const std::vector<float>& values) {
  return {values.begin(), values.end()};
}

// A baseline in a table whose ELIPPS takes the fused step.
bool follows_fused_step(const Profile& profile, const Run& run) {
  return profile.training.same_pairs && profile.training.step == "fused" && run.augmented() &&
         !run.symmetrized();
}

// The pairs of the orbits that the fused step visits in this epoch, which the schedule may cut
// short. They are shuffled, since nothing binds a baseline to batches of whole orbits.
std::vector<std::size_t> pairs_of_visited_orbits(const Workload& work, std::uint64_t seed,
                                                 long epoch) {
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
  ExampleMaker(const Profile& profile, const Run& run, const PreparedSplit& train, bool fused)
      : run_(run),
        train_(&train),
        scanner_(scanner_for(profile, run, train)),
        group_(d4_on_sinograms(profile.geometry)),
        fused_(fused),
        shares_input_noise_(follows_fused_step(profile, run)),
        fresh_noise_(profile.fresh_noise) {}

  const Scanner& scanner() const { return scanner_; }

  Example operator()(std::size_t index, long epoch) const {
    const std::uint64_t draw = fresh_noise_ ? epoch : 0;
    if (fused_) return orbit(index, draw);
    if (run_.augmented()) return pair(index / group_.order(), index % group_.order(), draw);
    const bool turned = run_.variant == "random_orientation";
    return pair(index, turned ? Random(run_.seed, "orientation", {index}).below(group_.order()) : 0,
                draw);
  }

 private:
  Random noise(std::size_t object, std::size_t element, std::uint64_t draw) const {
    return Random(run_.seed, "training noise, " + run_.task, {object, element, draw});
  }

  // A S_ℓ x = T_ℓ A x, so the copy of an image is measured by permuting its clean sinogram.
  Example pair(std::size_t object, std::size_t element, std::uint64_t draw) const {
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
    if (run_.method == "supervised") measured.target = scanner_.normalized(clean);
    return {scanner_.initial_reconstruction(measured.input), {{0, widened(measured.target)}}};
  }

  Example orbit(std::size_t object, std::uint64_t draw) const {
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

double Workload::passes() const {
  const double epochs =
      static_cast<double>(schedule.steps) / static_cast<double>(schedule.steps_per_epoch(examples));
  return epochs * static_cast<double>(examples) * passes_per_example;
}

Workload workload_of(const Profile& profile, const Run& run, std::size_t training_images) {
  const TrainingSettings& training = profile.training;
  const Exposure exposure = exposure_of(profile, run, training_images);
  const std::size_t pairs_per_example = exposure.fused ? kOrbitSize : 1;
  Workload work;
  work.fused = exposure.fused;
  work.examples = exposure.pairs / pairs_per_example;
  work.passes_per_example = run.symmetrized() ? 8 : 1;
  Schedule& schedule = work.schedule;
  schedule.batch = exposure.pairs_per_step / pairs_per_example;
  schedule.steps = exposure.steps;
  schedule.monitor_every = exposure.monitor_every;
  schedule.learning_rate = training.learning_rate;
  schedule.warmup_steps = training.warmup_steps;
  schedule.cosine_decay = training.decay == "cosine";
  return work;
}

double passes_of_stage(const Profile& profile, std::size_t stage, const Run& run,
                       std::size_t training_images) {
  const Profile& coarse = profile.warm_start[stage];
  return workload_of(coarse, run, training_images).passes() *
         coarse.network.floating_point_operations(coarse.geometry.image_size) /
         profile.network.floating_point_operations(profile.geometry.image_size);
}

OptimizerSettings optimizer_of(const Profile& profile) {
  return {profile.training.optimizer == "soap" ? OptimizerKind::soap : OptimizerKind::adam,
          profile.training.gradient_clip};
}

TrainingPlan plan_of(const Profile& profile, const Run& run, const PreparedSplit& train) {
  const Workload work = workload_of(profile, run, train.sinograms.size());
  const ExampleMaker maker(profile, run, train, work.fused);
  const Objective objective{profile.geometry,
                            run.method == "supervised" ? Mask(profile.geometry.measurements(), 1)
                                                       : maker.scanner().supervision(),
                            run.symmetrized(), run.loss == "ramp" ? Loss::ramp : Loss::plain,
                            train.scale};
  TrainingPlan plan{profile.network, objective, optimizer_of(profile), work.schedule, run.seed,
                    work.examples,   maker};
  if (follows_fused_step(profile, run)) {
    plan.order = [work, seed = run.seed](long epoch) {
      return pairs_of_visited_orbits(work, seed, epoch);
    };
  }
  return plan;
}

}  // namespace elipps

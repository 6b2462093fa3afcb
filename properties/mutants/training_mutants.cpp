// Faults in what a method is trained on, and for how long.
#include <numeric>

#include "elipps/properties/mutants/mutant.h"

namespace elipps::claims {
namespace {

// The sound training of other settings: `change` takes the protocol and the run.
template <class Change>
Mutant misread(const char* name, const char* fault, Change change) {
  return mutant(
      name, fault, &Implementation::training,
      [change](const auto& sound, Protocol protocol, Run run, const PreparedSplit& split) {
        change(protocol, run);
        return sound(protocol, run, split);
      });
}

// The sound training, changed afterwards: `change` takes it and the run.
template <class Change>
Mutant altered(const char* name, const char* fault, Change change) {
  return mutant(name, fault, &Implementation::training,
                [change](const auto& sound, const Protocol& protocol, const Run& run,
                         const PreparedSplit& split) {
                  Training training = sound(protocol, run, split);
                  change(training, run);
                  return training;
                });
}

Mutant variant_ignored(const char* name, const char* fault, Variant variant) {
  return misread(name, fault, [variant](Protocol&, Run& run) {
    if (run.variant == variant) run.variant = Variant::none;
  });
}

std::vector<Mutant> pair_mutants() {
  using Code = Implementation;
  return {mutant("one-maximum-for-both-splits",
                 "The test split always takes the training split's maximum.", &Code::splits,
                 [](const auto& sound, Protocol protocol, const ImageSource& train,
                    const ImageSource& test) {
                   protocol.training_maximum = true;
                   return sound(protocol, train, test);
                 }),
          mutant("elipps-sees-clean-targets", "ELIPPS gets the supervised targets on its mask.",
                 &Code::training,
                 [](const auto& sound, const Protocol& protocol, const Run& run,
                    const PreparedSplit& split) {
                   Training training = sound(protocol, run, split);
                   if (run.method.name != "elipps" || protocol.training.fused_step) return training;
                   Run reference = run;
                   reference.method = method_named("supervised").with(run.method.loss);
                   training.example = [clean = sound(protocol, reference, split).example,
                                       mask = training.objective.weights](std::size_t index,
                                                                          long epoch) {
                     Example example = clean(index, epoch);
                     for (std::size_t i = 0; i < mask.size(); ++i) {
                       if (mask[i] == 0) example.targets[0].measurements[i] = 0;
                     }
                     return example;
                   };
                   return training;
                 }),
          altered("augment-by-rotations-only", "Each rotation is used twice, and no reflection.",
                  [](Training& training, const Run& run) {
                    if (run.method.name != "naive" || !run.augmented()) return;
                    training.example = [sound = training.example](std::size_t index, long epoch) {
                      return sound(index - index % 8 + index % 4, epoch);
                    };
                  }),
          misread("ablation-is-augmented", "The ablation keeps the eight copies.",
                  [](Protocol&, Run& run) {
                    if (run.table == Table::ablation) run.table = Table::main;
                  }),
          misread("noise-redrawn", "Every epoch draws new noise.",
                  [](Protocol& protocol, Run&) { protocol.fresh_noise = true; }),
          misread("tasks-share-a-lattice", "The sparse task trains on the detector task's inputs.",
                  [](Protocol&, Run& run) { run.task = Task::detector; }),
          variant_ignored("thinning-ignored", "The thinned row takes two whole scans.",
                          Variant::thinning),
          variant_ignored("correction-ignored", "The corrected row takes the plain logarithm.",
                          Variant::bias_corrected),
          variant_ignored("weights-ignored", "The weighted row takes the half-open mask.",
                          Variant::weighted_mask),
          altered("naive-sees-everything", "The naive loss runs over the whole sinogram.",
                  [](Training& training, const Run& run) {
                    Mask& weights = training.objective.weights;
                    if (run.method.name == "naive") weights.assign(weights.size(), 1);
                  }),
          altered("supervised-is-symmetrised", "The reference trains the averaged network.",
                  [](Training& training, const Run& run) {
                    training.objective.symmetrized = run.method.name != "naive";
                  })};
}

std::vector<Mutant> step_mutants() {
  using Code = Implementation;
  return {
      misread("ablation-keeps-main-length", "The ablation trains for the main table's length.",
              [](Protocol& protocol, Run&) {
                protocol.training.ablation_length = protocol.training.length;
              }),
      altered("never-shuffled", "Every epoch takes the examples in their stored order.",
              [](Training& training, const Run&) {
                training.order = [count = training.examples](long) {
                  std::vector<std::size_t> order(count);
                  std::iota(order.begin(), order.end(), 0);
                  return order;
                };
              }),
      altered("baselines-draw-their-own", "The baselines do not follow the fused step's orbits.",
              [](Training& training, const Run&) { training.order = nullptr; }),
      mutant("last-batch-dropped", "An epoch leaves out a last batch that is short.", &Code::batch,
             [](const auto& sound, const Training& training, long step, int rank, int ranks) {
               const bool is_full = sound(training, step, 0, 1).size() == training.schedule.batch;
               return is_full ? sound(training, step, rank, ranks) : std::vector<Example>();
             }),
      mutant("rate-one-step-ahead", "The learning rate counts steps from 1.", &Code::rate,
             [](const auto& sound, const Schedule& schedule, long step) {
               return sound(schedule, step + 1);
             }),
      mutant("paper-learning-rate-tenfold", "The paper's profile has ten times its rate.",
             &Code::paper_profile,
             [](const auto& sound) {
               Study study = sound();
               study.protocol.training.learning_rate *= 10;
               return study;
             }),
      mutant("paper-takes-the-fused-step", "The paper's profile batches whole orbits.",
             &Code::paper_profile, [](const auto& sound) {
               Study study = sound();
               study.protocol.training.fused_step = true;
               return study;
             })};
}

}  // namespace

std::vector<Mutant> training_mutants() {
  std::vector<Mutant> all = pair_mutants();
  for (Mutant& one : step_mutants()) all.push_back(std::move(one));
  return all;
}

}  // namespace elipps::claims

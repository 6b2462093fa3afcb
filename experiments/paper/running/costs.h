// What the parts of a study cost on this machine, found by running each of them on phantoms.
#pragma once

#include <map>
#include <tuple>

#include "elipps/core/learning/trainer.h"
#include "elipps/core/protocol/splits.h"

namespace elipps {

// Times are in seconds.
struct TrainingCosts {
  double start = 0;         // building the problem, the network and the loss
  double example = 0;       // drawing one's noise, its initial reconstruction, and packing it
  double gradient = 0;      // of one example: the network and the loss, forward and backward
  double early_update = 0;  // the optimiser, in the first `kEarlySteps` steps
  double update = 0;        // and after them
  std::size_t example_bytes = 0;
  bool fixed_examples = false;

  // SOAP renews its bases once in so many steps, and more often in the first so many.
  static constexpr long kEarlySteps = 20;
};

// Measures each cost once, for all runs that share it.
class CostMeter {
 public:
  // The protocols that it is asked about must outlive it.
  CostMeter(const Architecture& architecture, const Execution& execution);

  // One thread on the CPU is timed in processor time, which other work does not disturb.
  bool uses_processor_time() const { return execution_.device == "cpu" && execution_.threads == 1; }

  double preparing(const Protocol& protocol, std::size_t images);  // on one thread
  TrainingCosts training(const Protocol& protocol, Run run);
  // By the initial reconstruction if the run has no network.
  double scoring(const Protocol& protocol, const Run& run, bool averaged, std::size_t images);

 private:
  struct Sample {
    Splits splits;
    double start = 0;
    double image = 0;
  };
  struct LinearCost {
    double start = 0;
    double each = 0;
  };

  double now() const;
  double seconds_of(const std::function<void()>& work, double at_least) const;
  const Sample& sample_of(const Protocol& protocol);
  TrainingCosts measure_step(const Protocol& protocol, const Run& run, const Training& plan);

  Architecture architecture_;
  Execution execution_;
  std::map<const Protocol*, Sample> samples_;
  std::map<std::pair<const Protocol*, std::string>, TrainingCosts> trainings_;
  std::map<std::tuple<const Protocol*, Method, Loss, std::size_t, std::size_t>, TrainingCosts>
      steps_;
  std::map<const Protocol*, std::pair<double, double>> updates_;
  std::map<std::tuple<const Protocol*, bool, bool>, LinearCost> scorings_;
};

}  // namespace elipps

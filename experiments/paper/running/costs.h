// What the parts of a study cost on this machine, found by running each of them on phantoms.
#pragma once

#include <map>

#include "elipps/core/protocol/run_fit.h"

namespace elipps {

// Of one run on one grid. Times are in seconds.
struct FitCosts {
  // SOAP renews its bases once in so many steps, and more often in the first so many.
  static constexpr long kEarlySteps = 20;

  double start = 0;         // all of the fit that comes before its first step
  double example = 0;       // drawing one's noise, its start, and packing it
  double gradient = 0;      // of one example: the network and the loss, forward and backward
  double early_update = 0;  // the optimiser, in the first `kEarlySteps` steps
  double update = 0;        // and after them
  std::size_t example_bytes = 0;
  Training training;  // as the fit asks for it, but on the phantoms
  Model model;
};

class CostMeter {
 public:
  // The protocols that it is asked about must outlive it.
  explicit CostMeter(TrainingContext context) : context_(std::move(context)) {}

  // One thread on the CPU is timed in processor time, which other work does not disturb.
  bool uses_processor_time() const {
    return context_.execution.device == "cpu" && context_.execution.threads == 1;
  }

  double preparing(const Protocol& protocol, std::size_t images) const;  // on one thread
  FitCosts fitting(const Protocol& protocol, const Run& run, std::size_t images);
  // The run's model, `times` as it is trained, and once with averaging where it has such a row.
  double scoring(const Protocol& protocol, const Run& run, const Model& model, std::size_t images,
                 long times) const;

 private:
  double now() const;
  double seconds_of(const std::function<void()>& work, double at_least) const;
  NamedTensors measure_step(const Protocol& protocol, const Training& plan, FitCosts& costs);

  TrainingContext context_;
  // By all that decides them, since a step at the paper's size takes minutes to measure.
  std::map<std::string, double> gradients_;
  std::map<const Protocol*, std::pair<double, double>> updates_;
};

}  // namespace elipps

#include "elipps/experiments/paper/running/costs.h"

#include <fmt/format.h>

#include <chrono>
#include <ctime>

#include "elipps/core/learning/learner.h"
#include "elipps/core/problems/grey_images.h"
#include "elipps/core/protocol/scoring.h"
#include "elipps/core/protocol/workload.h"
#include "elipps/experiments/datasets/dataset.h"

namespace elipps {
namespace {

// For how many seconds a part is repeated. The gradient is most of a usual run.
constexpr double kBriefly = 0.02;
constexpr double kThoroughly = 0.2;
constexpr std::size_t kPhantoms = 4;

Splits sample_splits(const Protocol& protocol, std::size_t training, std::size_t test) {
  const ImageShape shape = image_shape_of(protocol.setup);
  const auto image = [&](std::size_t index) {
    const int side = std::max(shape.rows, shape.columns);
    return cropped_to(shape, phantom_dataset({kPhantoms, 1}, 0).train.image(index, side));
  };
  return prepare_splits(protocol, {training, image}, {test, image}, 1);
}

}  // namespace

double CostMeter::now() const {
  if (uses_processor_time()) return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// The first call pays for fresh memory and tables, and on a GPU for loading kernels. It counts only
// where it takes so long on the CPU that those do not matter.
double CostMeter::seconds_of(const std::function<void()>& work, double at_least) const {
  constexpr double kLongCall = 3;
  double start = now();
  work();
  if (context_.execution.device == "cpu" && now() - start > kLongCall) return now() - start;
  start = now();
  int calls = 0;
  for (; calls == 0 || now() - start < at_least; ++calls) work();
  return (now() - start) / calls;
}

double CostMeter::preparing(const Protocol& protocol, std::size_t images) const {
  const double none = seconds_of([&] { sample_splits(protocol, 0, 0); }, kBriefly);
  const double some = seconds_of([&] { sample_splits(protocol, kPhantoms, 0); }, kBriefly);
  return none + std::max(0.0, some - none) * static_cast<double>(images) / kPhantoms;
}

// One chunk stands for all of a step. Returns the network's weights.
NamedTensors CostMeter::measure_step(const Protocol& protocol, const Training& plan,
                                     FitCosts& costs) {
  Architecture architecture = plan.model.network.value();
  // An output layer of zeros would leave the other gradients zero, and SOAP's bases trivial.
  architecture.initialization = Initialization::pytorch;
  const double start = now();
  Network network(architecture, 0, context_.execution);
  Learner learner(network, plan.objective, plan.optimizer);
  costs.start += now() - start;

  // In the order of an epoch, since the copies of an image may cost more than the image.
  std::vector<std::size_t> indices = shuffled_examples(plan.examples, 0, 0);
  indices.resize(std::min(indices.size(), protocol.group_order));
  PackedBatch chunk(1);
  const auto make_examples = [&] {
    for (const std::size_t index : indices)
      chunk[0] = learner.packer().pack(plan.example(index, 0));
  };
  costs.example = seconds_of(make_examples, kBriefly) / static_cast<double>(indices.size());
  costs.example_bytes = chunk[0]->bytes();

  chunk.resize(std::min<std::size_t>(plan.schedule.batch, learner.examples_at_once()), chunk[0]);
  double& gradient =
      gradients_[fmt::format("{} {} {} {} {}", fmt::ptr(&protocol), costs.example_bytes,
                             chunk.size(), plan.objective.symmetrized, plan.objective.loss.name)];
  if (gradient == 0) gradient = seconds_of([&] { learner.backpropagate(chunk); }, kThoroughly);
  costs.gradient = gradient / static_cast<double>(chunk.size());

  const auto mean_update_from = [&](long first) {
    const double before = now();
    for (long step = 0; step < FitCosts::kEarlySteps; ++step) learner.update(first + step, 0);
    return (now() - before) / FitCosts::kEarlySteps;
  };
  if (!updates_.contains(&protocol)) {
    learner.update(0, 0);  // loads what the optimiser calls
    updates_[&protocol] = {mean_update_from(0), mean_update_from(FitCosts::kEarlySteps)};
  }
  std::tie(costs.early_update, costs.update) = updates_[&protocol];
  return network.weights();
}

// The real fit, with an engine that takes the time of a step in place of training.
FitCosts CostMeter::fitting(const Protocol& protocol, const Run& run, std::size_t images) {
  const PreparedSplit split = sample_splits(protocol, kPhantoms, 0).train;
  FitCosts costs;
  double measuring = 0;
  TrainingContext context = context_;
  context.engine.train = [&](const Training& plan, const TrainingContext&) {
    const double before = now();
    costs.training = plan;
    costs.training.example = nullptr;  // it refers to the phantoms
    TrainingResult result{measure_step(protocol, plan, costs)};
    measuring = now() - before;
    return result;
  };
  const double start = now();
  const Fitted fitted = fit_run(protocol, run, split, context);
  // A search takes a time for each pair, and the real run has more of them.
  const std::size_t pairs =
      std::min(Search::kMostPairs, workload_of(protocol, run, images).examples);
  costs.start +=
      (now() - start - measuring) * (fitted.tuning ? double(pairs) / fitted.tuning->pairs : 1);
  costs.model = fitted.model;
  return costs;
}

double CostMeter::scoring(const Protocol& protocol, const Run& run, const Model& model,
                          std::size_t images, long times) const {
  const auto seconds_for = [&](const PreparedSplit& test) {
    const double start = now();
    Scorer scorer(protocol, run, test, context_);
    scorer.as_trained(model);
    scorer.averaged(model);
    const double once = now() - start;
    if (times == 1) return once;
    return once +
           static_cast<double>(times - 1) * seconds_of([&] { scorer.as_trained(model); }, kBriefly);
  };
  const double none = seconds_for({.scale = 1});
  const double one = seconds_for(sample_splits(protocol, 0, 1).test);
  return none + std::max(0.0, one - none) * static_cast<double>(images);
}

}  // namespace elipps

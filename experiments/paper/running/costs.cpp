#include "elipps/experiments/paper/running/costs.h"

#include <algorithm>
#include <chrono>
#include <ctime>

#include "elipps/core/problems/grey_images.h"
#include "elipps/core/protocol/run_training.h"
#include "elipps/core/protocol/scoring.h"
#include "elipps/experiments/datasets/dataset.h"

namespace elipps {
namespace {

// For how many seconds a part is repeated. The gradient is most of a usual run.
constexpr double kBriefly = 0.02;
constexpr double kThoroughly = 0.2;

ImageSource sample_phantoms(const Protocol& protocol, std::size_t count) {
  return {count, [count, shape = image_shape_of(protocol.setup)](std::size_t index) {
            const int side = std::max(shape.rows, shape.columns);
            return cropped_to(shape, phantom_dataset({count, 1}, 0).train.image(index, side));
          }};
}

}  // namespace

CostMeter::CostMeter(const Architecture& architecture, const Execution& execution)
    : architecture_(architecture), execution_(execution) {
  // An output layer of zeros would leave the other gradients zero, and SOAP's bases trivial.
  architecture_.initialization = Initialization::pytorch;
}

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
  if (execution_.device == "cpu" && now() - start > kLongCall) return now() - start;
  start = now();
  int calls = 0;
  for (; calls == 0 || now() - start < at_least; ++calls) work();
  return (now() - start) / calls;
}

const CostMeter::Sample& CostMeter::sample_of(const Protocol& protocol) {
  constexpr std::size_t kImages = 4;
  const auto [place, is_new] = samples_.try_emplace(&protocol);
  Sample& sample = place->second;
  if (!is_new) return sample;
  const auto prepare = [&] {
    sample.splits = prepare_splits(protocol, sample_phantoms(protocol, kImages),
                                   sample_phantoms(protocol, 1), 1);
  };
  sample.start = seconds_of([&] { prepare_splits(protocol, {}, {}, 1); }, kBriefly);
  sample.image = std::max(0.0, seconds_of(prepare, kBriefly) - sample.start) / (kImages + 1);
  return sample;
}

double CostMeter::preparing(const Protocol& protocol, std::size_t images) {
  const Sample& sample = sample_of(protocol);
  return sample.start + sample.image * static_cast<double>(images);
}

// One chunk stands for all of a step, which at the paper's size takes minutes on a CPU.
TrainingCosts CostMeter::measure_step(const Protocol& protocol, const Run& run,
                                      const Training& plan) {
  const double start = now();
  Network network(architecture_, 0, execution_);
  Learner learner(network, plan.objective, plan.optimizer);
  TrainingCosts costs{.start = now() - start};
  const PackedBatch chunk(std::min<std::size_t>(plan.schedule.batch, learner.examples_at_once()),
                          learner.packer().pack(plan.example(0, 0)));
  const std::tuple kind{&protocol, run.method, run.loss, chunk.size(), chunk[0]->elements.size()};
  if (const auto known = steps_.find(kind); known != steps_.end()) return known->second;
  costs.gradient = seconds_of([&] { learner.backpropagate(chunk); }, kThoroughly) /
                   static_cast<double>(chunk.size());

  const auto mean_update_from = [&](long first) {
    const double before = now();
    for (long step = 0; step < TrainingCosts::kEarlySteps; ++step) learner.update(first + step, 0);
    return (now() - before) / TrainingCosts::kEarlySteps;
  };
  if (!updates_.contains(&protocol)) {
    learner.update(0, 0);  // loads what the optimiser calls
    updates_[&protocol] = {mean_update_from(0), mean_update_from(TrainingCosts::kEarlySteps)};
  }
  std::tie(costs.early_update, costs.update) = updates_[&protocol];
  return steps_[kind] = costs;
}

TrainingCosts CostMeter::training(const Protocol& protocol, Run run) {
  run.seed = 0;
  const std::pair kind{&protocol, run.id()};
  if (const auto known = trainings_.find(kind); known != trainings_.end()) return known->second;
  const PreparedSplit& split = sample_of(protocol).splits.train;
  const double start = now();
  const Training plan = training_of(protocol, run, split);
  const double planning = now() - start;
  TrainingCosts costs = measure_step(protocol, run, plan);
  costs.start += planning;
  costs.fixed_examples = plan.fixed_examples;

  // In the order of an epoch, since the copies of an image may cost more than the image.
  const ExamplePacker packer(plan.objective, execution_.double_precision);
  std::vector<std::size_t> indices = shuffled_examples(plan.examples, 0, 0);
  indices.resize(std::min(indices.size(), protocol.group_order));
  const auto make_examples = [&] {
    for (const std::size_t index : indices) {
      costs.example_bytes = packer.pack(plan.example(index, 0))->bytes();
    }
  };
  costs.example = seconds_of(make_examples, kBriefly) / static_cast<double>(indices.size());
  return trainings_[kind] = costs;
}

double CostMeter::scoring(const Protocol& protocol, const Run& run, bool averaged,
                          std::size_t images) {
  const auto [place, is_new] = scorings_.try_emplace({&protocol, run.learned(), averaged});
  LinearCost& cost = place->second;
  if (is_new) {
    const PreparedSplit& one_image = sample_of(protocol).splits.test;
    const auto problem = scanner_for(protocol, run, one_image).problem();
    std::optional<Network> network;
    if (run.learned()) network.emplace(architecture_, 0, execution_);
    const Refiner::Form form = [&](const std::vector<double>& image) {
      return network ? network->refine(image, *problem, averaged) : image;
    };
    const auto seconds_for = [&](const PreparedSplit& split) {
      return seconds_of([&] { score_as_trained(protocol, run, split, {form, form}); }, kBriefly);
    };
    cost.start = seconds_for({.scale = 1});
    cost.each = std::max(0.0, seconds_for(one_image) - cost.start);
  }
  return cost.start + cost.each * static_cast<double>(images);
}

}  // namespace elipps

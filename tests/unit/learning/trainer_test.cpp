#include "elipps/core/learning/trainer.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include "elipps/core/learning/checkpoint.h"
#include "elipps/core/random.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {
namespace {

// Each input is nearly the image behind its target, so the FBP's loss is small.
Training easy_plan() {
  const Geometry geometry{9, 8, 9};
  const auto example = [geometry](std::size_t index, long) {
    Random random(index);
    std::vector<double> image = disc_mask(geometry.image_size);
    for (double& value : image) value *= random.uniform();
    std::vector<double> sinogram = Projector(geometry).project(image);
    for (double& value : sinogram) value += 0.01 * random.normal();
    return Example{image, {{0, sinogram}}};
  };
  return {.objective = {problem_of({geometry}), supervision_mask(geometry)},
          .optimizer = {OptimizerKind::soap},
          .schedule = {.steps = 6, .batch = 2, .learning_rate = 1e-3, .monitor_every = 2},
          .examples = 4,
          .example = example,
          .model = {
              .network = Architecture{
                  .width = 2, .depth = 1, .leak = 0.1, .initialization = Initialization::pytorch}}};
}

class Checkpoint : public testing::Test {
 protected:
  ~Checkpoint() override { std::filesystem::remove(context.checkpoint); }

  Training plan = easy_plan();
  TrainingContext context{.checkpoint = testing::TempDir() + std::to_string(getpid()) + ".pt"};
};

TEST_F(Checkpoint, KeepsAllOfTheProgress) {
  Network network(*plan.model.network, 0);
  Learner learner(network, plan.objective, plan.optimizer);
  save_checkpoint(plan, context, network, learner, {3, 0.5, 0.25, 0.125, {{2, 1.5, {7, 8}}}});
  const TrainingProgress loaded = load_checkpoint(context, network, learner);
  EXPECT_EQ(
      std::tie(loaded.step, loaded.first_loss, loaded.lowest_loss, loaded.loss_since_snapshot),
      std::tuple(3, 0.5, 0.25, 0.125));
  const Snapshot& snapshot = loaded.history.at(0);
  EXPECT_EQ(std::tie(snapshot.step, snapshot.loss, snapshot.monitored),
            std::tuple(2, 1.5, std::vector{7.0, 8.0}));
}

TEST_F(Checkpoint, ContinuesToTheSameWeights) {
  int steps = 0;
  context.stop_requested = [&] { return ++steps == 4; };
  EXPECT_THROW(train(plan, context), Interrupted);
  EXPECT_EQ(train(plan, context).weights, train(plan, {}).weights);
}

TEST(Trainer, ACollapseIsNamedBeforeTheLossThatItCauses) {
  Training plan = easy_plan();
  plan.model.network->initialization = Initialization::he;  // whose output starts at zero
  plan.schedule.learning_rate = 1e-9;
  EXPECT_EQ(train(plan, {}).defect, Defect::constant);
}

}  // namespace
}  // namespace elipps

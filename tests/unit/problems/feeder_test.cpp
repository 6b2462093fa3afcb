#include "elipps/core/training/feeder.h"

#include <gtest/gtest.h>

#include <atomic>
#include <cmath>

#include "elipps/core/protocol/run_fit.h"

namespace elipps {
namespace {

// Four epochs of ten examples. An input's first values are its index and its noise's epoch.
class Feed : public testing::Test {
 protected:
  Example example(std::size_t index, long epoch) {
    ++made;
    const double drawn_in = training.fixed_examples ? 0 : static_cast<double>(epoch);
    return {{static_cast<double>(index), drawn_in, 0.1, 0}, {{1, {NAN, 0.2, NAN, 3}}}};
  }
  ExamplePacker packer() const { return {training.objective, /*double_precision=*/false}; }

  // Checks all batches, and returns how many examples the feeder made for them.
  int made_by(const Feeding& feeding) {
    std::vector<PackedBatch> expected;
    for (long step = feeding.first_step; step < training.schedule.steps; ++step) {
      expected.push_back(packer().pack(training.batch_at(step, feeding.rank, feeding.ranks)));
    }
    const auto inputs_of = [](const PackedBatch& batch) {
      std::vector<FloatsOrDoubles> inputs;
      for (const auto& packed : batch) inputs.push_back(packed->input);
      return inputs;
    };
    made = 0;
    Feeder feeder(training, packer(), feeding);
    for (const PackedBatch& batch : expected) EXPECT_EQ(inputs_of(feeder.next()), inputs_of(batch));
    EXPECT_LE(feeder.cached_bytes(), feeding.cache_bytes);
    return made;
  }

  std::atomic<int> made = 0;
  Training training{.objective = {problem_of({InpaintingScan{2, 2}}), {0, 1, 0, 0.5}},
                    .schedule = {.steps = 16, .batch = 3},
                    .examples = 10,
                    .example = [this](std::size_t i, long epoch) { return example(i, epoch); },
                    .fixed_examples = true};
  std::size_t bytes_of_one = packer().pack(example(0, 0))->bytes();
};

TEST_F(Feed, PackingKeepsTheSupervisedValuesInTheTrainingsPrecision) {
  const auto single = packer().pack(example(7, 0));
  EXPECT_EQ(std::get<0>(single->input), (std::vector<float>{7, 0, 0.1F, 0}));
  EXPECT_EQ(std::get<0>(single->measured), (std::vector<float>{0.2F, 3}));
  EXPECT_EQ(single->elements, std::vector<std::size_t>{1});
  const ExamplePacker exact(training.objective, /*double_precision=*/true);
  EXPECT_EQ(std::get<1>(exact.pack(example(7, 0))->measured), (std::vector<double>{0.2, 3}));
}

TEST_F(Feed, PackingRefusesWhatDoesNotFit) {
  const std::vector<double> four(4);
  EXPECT_THROW(packer().pack(Example{{1, 2}, {{0, four}}}), InputError);
  EXPECT_THROW(packer().pack(Example{four, {{0, {1, 2}}}}), InputError);
  EXPECT_THROW(packer().pack(Example{four, {{8, four}}}), InputError);
}

TEST_F(Feed, WhatFitsTheBudgetIsMadeOnce) {
  EXPECT_EQ(made_by({}), 40);
  EXPECT_EQ(made_by({.cache_bytes = 5 * bytes_of_one - 1}), 10 + 3 * 6);
  EXPECT_EQ(made_by({.cache_bytes = 10 * bytes_of_one}), 10);
}

TEST_F(Feed, FreshNoiseIsNeverKept) {
  training.fixed_examples = false;
  EXPECT_EQ(made_by({.cache_bytes = 10 * bytes_of_one, .threads = 2}), 40);
}

TEST_F(Feed, ASingleEpochKeepsNothing) {
  training.schedule.steps = 4;
  Feeder feeder(training, packer(), {.cache_bytes = 10 * bytes_of_one});
  feeder.next();
  EXPECT_EQ(feeder.cached_bytes(), 0);
}

TEST_F(Feed, ThreadsRanksAndALateStartGiveTheBatchesOfTheTraining) {
  for (const int rank : {0, 1}) {
    made_by(
        {.cache_bytes = 6 * bytes_of_one, .threads = 3, .rank = rank, .ranks = 2, .first_step = 5});
  }
}

TEST_F(Feed, TheCacheCountsAnExampleOnce) {
  ExampleCache cache(3 * bytes_of_one);
  const auto first = packer().pack(example(4, 0));
  cache.offer(4, first);
  cache.offer(4, packer().pack(example(4, 0)));
  EXPECT_EQ(cache.bytes(), bytes_of_one);
  EXPECT_EQ(cache.find(4), first);
  EXPECT_EQ(cache.find(5), nullptr);
}

TEST(RunTraining, SaysWhetherItsExamplesAreFixed) {
  Protocol protocol{.setup = {Geometry{9, 8, 9}}, .training = {.batch = 8, .length = 2}};
  const PreparedSplit split{.measurements = {std::vector<float>(72, 0.5)}, .scale = 1};
  for (const bool fresh : {false, true}) {
    protocol.fresh_noise = fresh;
    const Training training = training_of(protocol, {.method = method_named("naive")}, split);
    EXPECT_EQ(training.fixed_examples,
              training.example(1, 0).input == training.example(1, 1).input);
  }
}

}  // namespace
}  // namespace elipps

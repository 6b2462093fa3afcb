#include <gtest/gtest.h>

#include "elipps/core/methods/splitting.h"
#include "elipps/core/methods/statistics.h"
#include "elipps/core/protocol/run_fit.h"
#include "elipps/core/tomography/fan/geometry.h"
#include "elipps/properties/laws.h"
#include "elipps/tests/unit/methods/blobs.h"

namespace elipps {
namespace {

TEST(InputOperator, TheCoarserScanGivesTheRowsOfI) {
  for (const Scan& scan : {Scan(Geometry{13, 16, 13}), Scan(fan::default_geometry(13, 16))}) {
    for (const Task task : {Task::detector, Task::sparse}) {
      Problem problem = draft_problem({scan, {task, 4}});
      ASSERT_TRUE(problem.input_scan);
      const InputOperator fast(problem);
      problem.input_scan.reset();
      const InputOperator plain(problem);
      Random random(1);
      std::vector<double> image(problem.image.values());
      for (double& value : image) value = random.normal();
      const std::vector<double> readings = plain.forward(image);
      EXPECT_TRUE(check_equal(fast.forward(image), readings, 1e-11));  // rounding in double
      EXPECT_TRUE(check_equal(fast.adjoint(readings), plain.adjoint(readings), 1e-11));
    }
  }
}

TEST(Search, EndsNearTheLeastLossFromEitherSide) {
  const auto problem = small_scan();
  const Pairs pairs = blob_pairs(problem, 30);
  const Search search(
      {.problem = problem, .start = &kWindowedImage, .measurement_scale = pairs.scale}, pairs, 1);
  double least = HUGE_VAL;
  for (int step = 0; step < 100; ++step)
    least = std::min(least, search.loss_at({{"width", 0.2 + 0.03 * step}}));
  for (const double guess : {0.3, 6.0}) {
    EXPECT_GT(search.loss_at({{"width", guess}}), 1.1 * least);
    EXPECT_LT(search.loss_at(search.minimized({{"width", guess}}, "width")), 1.02 * least);
  }
}

TEST(TotalVariation, DropsTheBoundForImagesThatAreNegative) {
  const auto problem = small_scan();
  Pairs pairs = blob_pairs(problem);
  pairs.dose.reset();
  pairs.count = 3;
  const auto bound = [&] {
    return fit(problem, pairs, method_named("tv"), {}, {}).model.parameters.at("nonnegative");
  };
  EXPECT_EQ(bound(), 1);
  pairs.at = [at = pairs.at](std::size_t index, long) {
    Pair pair = at(index, 0);
    pair.input.unit *= -1;
    for (double& reading : pair.targets[0].measurements) reading *= -1;
    return pair;
  };
  EXPECT_EQ(bound(), 0);
}

TEST(TotalVariation, TheThirdImageIsBOfTheMisfitWeightedByTransmission) {
  const auto problem = small_scan();
  const Pairs pairs = blob_pairs(problem, 30);
  Model model = fit(problem, pairs, method_named("tv"), {}, {}).model;
  model.parameters["initial_share"] = 0.3;
  const Input input = pairs.at(0, 0).input;
  const std::vector<double> fitted =
      problem->forward(kTotalVariation.prepare(model)(input, 1).values);
  std::vector<double> misfit = input.readings();
  for (std::size_t i = 0; i < misfit.size(); ++i) {
    misfit[i] = problem->input_set[i] * (misfit[i] - fitted[i]) *
                std::exp(-model.parameters.at("attenuation") * fitted[i]);
  }
  std::vector<double> expected = kTotalVariationWithInitial.prepare(model)(input, 5).values;
  for (const double value : kInitialImage.prepare(model)({misfit}, 5).values)
    expected.push_back(value);
  const Image found = kTotalVariationWithMisfit.prepare(model)(input, 5);
  EXPECT_EQ(found.shape.channels, 3);
  EXPECT_TRUE(check_equal(found.values, expected, 1e-11));  // rounding in double
}

TEST(Splitting, TheHalvesOfACountHaveIndependentNoise) {
  const auto problem = small_scan();
  const Dose dose{400, 0.5};
  const CountModel counts{dose.photons, dose.attenuation};
  constexpr double kClean = 2;
  Random random(5);
  std::vector<double> products;
  std::vector<double> squares;
  for (int repeat = 0; repeat < 200; ++repeat) {
    std::vector<double> readings(problem->measurements());
    std::vector<double> draws = readings;
    for (std::size_t i = 0; i < readings.size(); ++i) {
      readings[i] = problem->input_set[i] * counts.line_integral(counts.draw_count(kClean, random));
      draws[i] = random.normal();
    }
    const SplitReadings split = split_readings(*problem, dose, readings, draws);
    for (std::size_t i = 0; i < readings.size(); ++i) {
      EXPECT_EQ(std::isnan(split.rest[i]), problem->input_set[i] == 0);
      if (problem->input_set[i] == 0) continue;
      products.push_back((split.part[i] - kClean) * (split.rest[i] - kClean));
      squares.push_back((split.part[i] - kClean) * (split.part[i] - kClean));
    }
  }
  // 27200 readings give a correlation to 0.006 and a variance to 1%; unsplit, they are 1 and a
  // half.
  EXPECT_LT(std::abs(mean_of(products) / mean_of(squares)), 0.025);
  EXPECT_NEAR(mean_of(squares) * dose.inverse_variance(kClean), 2, 0.1);
}

TEST(Splitting, AWithheldReadingDoesNotReachThePart) {
  const auto problem = small_scan();
  std::vector<double> readings = blob_pairs(problem).at(0, 0).input.readings();
  std::vector<double> draws(readings.size());
  constexpr std::size_t kWithheld = 8;
  draws[kWithheld] = 3;
  const SplitReadings before = split_readings(*problem, std::nullopt, readings, draws);
  readings[kWithheld] += 0.25;
  const SplitReadings after = split_readings(*problem, std::nullopt, readings, draws);
  EXPECT_EQ(after.part, before.part);
  EXPECT_EQ(after.rest[kWithheld], readings[kWithheld]);
  EXPECT_EQ(std::ranges::count_if(after.rest, [](double value) { return !std::isnan(value); }), 1);
}

TEST(Splitting, KeptReadingsAreTargetsOnlyWhereTheyDoNotPredictTheOthers) {
  const auto problem = problem_of({Geometry{13, 16, 13}, {Task::sparse, 1}});
  const std::vector<double> readings = problem->forward(problem->support);
  std::vector<double> draws(readings.size());
  std::size_t predicted = 0;
  for (std::size_t withheld = 1; withheld < draws.size(); ++withheld) {
    draws[withheld - 1] = 2;
    const SplitReadings split = split_readings(*problem, std::nullopt, readings, draws);
    double missed = 0, whole = 0;
    for (std::size_t i = 0; i < withheld; ++i) {
      missed += std::pow(readings[i] - split.part[i], 2);
      whole += std::pow(readings[i], 2);
    }
    ASSERT_EQ(std::isnan(split.rest.back()), missed <= whole / 2) << withheld;
    predicted += missed <= whole / 2 ? 1 : 0;
  }
  EXPECT_GT(predicted, 0);
  EXPECT_LT(predicted, draws.size() - 1);
}

TEST(Rows, ElippsOnTvSeesThePairsOfElippsAndSplittingOnlyTheirInputs) {
  const auto problem = small_scan();
  const Protocol protocol{.setup = problem->setup,
                          .dose = {300},
                          .training = {.batch = 8, .fused_step = true, .length = 4}};
  const PreparedSplit split{
      {problem->forward(blob(*problem, 0)), problem->forward(blob(*problem, 1))}, {}, 8};
  const auto training = [&](const char* name) {
    return training_of(protocol, {Table::extra, Task::sparse, method_named(name)}, split);
  };
  const Example ours = training("elipps").example(1, 0);
  const Training on_tv = training("elipps_tv");
  const Example both = on_tv.example(1, 0);
  std::vector<double> second(both.input.begin() + std::ssize(ours.input), both.input.end());
  for (double& value : second) value /= on_tv.model.parameters.at("initial_share");
  EXPECT_TRUE(check_equal(second, ours.input, 1e-6));  // B runs in float
  ASSERT_EQ(both.targets.size(), 8);
  EXPECT_EQ(both.targets[5].measurements, ours.targets[5].measurements);
  EXPECT_EQ(on_tv.model.parameters.at("photons"), 300);
  EXPECT_EQ(on_tv.model.parameters.at("attenuation"), 2.76 / 8);

  const Training splitting = training("splitting");
  EXPECT_EQ(splitting.objective.weights, problem->input_set);
  EXPECT_EQ(splitting.example(1, 0).targets.size(), 1);
  EXPECT_NE(splitting.example(1, 0).input, splitting.example(1, 1).input);
  EXPECT_FALSE(splitting.fixed_examples);
}

}  // namespace
}  // namespace elipps

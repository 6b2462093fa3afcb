// The steps of docs/contributing.md: a start, a network and a loss that the product does not know
// are fitted, saved, loaded and applied, with nothing but their definitions and a row.
#ifdef ELIPPS_WITH_TORCH
#include <gmock/gmock.h>
#include <unistd.h>

#include <atomic>

#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/models/model_file.h"
#include "elipps/core/learning/trainer.h"
#include "elipps/core/methods/risk.h"
#include "elipps/properties/laws.h"
#include "elipps/tests/unit/methods/blobs.h"

namespace elipps {
namespace {

std::atomic<int> starts_computed = 0;

// B y, with everything below a threshold set to zero.
StartMap prepare_thresholded(const Model& model) {
  return [initial = kInitialImage.prepare(model), threshold = model.parameters.at("threshold")](
             const Input& input, double scale) {
    ++starts_computed;
    Image image = initial(input, scale);
    for (double& value : image.values) value *= value > threshold / scale;
    return image;
  };
}

StartParameters choose_threshold(const Search& search) {
  return search.minimized({{"threshold", 0.05}}, "threshold");
}

const Start kThresholded{"thresholded", prepare_thresholded, choose_threshold, 1, /*costly=*/true};

std::vector<NetworkLayer> chain_layers(const Architecture& architecture) {
  using enum NetworkLayer::Kind;
  return {{convolution, "first", architecture.width}, {convolution, "second", architecture.width}};
}

const NetworkKind kChain{"chain", chain_layers};

constexpr Loss kSmoothLoss{"smooth", [](int lag) { return std::pow(0.5, std::abs(lag)); }};

constexpr Method kRow{
    "mine",     "Mine", &kThresholded, &kChain, Averaging::always, LearnsFrom::supervision,
    kSmoothLoss};

const FitSettings kBriefly{
    .network = {.width = 4, .leak = 0.1},
    .optimizer = {OptimizerKind::soap},
    .schedule = {.steps = 60, .batch = 2, .learning_rate = 1e-2, .monitor_every = 20}};

Image image_of(const Model& model, const Input& input) {
  return finished_image(model, libtorch_engine().load(model, {}),
                        model.start->prepare(model)(input, 1));
}

TEST(NewMethod, IsFittedSavedLoadedAndApplied) {
  const auto problem = small_scan();
  const Pairs pairs = blob_pairs(problem);
  const Fitted fitted = fit(problem, pairs, kRow, kBriefly, {.engine = libtorch_engine()});
  EXPECT_GT(fitted.model.parameters.at("threshold"), 0.1);  // the blobs have the value 1
  EXPECT_EQ(fitted.model.weights.size(), 6);
  EXPECT_TRUE(fitted.model.weights.contains("second.weight"));
  EXPECT_LT(fitted.history.back().loss, fitted.history.front().loss / 4);

  const std::filesystem::path file = testing::TempDir() + std::to_string(getpid()) + "-mine.pt";
  write_atomically(file, encode_model(fitted.model));
  const Model loaded = read_model(file, std::span(&kRow, 1));
  EXPECT_THAT([&] { read_model(file); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("thresholded")));
  std::filesystem::remove(file);

  const Input input = pairs.at(99, 0).input;
  const Image image = image_of(loaded, input);
  EXPECT_EQ(image.values, image_of(fitted.model, input).values);
  const auto& [on_images, on_data] = problem->group;
  EXPECT_TRUE(check_equal(image_of(loaded, {on_data[1](input.readings())}).values,
                          on_images[1](image.values), 1e-5));  // the network is in float
}

TEST(NewMethod, ItsLossIsTheSameInTrainingAndInChoosing) {
  const auto problem = small_scan();
  const Pair pair = blob_pairs(problem).at(0, 0);
  const Image image = kInitialImage.prepare({problem})(pair.input, 1);
  Network network({.width = 1, .depth = 0}, 0, {.double_precision = true});
  const Learner learner(network, {.problem = problem,
                                  .weights = problem->supervision,
                                  .loss = kSmoothLoss,
                                  .measurement_scale = 8});
  const double loss = loss_on_supervision(*problem, kSmoothLoss, image, pair.targets, 8);
  EXPECT_NEAR(learner.loss_of_inputs(std::vector{Example{image.values, pair.targets}}), loss,
              1e-12 * loss);
  EXPECT_GT(std::abs(loss - loss_on_supervision(*problem, kPlainLoss, image, pair.targets, 8)),
            0.01 * loss);
}

TEST(NewMethod, ACostlyStartIsComputedOnceForEachPair) {
  const auto problem = small_scan();
  const Pairs pairs = blob_pairs(problem);
  for (const long steps : {4, 30}) {
    FitSettings settings = kBriefly;
    settings.schedule.steps = steps;
    const auto train_after_tuning = [](const Training& training, const TrainingContext& context) {
      starts_computed = 0;
      return train(training, context);
    };
    fit(problem, pairs, kRow, settings, {.engine = {train_after_tuning}, .cache_bytes = 1U << 30U});
    EXPECT_EQ(starts_computed, std::min<long>(2 * steps, pairs.count));
  }
}

}  // namespace
}  // namespace elipps
#endif

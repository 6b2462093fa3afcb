// What decides the numbers of `train`, apart from the seed and the data, and its form in
// train.json.
#pragma once

#include <map>

#include "elipps/core/io/settings/setting.h"
#include "elipps/core/io/setups/setup_file.h"
#include "elipps/core/methods/method.h"

namespace elipps {

// The text of the options in `train_options`, by option. An empty one was not given.
using GivenOptions = std::map<std::string, std::string>;

struct TrainSettings {
  Architecture network{.width = 8, .depth = 3, .leak = 0.1};
  TrainingSettings training{.optimizer = {OptimizerKind::soap},
                            .learning_rate = 5e-3,
                            .cosine_decay = true,
                            .batch = 1,
                            .length = 1000,
                            .image_scale = std::nullopt};
  Method method = method_named("elipps");
  double validation = 0.2;      // the share or the number of pairs that are held out
  std::optional<Dose> dose;     // that the pairs state
  std::string warm_start_hash;  // of the model that supplies the first weights, if one does
};

// The defaults, changed by the options. Throws InputError for a value outside its limits.
TrainSettings train_settings_from(const GivenOptions& given);

// Those of the options that were given and that the method has no use for.
std::vector<std::string> unused_options(const GivenOptions& given);

// Each option with its help, which names the default.
std::vector<std::pair<std::string, std::string>> train_options();

Json json_of(const Setup& setup, TrainSettings settings);

// Stored settings with every key of this release. One that lacks a key was stored before the key
// existed, and means what the program did then.
Json completed_train_settings(const Json& stored);

}  // namespace elipps

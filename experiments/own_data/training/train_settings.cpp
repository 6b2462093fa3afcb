#include "elipps/experiments/own_data/training/train_settings.h"

#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/io/json/json_values.h"

namespace elipps {
namespace {

int usual_warmup(int steps) { return std::min(20, steps / 10); }
int usual_evaluation(int steps) { return std::max(1, steps / 20); }

std::vector<Setting> options_of(TrainSettings& settings) {
  std::vector<Setting> all = training_settings(settings.network, settings.training);
  std::erase_if(all, [](const Setting& setting) { return setting.option.empty(); });
  Loss& loss = settings.method.loss;
  const std::vector<Loss> losses = named_losses();
  std::vector<std::string> names;
  for (const Loss& one : losses) names.emplace_back(one.name);
  all.push_back(
      {"training", "loss",
       word_among(
           names, [&loss, losses] { return std::ranges::find(losses, loss) - losses.begin(); },
           [&loss, losses](std::size_t index) { loss = losses[index]; }),
       "--loss", "plain, as in the paper, or ramp, which is for CT and learns faster"});
  return all;
}

}  // namespace

TrainSettings train_settings_from(const GivenOptions& given) {
  TrainSettings settings;
  TrainingSettings& training = settings.training;
  const auto read_options = [&] {
    for (const Setting& setting : options_of(settings)) {
      const auto text = given.find(setting.option);
      if (text != given.end() && !text->second.empty()) setting.parse(text->second);
    }
  };
  read_options();
  training.warmup_steps = usual_warmup(training.length);
  training.evaluate_every = usual_evaluation(training.length);
  read_options();  // again, since those two defaults follow from the number of steps
  settings.network.validate();
  return settings;
}

std::vector<std::pair<std::string, std::string>> train_options() {
  TrainSettings defaults;
  std::vector<std::pair<std::string, std::string>> options;
  for (const Setting& setting : options_of(defaults)) {
    std::string shown = plain_text(setting.value.stored());
    if (setting.key == "warmup_steps") shown = "a tenth of the steps, up to 20";
    if (setting.key == "evaluate_every") shown = "a twentieth of the steps";
    options.emplace_back(setting.option, fmt::format("{} (default: {})", setting.help, shown));
  }
  return options;
}

Json json_of(const Setup& setup, TrainSettings settings) {
  Json json;
  if (setup.is_plain_parallel_beam()) {
    json = {{"angles", setup.parallel_beam()->angles},
            {"bins", setup.parallel_beam()->bins},
            {"task", name_of(setup.sampling.task)},
            {"stride", setup.sampling.stride},
            {"supervision", name_of(setup.sector)}};
  } else {
    // Arrays enter through the data's hash.
    const auto named = [](const std::string& name, const auto&) { return name; };
    json["setup"] = json_of(setup, {named, named});
  }
  for (const Setting& setting : options_of(settings)) {
    json[setting.key == "length" ? "steps" : setting.key] = setting.value.stored();
  }
  json["warm_start"] = settings.warm_start_hash.empty() ? Json() : Json(settings.warm_start_hash);
  return json;
}

Json completed_train_settings(const Json& stored) {
  if (!stored.is_object() || !stored.value("steps", Json()).is_number_integer()) return stored;
  // Every new setting gets an entry here, and no entry ever changes.
  return overlaid({{"output", "residual"},
                   {"initialization", "he"},
                   {"normalization", "none"},
                   {"warmup_steps", usual_warmup(stored["steps"])},
                   {"decay", "cosine"},
                   {"gradient_clip", 1},
                   {"weight_decay", 0},
                   {"evaluate_every", usual_evaluation(stored["steps"])},
                   {"image_scale", "auto"},
                   {"warm_start", nullptr}},
                  stored);
}

}  // namespace elipps

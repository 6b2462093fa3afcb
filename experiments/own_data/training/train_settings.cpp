#include "elipps/experiments/own_data/training/train_settings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "elipps/core/io/json/json_values.h"
#include "elipps/core/training/contest.h"

namespace elipps {
namespace {

int usual_warmup(int steps) { return std::min(20, steps / 10); }
int usual_evaluation(int steps) { return std::max(1, steps / 20); }

template <class Choices>
std::vector<std::string> names_of(const Choices& choices) {
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const auto& choice : choices) names.emplace_back(choice.name);
  return names;
}

template <class Named, class Choices>
Setting::Value one_of(Named& value, const Choices& choices) {
  const auto place = [&value, choices] {
    return std::ranges::find(choices, value.name, &Named::name) - choices.begin();
  };
  return word_among(names_of(choices), place,
                    [&value, choices](std::size_t index) { value = choices[index]; });
}

bool has_use_for(const Method& method, const Setting& setting) {
  if (setting.key == "validation") return can_validate(method);
  return setting.section.empty() || method.network != nullptr;
}

std::vector<Setting> options_of(TrainSettings& settings) {
  std::vector<Setting> all = training_settings(settings.network, settings.training);
  std::erase_if(all, [](const Setting& setting) { return setting.option.empty(); });
  std::vector<Method> methods(named_methods().begin(), named_methods().end());
  methods.push_back(kBestMethod);
  all.insert(all.begin(), {"", "method", one_of(settings.method, methods), "--method",
                           fmt::format("How images are got; docs/methods.md compares them: {}",
                                       fmt::join(names_of(methods), ", "))});
  all.push_back({"training", "loss", one_of(settings.method.loss, named_losses()), "--loss",
                 "plain, as in the paper, or ramp, which is for CT and learns faster"});
  all.push_back({"training", "validation", number_in(settings.validation, 0, 1e9), "--validation",
                 "The share or the number of pairs that are held out, to choose the weights and "
                 "the end by; 0 for none"});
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
  if (settings.method.corrects_start) settings.network.output = OutputForm::residual;
  if (const double amount = settings.validation; amount > 0.5 && amount != std::floor(amount)) {
    throw InputError(
        fmt::format("--validation must be a share up to 0.5 or a whole number, not {}", amount));
  }
  settings.network.validate();
  return settings;
}

std::vector<std::string> unused_options(const GivenOptions& given) {
  TrainSettings settings = train_settings_from(given);
  std::vector<std::string> unused;
  for (const Setting& setting : options_of(settings)) {
    const auto text = given.find(setting.option);
    if (text == given.end() || text->second.empty()) continue;
    const bool is_overruled = setting.key == "output" && setting.value.stored() != text->second;
    if (is_overruled || !has_use_for(settings.method, setting)) unused.push_back(setting.option);
  }
  return unused;
}

std::vector<std::pair<std::string, std::string>> train_options() {
  TrainSettings defaults;
  std::vector<std::pair<std::string, std::string>> options;
  for (const Setting& setting : options_of(defaults)) {
    std::string shown = plain_text(setting.value.stored());
    if (setting.key == "warmup_steps") shown = "a tenth of the steps, up to 20";
    if (setting.key == "evaluate_every") shown = "a twentieth of the steps";
    if (setting.key == "loss") shown += ", but in CT ramp for the networks on TV and for best";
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
    if (!has_use_for(settings.method, setting)) continue;
    json[setting.key == "length" ? "steps" : setting.key] = setting.value.stored();
  }
  const Method& method = settings.method;
  const bool reads_dose =
      method.start->choose != nullptr || method.learns_from == LearnsFrom::rest_of_input;
  if (const auto& dose = settings.dose; dose && reads_dose)
    json["dose"] = {{"photons", dose->photons}, {"attenuation", dose->attenuation}};
  if (settings.validation == 0) json.erase("validation");  // as before there was any
  if (method.network == nullptr) return json;
  json["warm_start"] = settings.warm_start_hash.empty() ? Json() : Json(settings.warm_start_hash);
  return json;
}

Json completed_train_settings(const Json& stored) {
  if (!stored.is_object() || !stored.value("steps", Json()).is_number_integer()) return stored;
  // Every new setting gets an entry here, and no entry ever changes.
  return overlaid({{"method", "elipps"},
                   {"output", "residual"},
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

#include "elipps/experiments/jobs/settings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

namespace elipps {
namespace {

template <class... Handlers>
struct Overloaded : Handlers... {
  using Handlers::operator()...;
};
template <class... Handlers>
Overloaded(Handlers...) -> Overloaded<Handlers...>;

using WholeNumber = Setting::Ranged<int>;
using RealNumber = Setting::Ranged<double>;

// `names` are in the order of the enumeration, or of false and true.
template <class Value>
Setting::Choice choice_of(Value& value, std::vector<std::string> names) {
  return {std::move(names), [&value] { return static_cast<std::size_t>(value); },
          [&value](std::size_t index) { value = static_cast<Value>(index); }};
}

std::size_t index_among(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) - names.begin();
}

template <class Number>
Number number_within(const std::string& option, const std::string& text, Number low, Number high) {
  Number value{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error == std::errc() && stop == end && value >= low && value <= high) return value;
  throw InputError(fmt::format("{} must be a {}number from {} to {}, not \"{}\"", option,
                               std::is_integral_v<Number> ? "whole " : "", low, high, text));
}

}  // namespace

void Setting::read(const SettingsReader& section_reader) const {
  if (!section_reader.has(key)) return;
  std::visit(Overloaded{[&](const auto& number) {
                          section_reader.read(key, *number.value, number.low, number.high);
                        },
                        [&](const OptionalNumber& number) {
                          if (section_reader.at(key) == "auto") return number.value->reset();
                          section_reader.read(key, number.value->emplace(), number.low,
                                              number.high);
                        },
                        [&](const Choice& choice) {
                          std::string name;
                          section_reader.read(key, name, choice.names);
                          choice.set(index_among(choice.names, name));
                        }},
             target);
}

void Setting::parse(const std::string& option_text) const {
  std::visit(
      Overloaded{[&](const auto& number) {
                   *number.value = number_within(option, option_text, number.low, number.high);
                 },
                 [&](const OptionalNumber& number) {
                   if (option_text == "auto") return number.value->reset();
                   *number.value = number_within(option, option_text, number.low, number.high);
                 },
                 [&](const Choice& choice) {
                   const std::size_t index = index_among(choice.names, option_text);
                   if (index < choice.names.size()) return choice.set(index);
                   throw InputError(fmt::format("{} must be one of {}, not \"{}\"", option,
                                                fmt::join(choice.names, ", "), option_text));
                 }},
      target);
}

Json Setting::value() const {
  return std::visit(
      Overloaded{[](const auto& number) { return Json(*number.value); },
                 [](const OptionalNumber& number) {
                   return *number.value ? Json(**number.value) : Json("auto");
                 },
                 [](const Choice& choice) { return Json(choice.names[choice.get()]); }},
      target);
}

std::vector<Setting> training_settings(Architecture& network, TrainingSettings& training) {
  return {
      {"network", "width", "--width", "Of the U-Net; multiples of 8 are fastest",
       WholeNumber{&network.width, 1, 1024}},
      {"network", "depth", "--depth", "The U-Net's down-sampling stages",
       WholeNumber{&network.depth, 0, 8}},
      {"network", "leak", "--leak", "The ReLU's slope below zero",
       RealNumber{&network.leak, 0, 0.5}},
      {"network", "output", "--output-form",
       "direct; residual, where the U-Net's output is added to its input; or sigmoid",
       choice_of(network.output, {kOutputForms.begin(), kOutputForms.end()})},
      {"network", "initialization", "--initialization", "he, icnr or pytorch",
       choice_of(network.initialization, {"he", "icnr", "pytorch"})},
      {"network", "normalization", "--normalization", "After each 3x3 convolution: none or group",
       choice_of(network.normalization, {"none", "group"})},
      {"training", "optimizer", "--optimizer", "adam or soap",
       choice_of(training.optimizer.kind, {"adam", "soap"})},
      {"training", "learning_rate", "--learning-rate", "At its peak",
       RealNumber{&training.learning_rate, 1e-12, 1e30}},
      {"training", "warmup_steps", "--warmup-steps", "Over which the rate rises",
       WholeNumber{&training.warmup_steps, 0, kMostSteps}},
      {"training", "decay", "--decay", "Of the rate: none or cosine",
       choice_of(training.cosine_decay, {"none", "cosine"})},
      {"training", "gradient_clip", "--gradient-clip", "The largest norm of a step's gradient",
       RealNumber{&training.optimizer.gradient_clip, 1e-12, 1e30}},
      {"training", "weight_decay", "--weight-decay",
       "A step shrinks each filter by this times the learning rate",
       RealNumber{&training.optimizer.weight_decay, 0, 100}},
      {"training", "batch", "--batch", "Pairs a step", WholeNumber{&training.batch, 1, 4096}},
      {"training", "length", "--steps", "The length of the training",
       WholeNumber{&training.length, 1, kMostSteps}},
      {"training", "evaluate_every", "--evaluate-every", "Steps between the entries of the history",
       WholeNumber{&training.evaluate_every, 0, kMostSteps}},
      {"training", "image_scale", "--image-scale",
       "The network sees images divided by this; auto brings them near [0, 1]",
       Setting::OptionalNumber{&training.image_scale, 1e-30, 1e30}}};
}

}  // namespace elipps

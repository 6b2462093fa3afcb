#include "elipps/core/io/settings/setting.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace elipps {
namespace {

Setting::Value flag_for(bool& value) {
  const auto read = [&value](const SettingsReader& reader, const std::string& key) {
    reader.at(key);
    reader.read(key, value);
  };
  return {read, [&value] { return Json(value); }};
}

// `none` stands for an empty value.
template <class Number>
Setting::Value number_or(const Json& none, std::optional<Number>& value, double low, double high) {
  const auto read = [&value, none, low, high](const SettingsReader& reader,
                                              const std::string& key) {
    if (reader.at(key) == none) return value.reset();
    number_in(value.emplace(), low, high).read(reader, key);
  };
  return {read, [&value, none] { return value ? Json(*value) : none; }};
}

}  // namespace

Setting::Value word_among(const std::vector<std::string>& words, std::function<std::size_t()> get,
                          std::function<void(std::size_t)> set) {
  const auto read = [words, set](const SettingsReader& reader, const std::string& key) {
    std::string word;
    reader.at(key);
    reader.read(key, word, words);
    set(std::ranges::find(words, word) - words.begin());
  };
  return {read, [words, get] { return Json(words[get()]); }};
}

void Setting::parse(const std::string& option_text) const {
  double number = 0;
  const char* end = option_text.data() + option_text.size();
  const auto [stop, error] = std::from_chars(option_text.data(), end, number);
  const bool is_number = error == std::errc() && stop == end && std::isfinite(number);
  const Json given = {{option, is_number ? Json(number) : Json(option_text)}};
  value.read({given, "", {option}}, option);
}

std::vector<Setting> training_settings(Architecture& network, TrainingSettings& training) {
  OptimizerSettings& optimizer = training.optimizer;
  return {
      {"network", "width", number_in(network.width, 1, 1024), "--width",
       "The U-Net's channels at full resolution; multiples of 8 are fastest"},
      {"network", "depth", number_in(network.depth, 0, 8), "--depth",
       "How often the U-Net halves the image"},
      {"network", "leak", number_in(network.leak, 0, 0.5), "--leak", "The ReLU's slope below zero"},
      {"network", "output", word_for(network.output, {kOutputForms.begin(), kOutputForms.end()}),
       "--output-form",
       "direct; residual, where the U-Net's output is added to its input; or sigmoid"},
      {"network", "initialization", word_for(network.initialization, {"he", "icnr", "pytorch"}),
       "--initialization", "How the first weights are drawn: he, icnr or pytorch"},
      {"network", "normalization", word_for(network.normalization, {"none", "group"}),
       "--normalization", "What follows each 3x3 convolution: none or group"},
      {"training", "optimizer", word_for(optimizer.kind, {"adam", "soap"}), "--optimizer",
       "adam, as in the paper, or soap, which needs far fewer steps"},
      {"training", "learning_rate", number_in(training.learning_rate, 1e-12, 1e30),
       "--learning-rate", "The rate at its peak; lower it if the training diverges"},
      {"training", "warmup_steps", number_in(training.warmup_steps, 0, kMostSteps),
       "--warmup-steps", "The learning rate rises over so many first steps"},
      {"training", "decay", word_for(training.cosine_decay, {"none", "cosine"}), "--decay",
       "none keeps the learning rate, and cosine lowers it to zero by the last step"},
      {"training", "gradient_clip", number_in(optimizer.gradient_clip, 1e-12, 1e30),
       "--gradient-clip", "The largest norm of a step's gradient"},
      {"training", "weight_decay", number_in(optimizer.weight_decay, 0, 100), "--weight-decay",
       "A step shrinks each filter by this times the learning rate"},
      {"training", "batch", number_in(training.batch, 1, 4096), "--batch",
       "The number of pairs in one step"},
      {"training", "ablation_batch", number_or(nullptr, training.ablation_batch, 1, 4096)},
      {"training", "step", word_for(training.fused_step, {"literal", "fused"})},
      {"training", "same_pairs", flag_for(training.same_pairs)},
      {"training", "equal_passes", flag_for(training.equal_passes)},
      {"training", "unit", word_for(training.counts_epochs, {"steps", "epochs"})},
      {"training", "length", number_in(training.length, 1, kMostSteps), "--steps",
       "The most steps that the training takes"},
      {"training", "ablation_length", number_in(training.ablation_length, 1, kMostSteps)},
      {"training", "evaluate_every", number_in(training.evaluate_every, 0, kMostSteps),
       "--evaluate-every", "Steps between the entries of the history"},
      {"training", "image_scale", number_or("auto", training.image_scale, 1e-30, 1e30),
       "--image-scale", "The network sees images divided by this; auto brings them near [0, 1]"}};
}

}  // namespace elipps

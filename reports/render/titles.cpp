#include "elipps/reports/render/titles.h"

#include <array>

namespace elipps::render {
namespace {

struct ProblemWords {
  const char* title;
  const char* group;
  const char* baseline;
  const char* task_title = nullptr;  // of a problem that has only one task
  const char* task_label = nullptr;
};

ProblemWords words_for(const Profile& settings) {
  const std::map<std::string, ProblemWords> all = {
      {"parallel_beam", {"parallel-beam CT", "D4", "FBP"}},
      {"fan_beam", {"fan-beam CT", "D4", "FBP"}},
      {"mri",
       {"Cartesian MRI", "the group's 16 elements", "Zero-filled", "Undersampled k-space", "MRI"}},
      {"inpainting", {"inpainting", "the group", "Zero-filled", "Missing pixels", "inpainting"}},
      {kOwnSetup,
       {"a user's set-up", "the group", "Initial image", "The set-up's input", "set-up"}}};
  return all.at(settings.problem);
}

}  // namespace

std::string problem_title(const Profile& settings) { return words_for(settings).title; }

std::string group_title(const Profile& settings) { return words_for(settings).group; }

std::string task_title(const Profile& settings, Task task) {
  if (!settings.is_tomography()) return words_for(settings).task_title;
  return task == Task::detector ? "Detector upscaling" : "Sparse view";
}

std::string task_label(const Profile& settings, Task task) {
  return settings.is_tomography() ? std::string(name_of(task)) : words_for(settings).task_label;
}

std::string augmentation_words(const Profile& settings, Table table) {
  if (table == Table::ablation) return "without augmentation";
  return settings.is_tomography() ? "with D4 augmentation" : "with augmentation by the group";
}

std::string method_title(const Profile& settings, const Method& method, Variant variant) {
  std::string title(method.title);
  if (const std::size_t place = title.find("{}"); place != title.npos)
    title.replace(place, 2, words_for(settings).baseline);
  if (method.loss != kPlainLoss) title += ", " + std::string(method.loss.name) + " loss";
  return title + std::array{"",
                            ", one random orientation",
                            ", weighted mask",
                            ", one thinned scan",
                            ", bias-corrected target",
                            ", not augmented, fresh target noise"}
                     .at(static_cast<std::size_t>(variant));
}

}  // namespace elipps::render

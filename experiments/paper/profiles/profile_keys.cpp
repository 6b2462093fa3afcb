#include "elipps/experiments/paper/profiles/profile_keys.h"

#include <algorithm>

#include "elipps/core/io/json/json_values.h"
#include "elipps/core/problems/setup.h"

namespace elipps {
namespace embedded {
std::string_view paper_profile();
}

namespace {

bool states(const Json& settings, const char* section, const std::string& key) {
  const auto part = settings.find(section);
  return part != settings.end() && part->is_object() && part->contains(key);
}

bool measures_views(const std::string& problem) {
  return problem == "parallel_beam" || problem == "fan_beam";
}

std::vector<std::string> geometry_keys(const std::string& problem) {
  if (problem == kOwnSetup) return {};
  if (problem == "mri") return {"image_size", "stride", "center_lines"};
  if (problem == "inpainting") return {"image_size", "stride"};
  if (problem == "fan_beam") {
    return {"image_size", "angles", "stride", "source_distance", "detector_distance"};
  }
  return {"image_size", "angles", "stride"};
}

void add_defaults_without_views(Json& settings, const Json& changes) {
  constexpr double kUsualDeviation = 0.01;
  if (!changes.contains("tasks")) settings["tasks"] = {"sparse"};
  if (settings["dose"].is_object() && !states(changes, "dose", "photons")) {
    settings["dose"].emplace("deviation", kUsualDeviation);
  }
  if (states(settings, "conventions", "image_in_loss") &&
      settings["conventions"]["image_in_loss"] == "masked_to_disc") {
    settings["conventions"]["image_in_loss"] = "masked_to_support";
  }
  if (problem_named_in(settings) == "mri" && states(settings, "geometry", "image_size") &&
      settings["geometry"]["image_size"].is_number_integer()) {
    Json& geometry = settings["geometry"];
    geometry.emplace("center_lines", MriScan::usual_center_lines(geometry["image_size"]));
  }
}

}  // namespace

Json paper_settings() { return parse_json(embedded::paper_profile(), "paper"); }

std::string problem_named_in(const Json& settings) {
  const auto name = settings.find("problem");
  return name != settings.end() && name->is_string() ? name->get<std::string>() : "parallel_beam";
}

std::vector<std::string> keys_in(const Json& settings, const std::string& section) {
  const std::string problem = problem_named_in(settings);
  if (section == "geometry") return geometry_keys(problem);
  if (section == "dose" && states(settings, "dose", "deviation")) return {"deviation"};
  const Json paper = paper_settings();
  std::vector<std::string> keys = keys_of(section.empty() ? paper : paper[section]);
  if (section.empty()) keys.emplace_back("problem");
  if (section.empty() && problem == kOwnSetup) keys.emplace_back("setup");
  if (section == "training") keys.emplace_back("image_scale");
  if (section == "conventions" && problem != "parallel_beam") {
    std::erase(keys, "angular_wrap");
    if (!measures_views(problem)) {
      std::erase(keys, "projector");
      std::erase(keys, "fbp");
    }
  }
  return keys;
}

Json with_changes(const Json& base, const Json& changes) {
  Json settings = overlaid(base, changes);
  if (!measures_views(problem_named_in(settings))) add_defaults_without_views(settings, changes);
  for (const char* section : {"geometry", "dose", "conventions"}) {
    if (!settings[section].is_object()) continue;
    const std::vector<std::string> allowed = keys_in(settings, section);
    for (const std::string& key : keys_of(base[section])) {
      if (std::count(allowed.begin(), allowed.end(), key) == 0 && !states(changes, section, key)) {
        settings[section].erase(key);
      }
    }
  }
  return settings;
}

}  // namespace elipps

#include "elipps/experiments/paper/profiles/built_in.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "elipps/core/io/json/json_values.h"

namespace elipps {
namespace embedded {
std::string_view profiles();  // one JSON object, by name
}  // namespace embedded
namespace {

bool states(const Json& settings, const char* section, const std::string& key) {
  return settings.contains(section) && settings[section].contains(key);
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
  if (outline_of(settings).problem == "mri" && states(settings, "geometry", "image_size") &&
      settings["geometry"]["image_size"].is_number_integer()) {
    Json& geometry = settings["geometry"];
    geometry.emplace("center_lines", MriScan::usual_center_lines(geometry["image_size"]));
  }
}

// The settings in which a run can depart from the paper. It leaves the first four of `free` open,
// and the others change none of its rows by themselves, or get a sentence of their own.
std::vector<std::pair<std::string, std::string>> prescribed(Profile profile, bool learned) {
  const std::set<std::string> free = {"order",         "output",         "initialization",
                                      "normalization", "evaluate_every", "same_pairs",
                                      "image_scale"};
  const Geometry& geometry = *profile.setup.parallel_beam();
  std::vector<std::pair<std::string, std::string>> values = {
      {"geometry.image_size", std::to_string(geometry.image_size)},
      {"geometry.angles", std::to_string(geometry.angles)},
      {"geometry.stride", std::to_string(profile.setup.sampling.stride)}};
  for (const Setting& setting : settings_of(profile)) {
    const bool of_network = setting.section == "network" || setting.section == "training";
    if (setting.section == "conventions" || free.contains(setting.key) || (of_network && !learned))
      continue;
    const Json value = setting.value.stored();
    if (!value.is_null())
      values.emplace_back(setting.section + "." + setting.key, plain_text(value));
  }
  return values;
}

}  // namespace

std::vector<std::string> built_in_profiles() {
  return keys_of(parse_json(embedded::profiles(), ""));
}

Json built_in_settings(const std::string& name) {
  const Json all = parse_json(embedded::profiles(), name);
  return with_changes(all.at("paper"), all.at(name));
}

Json with_changes(const Json& base, const Json& changes) {
  Json settings = overlaid(base, changes);
  if (!outline_of(settings).is_tomography()) add_defaults_without_views(settings, changes);
  for (const char* section : {"geometry", "dose", "conventions"}) {
    if (!settings[section].is_object()) continue;
    const std::vector<std::string> allowed = keys_in(outline_of(settings), section);
    for (const std::string& key : keys_of(base[section])) {
      if (std::ranges::count(allowed, key) == 0 && !states(changes, section, key)) {
        settings[section].erase(key);
      }
    }
  }
  return settings;
}

std::vector<std::string> departures_from_paper(const Profile& profile, bool learned) {
  if (!profile.has_papers_problem()) return {"the problem is not the paper's"};
  static const Profile paper = [] {
    Profile parsed = parse_profile(built_in_settings("paper"), "paper");
    parsed.training.ablation_batch = parsed.training.batch;
    return parsed;
  }();
  std::vector<std::string> departures;
  if (profile.noise_deviation) departures.emplace_back("the noise is Gaussian");
  if (learned && profile.cgls_steps) {
    departures.emplace_back("the network starts from CGLS, not from the FBP");
  }
  if (learned && profile.training.image_scale != 1) {
    departures.emplace_back("the network sees scaled images");
  }
  const auto papers = prescribed(paper, learned);
  for (const auto& [key, value] : prescribed(profile, learned)) {
    for (const auto& [same_key, usual] : papers) {
      if (same_key == key && usual != value)
        departures.push_back(fmt::format("{} is {}, not {}", key, value, usual));
    }
  }
  if (learned && !profile.warm_start.empty())
    departures.emplace_back("training starts on coarser grids");
  return departures;
}

}  // namespace elipps

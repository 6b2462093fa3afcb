#include "elipps/experiments/tables/profile_request.h"

#include <fmt/core.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/json_values.h"
#include "elipps/core/io/settings_reader.h"
#include "elipps/experiments/tables/stored_settings.h"

namespace elipps {
namespace {

// A plan of version 1 does not record its request, so this infers it: the plan holds all that the
// request states, and the file's base is the same but for what a release may tune.
bool could_have_started(const ProfileRequest& request, const Json& planned) {
  Json wanted = settings_for(request);
  if (request.changes.empty()) return planned.value("name", Json()) == wanted["name"];
  for (const char* tuned : {"dose", "network", "training"}) {
    wanted[tuned] = planned.value(tuned, Json());
  }
  return same_values(overlaid(wanted, request.changes), planned);
}

}  // namespace

ProfileRequest read_request(const std::string& name_or_file) {
  const std::vector<std::string> built_in = {"quick", "desk", "full", "paper"};
  if (std::count(built_in.begin(), built_in.end(), name_or_file) > 0) {
    return {name_or_file, name_or_file};
  }
  if (!std::filesystem::exists(name_or_file)) {
    throw InputError(fmt::format(
        "{}: is neither a file nor one of quick, desk, full and paper; did you mean \"{}\"?",
        name_or_file, nearest_word(name_or_file, built_in)));
  }
  ProfileRequest request{name_or_file, "paper", read_json_file(name_or_file, 1U << 20U)};
  Json& changes = request.changes;
  std::vector<std::string> keys = keys_of(built_in_settings(request.base));
  keys.emplace_back("base");
  SettingsReader(changes, name_or_file, keys).read("base", request.base, built_in);
  if (names_the_residual_unet(changes)) {
    // Without a base, it is a copy of stored settings, and keeps their whole meaning.
    const Json completed = completed_profile(changes);
    for (const char* section : {"network", "conventions"}) changes[section] = completed[section];
    if (!changes.contains("base")) changes = completed;
  }
  changes.erase("base");
  changes.emplace("name", "custom");
  return request;
}

ProfileRequest fbp_request(const ProfileRequest& request) {
  const Json settings = profile_for(request).settings;
  return {request.origin,
          "paper",
          {{"name", "fbp"},
           {"data", settings["data"]},
           {"conventions", settings["conventions"]},
           {"tables", Json::array()}}};
}

Json settings_for(const ProfileRequest& request) {
  return overlaid(built_in_settings(request.base), request.changes);
}

Profile profile_for(const ProfileRequest& request) {
  return parse_profile(settings_for(request), request.origin);
}

bool started(const ProfileRequest& request, const Json& plan) {
  const Json planned = completed_profile(plan.at("provenance").value("settings", Json::object()));
  if (same_values(settings_for(request), planned)) return true;
  return plan.contains("request") ? same_values(plan["request"], request.recorded())
                                  : could_have_started(request, planned);
}

}  // namespace elipps

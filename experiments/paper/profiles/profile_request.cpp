#include "elipps/experiments/paper/profiles/profile_request.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/json/json_values.h"
#include "elipps/core/io/json/settings_reader.h"
#include "elipps/core/io/setups/setup_file.h"
#include "elipps/experiments/own_data/setups/check.h"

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

// Takes the set-up that "problem" names, and leaves in the settings what planning needs of it.
void adopt_own_setup(ProfileRequest& request) {
  const std::filesystem::path file =
      std::filesystem::path(request.origin).parent_path() / outline_of(request.changes).problem;
  const SetupFile own = read_setup(file);
  const Problem problem = draft_problem(own.setup);
  require_image_shape(own.setup, file.string());
  require_masks(problem, file.string());
  if (std::min(problem.image.rows, problem.image.columns) < 7 || problem.image.channels > 2) {
    throw InputError(file.string() +
                     ": scoring needs real or complex images of at least 7 x 7 pixels");
  }
  if (const CheckReport report = check_problem(problem); !allows_training(report)) {
    throw std::runtime_error(fmt::format("{}: no theorem of the paper covers this set-up:{}",
                                         file.string(), failures_of(report)));
  }
  request.own_setup = own.setup;
  request.changes["problem"] = kOwnSetup;
  request.changes["setup"] = {
      {"sha256", Digest().add(nlohmann::json(own.settings).dump()).add(own.hash).finish()},
      {"group_order", problem.group.images.order()},
      {"channels", problem.image.channels}};
}

}  // namespace

ProfileRequest read_request(const std::string& name_or_file) {
  const std::vector<std::string> built_in = built_in_profiles();
  if (std::count(built_in.begin(), built_in.end(), name_or_file) > 0) {
    return {name_or_file, name_or_file};
  }
  if (!std::filesystem::exists(name_or_file)) {
    throw InputError(fmt::format("{}: is neither a file nor one of {}; did you mean \"{}\"?",
                                 name_or_file, fmt::join(built_in, ", "),
                                 nearest_word(name_or_file, built_in)));
  }
  ProfileRequest request{name_or_file, "paper", read_json_file(name_or_file, 1U << 20U)};
  Json& changes = request.changes;
  std::vector<std::string> keys = keys_in(outline_of(changes), "");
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
  if (outline_of(changes).problem == kOwnSetup) {
    throw InputError(name_or_file + R"(: "problem" must name the set-up's .json file)");
  }
  if (outline_of(changes).problem.ends_with(".json")) adopt_own_setup(request);
  return request;
}

ProfileRequest fbp_request(const ProfileRequest& request) {
  const Profile profile = profile_for(request);
  if (!profile.has_papers_problem()) {
    throw InputError(request.origin + ": names another problem, but --only fbp is the paper's row");
  }
  const Json& settings = profile.settings;
  return {request.origin,
          "paper",
          {{"name", "fbp"},
           {"data", settings["data"]},
           {"conventions", settings["conventions"]},
           {"tables", Json::array()}}};
}

Json settings_for(const ProfileRequest& request) {
  return with_changes(built_in_settings(request.base), request.changes);
}

Profile profile_for(const ProfileRequest& request) {
  return profile_for(request, settings_for(request), request.origin);
}

Profile profile_for(const ProfileRequest& request, const Json& settings,
                    const std::string& origin) {
  Profile profile = parse_profile(settings, origin);
  if (request.own_setup) profile.setup = *request.own_setup;
  return profile;
}

bool started(const ProfileRequest& request, const Json& plan) {
  const Json planned = completed_profile(plan.at("provenance").value("settings", Json::object()));
  if (same_values(settings_for(request), planned)) return true;
  return plan.contains("request") ? same_values(plan["request"], request.recorded())
                                  : could_have_started(request, planned);
}

}  // namespace elipps

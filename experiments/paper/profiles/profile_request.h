// What a command asks for, and the profile that this means in a new or in a started folder.
#pragma once

#include "elipps/experiments/paper/profiles/built_in.h"

namespace elipps {

struct ProfileRequest {
  std::string origin;  // for messages
  std::string base;    // a built-in profile
  Json changes = Json::object();
  std::optional<Setup> own_setup;  // if the file names one; `changes` only identifies it

  Json recorded() const { return {{"base", base}, {"changes", changes}}; }  // in plan.json
};

// A built-in name or a file. A file gives what differs from its "base", by default "paper". A
// set-up that it names as its "problem" is read, and must pass the check.
ProfileRequest read_request(const std::string& name_or_file);

// For the FBP row alone: the paper's geometry and dose, with this request's data and conventions.
ProfileRequest fbp_request(const ProfileRequest& request);

// The request on today's base.
Json settings_for(const ProfileRequest& request);
Profile profile_for(const ProfileRequest& request);

// A profile from the settings that this request gave, now or in an earlier release.
Profile profile_for(const ProfileRequest& request, const Json& settings, const std::string& origin);

// Whether this request started the folder that holds `plan`. Its base may have changed since.
bool started(const ProfileRequest& request, const Json& plan);

}  // namespace elipps

// The choices that the paper leaves open, or that a reduced run makes, each as a changed profile.
#pragma once

#include "elipps/experiments/paper/profiles/profile_request.h"

namespace elipps {

struct OpenChoice {
  std::string id;
  std::string title;
  std::string compared_with;  // an earlier choice's id; empty for the first, which changes nothing
  Json changes;               // to that choice's settings
  ProfileRequest request;
};

std::vector<std::string> choice_ids();

// On the sparse task. If `only` is not empty, those and what they are compared with. A choice that
// the profile has made already is left out. Throws InputError for another problem or an unknown id.
std::vector<OpenChoice> open_choices(const ProfileRequest& profile,
                                     const std::vector<std::string>& only);

}  // namespace elipps

// Everything that decides the numbers of a reproduction, apart from the seed and the images.
// Whoever runs, judges or shows a study takes these typed values, and does not look into their
// JSON.
#pragma once

#include "elipps/core/io/settings/setting.h"
#include "elipps/core/protocol/run.h"
#include "elipps/core/protocol/subset.h"

namespace elipps {

// The "problem" of stored settings whose operator is a user's. Their "setup" identifies it.
inline constexpr const char* kOwnSetup = "setup";

struct Profile : Protocol {
  Json settings;  // all of it, exactly as given: a checkpoint is tied to its hash
  std::string name;
  std::string problem;  // for a set-up of the user's, `setup` is only there once a request adds it
  Subset subset;
  bool scores_on_validation = false;
  int seeds = 0;
  // At least so many training images are never trained on, and the history has their loss on S.
  int held_out = 0;

  bool has_papers_problem() const { return problem == "parallel_beam"; }
  bool is_tomography() const { return has_papers_problem() || problem == "fan_beam"; }
};

// From the complete settings of this release or an earlier one. Throws InputError, naming `origin`
// and the key. `place` is the path of the settings in that file.
Profile parse_profile(const Json& settings, const std::string& origin,
                      const std::string& place = "");

// Those of the sections "dose", "data", "network", "training" and "conventions".
std::vector<Setting> settings_of(Profile& profile);

// A profile with only what decides which keys these settings have: the problem and kind of noise.
Profile outline_of(const Json& settings);
std::vector<std::string> keys_in(Profile outline, const std::string& section);  // the top is ""

// Stored settings with every key of this release. One that they lack did not exist yet, and means
// what the program did then, whatever the default is now.
Json completed_profile(const Json& stored);

// Version 1 recorded its residual network in "conventions.unet".
bool names_the_residual_unet(const Json& settings);

}  // namespace elipps

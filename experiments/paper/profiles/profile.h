// Everything that decides the numbers of a reproduction, apart from the seed and the images.
#pragma once

#include <string>
#include <vector>

#include "elipps/core/io/json/json_file.h"
#include "elipps/core/learning/networks/network.h"
#include "elipps/core/protocol/run.h"
#include "elipps/experiments/datasets/dataset.h"

namespace elipps {

struct Profile : Protocol {
  Json settings;  // all of it, exactly as given: a checkpoint is tied to its hash
  std::string name;
  std::string problem;  // for a set-up of the user's, `setup` is only there once a request adds it
  Subset subset;
  bool scores_on_validation = false;
  Architecture network;
  int seeds = 0;

  bool has_papers_problem() const { return problem == "parallel_beam"; }
};

std::vector<std::string> built_in_profiles();
Json built_in_settings(const std::string& name);

// From the complete settings of this release or an earlier one. Throws InputError, naming `origin`
// and the key.
Profile parse_profile(const Json& settings, const std::string& origin);

// Where a profile departs from the paper's protocol, as "key is x, not y".
std::vector<std::string> departures_from_paper(const Profile& profile, bool learned);

}  // namespace elipps

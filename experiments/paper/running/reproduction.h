// A whole `reproduce` or `sensitivity`, from its request to its report.
#pragma once

#include "elipps/core/training/context.h"
#include "elipps/experiments/paper/tables/shard.h"
#include "elipps/experiments/paper/tables/study_folder.h"

namespace elipps {

struct Reproduction {
  ProfileRequest request;
  std::string data;  // empty for the phantoms
  std::filesystem::path out;
  std::uint64_t seed = 0;
  Shard shard;
  Provenance invocation;  // the command and the libraries

  Profile profile() const;  // that of `out`, if this request started it
  std::vector<Run> runs(const Profile& profile) const;
};

// Does the runs that are left, and writes tables.json unless they are a shard. Rank 0 then calls
// `publish`, while it still holds the folder.
void reproduce(const Reproduction& reproduction, const Profile& profile, TrainingContext context,
               const std::function<void()>& publish);

// The same for each of the choices, by default all, in a subfolder of its name. It then writes
// sensitivity.json.
void study_choices(const Reproduction& base, std::vector<std::string> only,
                   const TrainingContext& context, const std::function<void()>& publish);

}  // namespace elipps

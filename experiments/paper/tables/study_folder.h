// The --out folder of `reproduce`:
//   plan.json        the request, settings, seeds and data; any other run is refused here
//   runs/ID.json     a finished run, written last, so its presence means that all of it is there
//   runs/ID.pt       its model;  runs/ID.checkpoint.pt  while it trains,
//                    and runs/ID.warmK.pt for stage K of its warm start
//   pictures/        the first test image and its reconstructions, as NAME.npy;
//                    rendering adds the NAME.png from which the panels can be drawn alone
//   tables.json
#pragma once

#include <filesystem>
#include <span>

#include "elipps/core/protocol/scoring.h"
#include "elipps/experiments/paper/profiles/profile_request.h"
#include "elipps/experiments/paper/tables/prepared_data.h"
#include "elipps/reports/tables_report.h"

namespace elipps {

class StudyFolder {
 public:
  explicit StudyFolder(std::filesystem::path folder) : folder_(std::move(folder)) {}

  // The folder's own profile if this request started it, and otherwise the request on today's base.
  Profile profile_to_run(const ProfileRequest& request) const;
  // Records the plan, or throws InputError if the folder holds another. Needs the folder's lock.
  void claim(const ProfileRequest& request, const Profile& profile, const Provenance& provenance,
             const PreparedData& data) const;

  bool has(const Run& run) const;
  std::filesystem::path model_of(const Run& run) const;
  std::filesystem::path checkpoint_of(const Run& run) const;
  std::filesystem::path warm_start_of(const Run& run, std::size_t stage) const;
  // `result` brings the run and how its fit went.
  void store(RunReport result, const Scores& scores, const std::optional<Scores>& averaged) const;
  void remove_checkpoints(const Run& run) const;

  // Copies in the runs of all shards. Throws InputError, and writes nothing, if they disagree,
  // leave a run out or hold a damaged file.
  void merge(const std::vector<std::string>& shards) const;

  // Writes tables.json from the stored runs. `provenance` supplies what the plan does not fix.
  void write_tables(Provenance provenance) const;

 private:
  void require_plan_for_runs() const;
  void remove_all_drafts() const;
  void check_files_of(const Run& run, const RunReport& result, const Profile& profile,
                      const std::vector<double>& truth) const;
  std::filesystem::path result_of(const Run& run) const;
  std::filesystem::path picture_of(const std::string& name) const;

  std::filesystem::path folder_;
};

}  // namespace elipps

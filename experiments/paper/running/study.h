// Trains and scores runs, side by side where there are cores for it, and stores each as it
// finishes.
#pragma once

#include "elipps/experiments/paper/tables/study_folder.h"

namespace elipps {

// `shared` supplies the device, all threads, the process group, the cache budget, the checkpoint
// interval, the stop request, and the identity of the study. Runs that the folder has are skipped.
void run_study(const Profile& profile, const std::vector<Run>& runs, const PreparedData& data,
               const StudyFolder& folder, const TrainingContext& shared);

// How many runs work at a time. One core each beats threads within a run.
int concurrent_runs(std::size_t runs, const Execution& execution, int ranks);

// What each of `concurrent` runs gets: an equal share of the threads and of the cache.
TrainingContext share_of(TrainingContext shared, int concurrent);

// Lists the runs, with time and memory estimated from steps that it measures.
std::string dry_run(const Profile& profile, const std::vector<Run>& runs,
                    const TrainingContext& shared);

}  // namespace elipps

#pragma once

#include "elipps/core/io/settings/profile.h"
#include "elipps/core/training/context.h"

namespace elipps {

// Throws MemoryShortage unless `concurrent` of these trainings fit beside `bytes_of_data`.
void require_memory_for_runs(const Profile& profile, const std::vector<Run>& runs,
                             std::size_t training_images, double bytes_of_data, int concurrent,
                             const TrainingContext& context);

}  // namespace elipps

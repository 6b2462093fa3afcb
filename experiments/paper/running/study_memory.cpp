#include "elipps/experiments/paper/running/study_memory.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "elipps/core/memory.h"
#include "elipps/core/protocol/workload.h"
#include "elipps/core/training/memory_need.h"

namespace elipps {

void require_memory_for_runs(const Profile& profile, const std::vector<Run>& runs,
                             std::size_t training_images, double bytes_of_data, int concurrent,
                             const TrainingContext& context) {
  const ImageShape image = image_shape_of(profile.setup);
  std::vector<double> needs;
  for (const Run& run : runs) {
    if (run.method.network == nullptr) continue;
    const Workload work = workload_of(profile, run, training_images);
    needs.push_back(
        bytes_to_train(profile.network, image, work.passes_per_example,
                       std::min(work.schedule.batch, work.examples) / context.processes.size(),
                       context.execution));
  }
  if (needs.empty()) return;
  std::ranges::sort(needs);
  require_memory(bytes_of_data + needs.back(), "training the largest run",
                 "lower network.width or geometry.image_size in the profile");
  // Which runs will meet is not known, so the smallest stand for them.
  needs.resize(std::min<std::size_t>(needs.size(), concurrent));
  require_memory(std::accumulate(needs.begin(), needs.end(), bytes_of_data),
                 fmt::format("training {} runs at a time", needs.size()), "lower --threads");
}

}  // namespace elipps

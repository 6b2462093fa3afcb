// The options that say how pairs were measured.
#pragma once

#include "elipps/experiments/cli/command.h"
#include "elipps/experiments/own_data/training/stored_pairs.h"

namespace elipps::cli {

struct PairOptions {
  std::string task;
  std::string supervision;

  void declare(std::vector<Option>& options, PairSource& source) {
    PairLayout& layout = source.layout;
    options.insert(
        options.end(),
        {{"--setup", "A JSON file with the problem, unless the pairs say it", &source.setup_file},
         {"--task", "For parallel beam without a set-up: detector or sparse", &task},
         {"--stride", "Of the input lattice (default 4)", &layout.stride},
         {"--angles", "Of the whole sinogram, if the inputs hold only I", &layout.angles},
         {"--bins", "Likewise", &layout.bins},
         {"--supervision", "half_open (default) or weighted", &supervision}});
  }

  void complete(PairSource& source) const {
    if (!task.empty()) source.layout.task = task_named(task);
    if (!supervision.empty()) source.layout.sector = sector_named(supervision);
  }
};

}  // namespace elipps::cli

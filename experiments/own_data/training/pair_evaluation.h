// `elipps evaluate`: from files of pairs, models and images to their ranking.
#pragma once

#include "elipps/core/training/context.h"
#include "elipps/experiments/own_data/training/stored_pairs.h"
#include "elipps/reports/evaluation_report.h"

namespace elipps {

struct EvaluateRequest : PairSource {
  std::vector<std::string> candidates;  // models, and stacks of images
  std::string loss;                     // empty for the one that tunes
  bool any_scale = false;
  std::string folder;  // empty for no report
};

// Also writes evaluate.json, its pictures and its page. `provenance` brings the command and the
// libraries. Throws InputError for a candidate that does not fit the pairs.
Evaluation evaluate_files(const EvaluateRequest& request, Provenance provenance,
                          const TrainingContext& context);

}  // namespace elipps

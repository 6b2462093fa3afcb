// Everything that decides the numbers of a reproduction, apart from the seed and the images.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "elipps/core/io/json_file.h"
#include "elipps/core/learning/network.h"
#include "elipps/core/tomography/count_model.h"
#include "elipps/core/tomography/sampling.h"
#include "elipps/experiments/data/dataset.h"

namespace elipps {

struct TrainingSettings {
  std::string optimizer;  // adam, soap
  double learning_rate = 0;
  int warmup_steps = 0;
  std::string decay;  // none, cosine
  double gradient_clip = 0;
  int batch = 0;                      // training pairs a step
  std::optional<int> ablation_batch;  // in place of `batch`, in the table without augmentation
  std::string step;                   // literal, fused
  // The baselines train on the very pairs of the fused step, and the row with one random
  // orientation on as many pairs as the main table.
  bool same_pairs = false;
  bool equal_passes = false;  // a literal symmetrised step takes an eighth of the pairs
  std::string unit;           // of the next three: epochs, steps
  int length = 0;
  int ablation_length = 0;
  int evaluate_every = 0;
};

struct Profile {
  Json settings;  // all of the below, exactly as given: a checkpoint is tied to its hash
  std::string name;
  Geometry geometry;
  int stride = 0;
  CountModel dose;
  Subset subset;
  bool scores_on_validation = false;
  Architecture network;
  TrainingSettings training;
  bool unit_metric_range = false;
  bool training_maximum = false;
  bool fresh_noise = false;
  int seeds = 0;
  std::vector<std::string> tasks;
  std::vector<std::string> tables;
  std::vector<std::string> extra;
  // Trainings on coarser grids, which come first and hand on their weights.
  std::vector<Profile> warm_start;

  bool has_table(const std::string& table) const;
  bool has_extra(const std::string& row) const;
};

Json built_in_settings(const std::string& name);  // quick, desk, full or paper

// From the complete settings of this release or an earlier one. Throws InputError, naming `origin`
// and the key.
Profile parse_profile(const Json& settings, const std::string& origin);

// Where a profile departs from the paper's protocol, as "key is x, not y".
std::vector<std::string> departures_from_paper(const Profile& profile, bool learned);

}  // namespace elipps

// What the paper's Experiments section prescribes, and the ways in which a run may depart from it.
#pragma once

#include <optional>
#include <vector>

#include "elipps/core/problems/setup.h"
#include "elipps/core/tomography/count_model.h"
#include "elipps/core/training/schedule.h"

namespace elipps {

enum class Table { main, ablation, extra };

// Groups of rows that the paper lacks.
enum class Extra {
  supervised_tta,
  ramp,
  ramp_baselines,
  random_orientation,
  weighted_mask,
  thinning,
  bias_corrected,
};

struct TrainingSettings {
  OptimizerSettings optimizer;
  double learning_rate = 0;
  int warmup_steps = 0;
  bool cosine_decay = false;
  int batch = 0;                      // training pairs a step
  std::optional<int> ablation_batch;  // in place of `batch`, in the table without augmentation
  bool fused_step = false;
  // The baselines train on the very pairs of the fused step, and the row with one random
  // orientation on as many pairs as the main table.
  bool same_pairs = false;
  bool equal_passes = false;   // a literal symmetrised step takes 1/L of the pairs
  bool counts_epochs = false;  // the next three do, and otherwise steps
  int length = 0;
  int ablation_length = 0;
  int evaluate_every = 0;
  // The network sees images divided by this. Without it, they are brought near [0, 1].
  std::optional<double> image_scale;

  bool operator==(const TrainingSettings&) const = default;
};

struct Protocol {
  Setup setup;                  // each run chooses its task and its sector
  std::size_t group_order = 8;  // L, known here so that planning need not build the problem
  CountModel dose;
  std::optional<double> noise_deviation;  // Gaussian noise in place of the counts
  TrainingSettings training;
  bool unit_metric_range = false;
  bool training_maximum = false;  // normalises the test split too
  bool fresh_noise = false;       // in each epoch
  bool masks_image_in_loss = true;
  std::optional<int> cgls_steps;  // that give a network's x⁰, in place of the problem's own B
  std::vector<Task> tasks;
  std::vector<Table> tables;
  std::vector<Extra> extra;
  // Trainings on coarser grids, which come first and hand on their weights.
  std::vector<Protocol> warm_start;
};

}  // namespace elipps

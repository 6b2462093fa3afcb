// What the paper's Experiments section prescribes, and the ways in which a run may depart from it.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "elipps/core/methods/architecture.h"
#include "elipps/core/problems/problem.h"
#include "elipps/core/tomography/count_model.h"
#include "elipps/core/training/schedule.h"

namespace elipps {

enum class Table { main, ablation, extra };

struct TrainingSettings {
  OptimizerSettings optimizer;
  double learning_rate = 0;   // The rate at its peak.
  int warmup_steps = 0;       // The rate rises evenly over so many first steps.
  bool cosine_decay = false;  // The rate then falls to zero along half a cosine.
  int batch = 0;              // A step takes so many training pairs.
  // A step of the table without augmentation takes so many. Left empty, it takes `batch`.
  std::optional<int> ablation_batch;
  // An averaged network gets the loss of all L copies of an image from one evaluation. That costs
  // 1/L as much, and the copies then share the noise of their input.
  bool fused_step = false;
  // The baselines train on the very pairs of the fused step, and the row with one random
  // orientation on as many pairs as the main table.
  bool same_pairs = false;
  // An averaged network without the fused step takes 1/L of the pairs, so that a step costs every
  // method the same.
  bool equal_passes = false;
  bool counts_epochs = false;  // The next three count epochs, and otherwise steps.
  int length = 0;              // The training lasts so long.
  int ablation_length = 0;     // In the table without augmentation it lasts so long.
  int evaluate_every = 0;      // The history gets an entry so often; at 0, only at the end.
  // The network sees images divided by this. Left empty, it brings them near [0, 1].
  std::optional<double> image_scale = 1;

  // As they stand, which is right where a step takes pairs and the lengths count steps.
  Schedule schedule() const {
    return {length,        static_cast<std::size_t>(batch),
            learning_rate, warmup_steps,
            cosine_decay,  evaluate_every};
  }
  bool operator==(const TrainingSettings&) const = default;
};

struct Protocol {
  Setup setup;                  // each run chooses its task and its sector
  std::size_t group_order = 8;  // L, known here so that planning need not build the problem
  CountModel dose;
  std::optional<double> noise_deviation;  // Gaussian noise in place of the counts
  Architecture network;
  TrainingSettings training;
  bool unit_metric_range = false;   // PSNR and SSIM take 1 for the range, not each image's own.
  bool training_maximum = false;    // The test split is normalised by the training split's maximum.
  bool fresh_noise = false;         // Every epoch draws new noise.
  bool masks_image_in_loss = true;  // The loss sets the image to zero outside the support.
  std::optional<int> cgls_steps;    // A network starts from so many steps of CGLS, and not from B.
  std::vector<Task> tasks;
  std::vector<Table> tables;
  std::vector<std::string> extra;  // groups of rows that the paper lacks, from `extra_names`
  // Trainings on coarser grids, which come first and hand on their weights.
  std::vector<Protocol> warm_start;
  // The runs of the other tables take at most so many of the first seeds. Left empty, they take
  // all.
  std::optional<int> seeds_outside_main;

  int seeds_of(Table table, int seeds) const {
    return table == Table::main ? seeds : std::min(seeds, seeds_outside_main.value_or(seeds));
  }

  // Those, and then this protocol's own.
  std::vector<const Protocol*> stages() const {
    std::vector<const Protocol*> all;
    for (const Protocol& stage : warm_start) all.push_back(&stage);
    all.push_back(this);
    return all;
  }
};

}  // namespace elipps

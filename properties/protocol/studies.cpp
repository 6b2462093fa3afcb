#include "elipps/properties/protocol/studies.h"

#include <algorithm>
#include <cmath>

#include "elipps/core/tomography/plain_projector.h"

namespace elipps::claims {

Protocol pick_protocol(Trial& trial) {
  Protocol protocol{
      .setup = {Geometry{9, 8, 9}, {.stride = 2 * trial.pick("stride / 2", 1, 2)}},
      .dose = {50.0 * trial.pick("photons / 50", 1, 5), 0.5 * trial.pick("2 μ", 3, 6)},
      .unit_metric_range = trial.flip("unit range"),
      .training_maximum = trial.flip("training maximum"),
      .fresh_noise = trial.flip("fresh noise"),
      .tasks = {Task::detector, Task::sparse},
      .tables = {Table::main, Table::ablation},
      .extra = {"supervised_tta", "ramp", "ramp_baselines", "random_orientation", "weighted_mask",
                "thinning", "bias_corrected", "fresh_targets", "tuned_fbp", "tv", "splitting",
                "elipps_tv", "elipps_misfit", "supervised_misfit", "ramp_misfit"}};
  protocol.training = {.optimizer = {trial.flip("soap") ? OptimizerKind::soap : OptimizerKind::adam,
                                     0.5 * trial.pick("2 clip", 1, 4)},
                       .learning_rate = 1e-3 * trial.pick("1000 rate", 1, 9),
                       .warmup_steps = trial.pick("warm-up", 0, 4),
                       .cosine_decay = trial.flip("cosine"),
                       .batch = 8 * trial.pick("batch / 8", 1, 3),
                       .fused_step = trial.flip("fused"),
                       .same_pairs = !trial.flip("own pairs"),
                       .equal_passes = trial.pick("equal passes, if 3", 0, 3) == 3,
                       .counts_epochs = !trial.flip("in steps"),
                       .length = trial.pick("length", 2, 5),
                       .ablation_length = trial.pick("ablation length", 6, 8),
                       .evaluate_every = trial.pick("evaluate every", 0, 3)};
  if (const int batch = trial.pick("ablation batch", 0, 3); batch > 0) {
    protocol.training.ablation_batch = batch;
  }
  if (const int seeds = trial.pick("seeds outside the main table", 0, 2); seeds > 0)
    protocol.seeds_outside_main = seeds;
  return protocol;
}

std::vector<Run> pick_runs(Trial& trial, bool with_fbp) {
  using enum Variant;
  const Task task = trial.flip("sparse") ? Task::sparse : Task::detector;
  const std::uint64_t seed = trial.pick("run seed", 0, 1000);
  std::vector<Run> runs;
  for (const Method& method :
       {method_named("naive"), method_named("elipps"), method_named("supervised")}) {
    runs.push_back({Table::main, task, method, none, seed});
    runs.push_back({Table::ablation, task, method, none, seed});
    runs.push_back({Table::extra, task, method.with(kRampLoss), none, seed});
  }
  for (const Variant variant :
       {random_orientation, weighted_mask, thinning, bias_corrected, fresh_targets}) {
    runs.push_back({Table::extra, task, method_named("elipps"), variant, seed});
  }
  if (with_fbp) {
    runs.push_back({Table::main, task, method_named("fbp"), none, seed});
    runs.push_back({Table::extra, task, method_named("fbp"), thinning, seed});
  }
  return runs;
}

std::vector<std::vector<float>> random_images(std::size_t count, const Geometry& geometry,
                                              double brightest, Random& random) {
  std::vector<std::vector<float>> images(count, std::vector<float>(geometry.pixels()));
  for (std::vector<float>& image : images) {
    for (float& value : image) value = static_cast<float>(random.uniform(0.1, brightest));
  }
  return images;
}

PreparedSplit split_of(const std::vector<std::vector<float>>& images, const Geometry& geometry) {
  PreparedSplit split{.images = images};
  for (const std::vector<float>& image : images) {
    const Values sinogram = plain_project(geometry, Values(image.begin(), image.end()));
    split.measurements.emplace_back(sinogram.begin(), sinogram.end());
    split.scale = std::max(split.scale, *std::max_element(sinogram.begin(), sinogram.end()));
  }
  return split;
}

PreparedSplit blank_split(std::size_t images) {
  return {.measurements = std::vector<std::vector<float>>(images), .scale = 1};
}

long rounded_up(std::size_t count, std::size_t portion) {
  return std::lround(std::ceil(static_cast<double>(count) / static_cast<double>(portion)));
}

bool takes_all_copies(const Run& run) {
  return run.table == Table::main ||
         (run.table == Table::extra && run.variant != Variant::random_orientation &&
          run.variant != Variant::fresh_targets);
}

bool takes_fused_step(const Protocol& protocol, const Run& run) {
  return protocol.training.fused_step &&
         (run.method.name.starts_with("elipps") || run.method.name == "splitting" ||
          run.method.name == "supervised_misfit") &&
         takes_all_copies(run);
}

Mask lattice_for(const Protocol& protocol, const Run& run) {
  return lattice_of(geometry_of(protocol), {run.task, protocol.setup.sampling.stride});
}

Mask sector_for(const Protocol& protocol, const Run& run) {
  const Geometry& geometry = geometry_of(protocol);
  const bool weighted = run.variant == Variant::weighted_mask;
  const int diagonal = geometry.angles / 4;
  const int centre = geometry.bins / 2;
  Mask sector(geometry.measurements());
  for (int view = 0; view < (weighted ? diagonal + 1 : diagonal); ++view) {
    for (int bin = centre; bin < geometry.bins; ++bin) {
      const double halved = (view == 0 || view == diagonal ? 0.5 : 1) * (bin == centre ? 0.5 : 1);
      sector[view * geometry.bins + bin] = weighted ? halved : 1;
    }
  }
  return sector;
}

PlainScans plain_scans(const Protocol& protocol, const Run& run, std::span<const float> clean,
                       double scale, View input_set, View supervision, Random random) {
  const auto [photons, attenuation] = protocol.dose;
  const bool thinned = run.variant == Variant::thinning;
  PlainScans scans{Values(clean.size()), Values(clean.size())};
  for (std::size_t i = 0; i < clean.size(); ++i) {
    if (input_set[i] == 0 && supervision[i] == 0) continue;
    const double mean = photons * std::exp(-attenuation * static_cast<float>(clean[i] / scale));
    double first = 0;
    double second = 0;
    if (thinned) {
      const std::int64_t all = random.poisson(mean);
      first = static_cast<double>(random.heads(all));
      second = static_cast<double>(all) - first;
    } else {
      if (input_set[i] != 0) first = static_cast<double>(random.poisson(mean));
      if (supervision[i] != 0) second = static_cast<double>(random.poisson(mean));
    }
    second = run.variant == Variant::bias_corrected ? second + 0.5 : std::max(second, 1.0);
    const double dose = thinned ? photons / 2 : photons;
    if (input_set[i] != 0) scans.input[i] = std::log(dose / std::max(first, 1.0)) / attenuation;
    if (supervision[i] != 0) scans.target[i] = std::log(dose / second) / attenuation;
  }
  return scans;
}

Values plain_initial_image(const Protocol& protocol, const Run& run, View input, double scale) {
  const Geometry& geometry = geometry_of(protocol);
  Values image = product_of(
      plain_fbp(geometry, extend(geometry, {run.task, protocol.setup.sampling.stride}, input)),
      disc_mask(geometry.image_size));
  for (double& value : image) value *= scale;
  return image;
}

}  // namespace elipps::claims

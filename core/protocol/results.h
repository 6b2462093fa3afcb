// The scores of all runs of a study, and the cells of its tables.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "elipps/core/methods/statistics.h"
#include "elipps/core/protocol/scoring.h"

namespace elipps {

enum class Metric { psnr, ssim };

struct RunResult {
  Scores as_trained;
  std::optional<Scores> averaged;
  std::vector<double> monitored_steps;
  std::vector<double> monitored_psnr;
  bool defective = false;
};

struct Results {
  Protocol protocol;
  std::vector<std::uint64_t> seeds;
  std::size_t training_images = 0;
  bool real_images = false;
  std::vector<std::int64_t> test_patients;  // empty if they are not known
  std::map<std::string, RunResult> runs;    // by id

  std::span<const std::uint64_t> seeds_of(const Row& row) const;
  const RunResult& run_of(const Row& row, std::uint64_t seed) const;
  SeedsByImages scores(const Row& row, Metric metric) const;
};

// Over the test images, after averaging each over the seeds.
struct Cell {
  double mean = 0;
  double deviation = 0;
  std::size_t images = 0;
  std::vector<double> seed_means;
};

Cell cell_of(const Results& results, const Row& row, Metric metric);

bool matches_printed(const Cell& cell, double printed_mean, double printed_deviation);

}  // namespace elipps

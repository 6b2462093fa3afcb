#include <cmath>

#include "elipps/experiments/paper/printed.h"
#include "elipps/experiments/tables/results.h"

namespace elipps {
namespace {

std::vector<std::string> what_differs(const Results& results, const Row& row) {
  std::vector<std::string> differences;
  if (row.table == "extra") differences.emplace_back("the paper has no such row");
  if (results.data["is_lodopab"] != true) differences.emplace_back("the data are not the paper's");
  for (std::string& departure : departures_from_paper(results.profile, row.source.learned())) {
    differences.push_back(std::move(departure));
  }
  return differences;
}

// The paper does not say which 35 images it scored, so the two means are taken as independent
// samples, and match within two standard errors of their difference.
bool matches_paper(const Json& cell) {
  const double error = std::hypot(cell["std"].get<double>(), cell["paper_std"].get<double>()) /
                       std::sqrt(cell["n"].get<double>());
  return std::abs(cell["mean"].get<double>() - cell["paper_mean"].get<double>()) <= 2 * error;
}

}  // namespace

const Json& Results::run_of(const Row& row, std::uint64_t seed) const {
  Run run = row.source;
  run.seed = seed;
  return runs.at(run.id());
}

SeedsByImages Results::scores(const Row& row, const std::string& metric) const {
  SeedsByImages all;
  for (const std::uint64_t seed : seeds) {
    all.push_back(run_of(row, seed).at(row.averaged() ? "averaged_scores" : "scores").at(metric));
  }
  return all;
}

Json cells_of(const Results& results) {
  const Json printed = printed_in_paper()["tables"];
  Json cells = Json::array();
  for (const Row& row : rows_of(results.profile)) {
    for (const char* metric : {"psnr", "ssim"}) {
      const Json paper = row.table == "extra"
                             ? Json::array({nullptr, nullptr})
                             : printed[row.table][row.method][row.source.task][metric];
      Json cell = {{"table", row.table},
                   {"task", row.source.task},
                   {"method", row.method},
                   {"loss", row.source.loss},
                   {"variant", row.source.variant},
                   {"metric", metric},
                   {"mean", nullptr},
                   {"std", nullptr},
                   {"n", 0},
                   {"seed_means", Json::array()},
                   {"paper_mean", paper[0]},
                   {"paper_std", paper[1]},
                   {"verdict", "not_run"},
                   {"differs", Json::array()}};
      if (row.scheduled) {
        const SeedsByImages scores = results.scores(row, metric);
        const std::vector<double> by_image = means_over_seeds(scores);
        cell["mean"] = mean_of(by_image);
        cell["std"] = sample_deviation(by_image);
        cell["n"] = by_image.size();
        cell["seed_means"] = means_over_images(scores);
        cell["differs"] = what_differs(results, row);
        cell["verdict"] = "not_comparable";
        if (cell["differs"].empty()) cell["verdict"] = matches_paper(cell) ? "match" : "mismatch";
      }
      cells.push_back(std::move(cell));
    }
  }
  return cells;
}

}  // namespace elipps

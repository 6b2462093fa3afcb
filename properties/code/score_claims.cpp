#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/properties/code/scans.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

void psnr_definition(Trial& trial) {
  Random random = trial.random();
  Values truth = gaussian_values(trial.pick("pixels", 2, 200), random);
  const double range = random.uniform(0.2, 3);
  const double low = random.uniform(0.1, 1);
  for (double& value : truth) value = low + range * std::clamp(0.5 + value / 4, 0.0, 1.0);
  truth.front() = low;
  truth.back() = low + range;
  // Errors of one size and either sign make the answer known beforehand.
  const double decibels = random.uniform(10, 50);
  Values image = truth;
  for (double& value : image) {
    value += (random.below(2) == 0 ? 1 : -1) * range * std::pow(10, -decibels / 20);
  }
  trial.expect_equal(trial.code.psnr(truth, image, trial.code.value_range(truth)), decibels,
                     "PSNR");
}

// Wang et al. (2004) on one window, in two passes where the product uses running sums.
double window_similarity(const Values& x, const Values& y, double range) {
  const auto n = static_cast<double>(x.size());
  double mean_x = 0;
  double mean_y = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    mean_x += x[i] / n;
    mean_y += y[i] / n;
  }
  double variances = 0;
  double covariance = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    variances += (std::pow(x[i] - mean_x, 2) + std::pow(y[i] - mean_y, 2)) / (n - 1);
    covariance += (x[i] - mean_x) * (y[i] - mean_y) / (n - 1);
  }
  const double c1 = std::pow(0.01 * range, 2);
  const double c2 = std::pow(0.03 * range, 2);
  return (2 * mean_x * mean_y + c1) / (mean_x * mean_x + mean_y * mean_y + c1) *
         (2 * covariance + c2) / (variances + c2);
}

void ssim_definition(Trial& trial) {
  const int rows = trial.pick("rows", 7, 14);
  const int columns = trial.pick("columns", 7, 14);
  Random random = trial.random();
  Values truth = gaussian_values(rows * columns, random);
  Values image = gaussian_values(rows * columns, random);
  for (std::size_t i = 0; i < truth.size(); ++i) {
    truth[i] = 0.3 + truth[i] / 30;
    image[i] = truth[i] + image[i] / 40;
  }
  const double range = random.uniform(0.2, 0.8);
  double sum = 0;
  for (int top = 0; top + 7 <= rows; ++top) {
    for (int left = 0; left + 7 <= columns; ++left) {
      Values x;
      Values y;
      for (int k = 0; k < 49; ++k) {
        x.push_back(truth[(top + k / 7) * columns + left + k % 7]);
        y.push_back(image[(top + k / 7) * columns + left + k % 7]);
      }
      sum += window_similarity(x, y, range);
    }
  }
  trial.expect_equal(trial.code.ssim(truth, image, columns, range),
                     sum / ((rows - 6) * (columns - 6)), "SSIM");
}

void table_differences(Trial& trial) {
  for (const std::string task : {"detector", "sparse"}) {
    const auto psnr = [&](const std::string& row) {
      return trial.printed.means.at(fmt::format("{}/{}/psnr", row, task));
    };
    const double averaging = psnr("main/naive_tta") - psnr("main/naive");
    const double training = psnr("main/elipps") - psnr("main/naive_tta");
    trial.expect_printed(task + "_gap", psnr("main/supervised") - psnr("main/elipps"));
    trial.expect_printed(task + "_averaging_gain", averaging);
    trial.expect_printed(task + "_training_gain", training);
    trial.expect_printed(task + "_ablation_loss", psnr("main/elipps") - psnr("ablation/elipps"));
    trial.expect_printed(task + "_ablation_gap",
                         psnr("ablation/supervised") - psnr("ablation/elipps"));
    trial.expect(training > averaging, "training adds more than averaging");
  }
}

void subset_sizes(Trial& trial) {
  const double share = trial.printed_value("subset_percent") / 100;
  // LoDoPaB-CT's splits, from Leuschner et al. (2021).
  trial.expect_printed("training_images", std::floor(share * 35820));
  trial.expect_printed("test_images", std::floor(share * 3553));
}

}  // namespace

std::vector<Claim> score_claims() {
  return {
      {.id = "psnr-definition",
       .labels = {"tab:combined_results", "rem:mmse"},
       .statement = "PSNR is taken against the range of the ground truth.",
       .test = psnr_definition,
       .cases = 40},
      {.id = "ssim-definition",
       .labels = {"tab:combined_results"},
       .statement = "SSIM is the mean over $7 × 7$ windows, with sample covariance.",
       .test = ssim_definition,
       .cases = 20},
      {.id = "table-differences",
       .labels = {"tab:combined_results", "tab:combined_results-NoAug", "sec:results-discussion"},
       .statement = "Every difference in dB that the text quotes follows from the printed tables.",
       .test = table_differences,
       .tolerance = kAsPrinted,
       .finding =
           "The gaps compare ELIPPS, an eightfold ensemble at test time, with a reference that is "
           "not averaged. The extra table of reproduce measures what averaging the reference adds.",
       .consequence = Consequence::experiments},
      {.id = "subset-sizes",
       .labels = {"sec:3.1", "sec:scope"},
       .statement = "The numbers of images are 1% of LoDoPaB-CT's splits, rounded down.",
       .test = subset_sizes,
       .tolerance = kAsPrinted}};
}

}  // namespace elipps::claims

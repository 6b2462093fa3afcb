// From trained networks to the rows of the tables.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "elipps/core/metrics/image_quality.h"
#include "elipps/properties/protocol/studies.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

// Stands in for a network. It leaves [0, 1] on both sides, and is not zero off the disc.
Refiner::Form patterned(int period) {
  return [period](Values image) {
    for (std::size_t i = 0; i < image.size(); ++i)
      image[i] += 0.7 * (static_cast<int>(i % period) - 1);
    return image;
  };
}

void expect_scores(Trial& trial, const Scores& found, const Protocol& protocol, const Run& run,
                   const PreparedSplit& test, const Refiner::Form& form) {
  const int side = geometry_of(protocol).image_size;
  const Mask nowhere(geometry_of(protocol).measurements());
  Scores expected;
  for (std::size_t index = 0; index < test.images.size(); ++index) {
    const PlainScans scans = plain_scans(
        protocol, run, test.measurements[index], test.scale, lattice_for(protocol, run), nowhere,
        Random(run.seed, fmt::format("test noise, {}", name_of(run.task)), {index}));
    Values image = product_of(form(plain_initial_image(protocol, run, scans.input, test.scale)),
                              disc_mask(side));
    for (double& value : image) value = std::min(1.0, std::max(0.0, value));
    const Values truth(test.images[index].begin(), test.images[index].end());
    const double range = protocol.unit_metric_range ? 1 : value_range(truth);
    expected.psnr.push_back(psnr(truth, image, range));
    expected.ssim.push_back(ssim(truth, image, side, range));
    if (index == 0) expected.first_image.values = image;
  }
  trial.expect_equal(found.first_image.values, expected.first_image.values,
                     run.id() + ": the scored image");
  trial.expect_equal(found.psnr, expected.psnr, run.id() + ": PSNR");
  trial.expect(found.ssim.size() == expected.ssim.size(), run.id() + " has an SSIM for each image");
  for (std::size_t i = 0; i < found.ssim.size(); ++i) {
    trial.expect_small(std::abs(found.ssim[i] - expected.ssim[i]), run.id() + ": SSIM differs");
  }
}

void scoring(Trial& trial) {
  const Protocol protocol = pick_protocol(trial);
  Random random = trial.random();
  const PreparedSplit test =
      split_of(random_images(3, geometry_of(protocol), 0.8, random), geometry_of(protocol));
  const Refiner network{.plain = patterned(3), .averaged = patterned(4)};
  const std::map<std::string_view, Refiner::Form> own_form = {{"fbp", std::identity()},
                                                              {"naive", network.plain},
                                                              {"elipps", network.averaged},
                                                              {"supervised", network.plain}};
  for (const Run& run : pick_runs(trial, /*with_fbp=*/true)) {
    expect_scores(trial, trial.code.score(protocol, run, test, network), protocol, run, test,
                  own_form.at(run.method.name));
    const std::optional<Scores> averaged = trial.code.score_averaged(protocol, run, test, network);
    trial.expect(
        averaged.has_value() == (run.method.name == "naive" || run.method.name == "supervised"),
        run.id() + " has a second row exactly if it is a plain network");
    if (averaged) expect_scores(trial, *averaged, protocol, run, test, network.averaged);
  }
}

struct ListedRow {
  const char* asked_by;  // a table or an extra; empty for a row that is always there
  const char* row;
  const char* run;  // its id, with {} for the task and the seed
};

constexpr ListedRow kListedRows[] = {
    {"", "main fbp", "main-{}-fbp-seed{}"},
    {"main", "main naive", "main-{}-naive-seed{}"},
    {"main", "main naive_tta", "main-{}-naive-seed{}"},
    {"main", "main elipps", "main-{}-elipps-seed{}"},
    {"main", "main supervised", "main-{}-supervised-seed{}"},
    {"", "ablation fbp", "main-{}-fbp-seed{}"},
    {"ablation", "ablation naive", "ablation-{}-naive-seed{}"},
    {"ablation", "ablation naive_tta", "ablation-{}-naive-seed{}"},
    {"ablation", "ablation elipps", "ablation-{}-elipps-seed{}"},
    {"ablation", "ablation supervised", "ablation-{}-supervised-seed{}"},
    {"supervised_tta", "extra supervised_tta", "main-{}-supervised-seed{}"},
    {"ramp_baselines", "extra naive", "extra-{}-naive-ramp-seed{}"},
    {"ramp_baselines", "extra naive_tta", "extra-{}-naive-ramp-seed{}"},
    {"ramp", "extra elipps", "extra-{}-elipps-ramp-seed{}"},
    {"ramp_baselines", "extra supervised", "extra-{}-supervised-ramp-seed{}"},
    {"ramp_baselines", "extra supervised_tta", "extra-{}-supervised-ramp-seed{}"},
    {"ramp_misfit", "extra elipps_misfit", "extra-{}-elipps_misfit-ramp-seed{}"},
    {"ramp_misfit", "extra supervised_misfit", "extra-{}-supervised_misfit-ramp-seed{}"},
    {"random_orientation", "extra elipps", "extra-{}-elipps-random_orientation-seed{}"},
    {"weighted_mask", "extra elipps", "extra-{}-elipps-weighted_mask-seed{}"},
    {"thinning", "extra fbp", "extra-{}-fbp-thinning-seed{}"},
    {"thinning", "extra elipps", "extra-{}-elipps-thinning-seed{}"},
    {"bias_corrected", "extra elipps", "extra-{}-elipps-bias_corrected-seed{}"},
    {"fresh_targets", "extra elipps", "extra-{}-elipps-fresh_targets-seed{}"},
    {"tuned_fbp", "extra tuned_fbp", "extra-{}-tuned_fbp-seed{}"},
    {"tv", "extra tv", "extra-{}-tv-seed{}"},
    {"splitting", "extra splitting", "extra-{}-splitting-seed{}"},
    {"elipps_tv", "extra elipps_tv", "extra-{}-elipps_tv-seed{}"},
    {"elipps_misfit", "extra elipps_misfit", "extra-{}-elipps_misfit-seed{}"},
    {"supervised_misfit", "extra supervised_misfit", "extra-{}-supervised_misfit-seed{}"}};

void table_rows(Trial& trial) {
  Protocol protocol = pick_protocol(trial);
  std::set<std::string> asked = {""};
  const auto left_out = [&](std::string_view choice) {
    if (trial.flip(fmt::format("without {}", choice))) return true;
    asked.emplace(choice);
    return false;
  };
  std::erase_if(protocol.tasks, [&](Task task) { return left_out(name_of(task)); });
  std::erase_if(protocol.tables, [&](Table table) { return left_out(name_of(table)); });
  std::erase_if(protocol.extra, left_out);
  const int first_seed = trial.pick("first seed", 0, 9);
  const int seeds = trial.pick("seeds", 1, 3);

  std::vector<std::string> expected_rows;
  std::set<std::string> expected_runs;
  for (const ListedRow& listed : kListedRows) {
    if (!asked.contains(listed.asked_by)) continue;
    for (const Task task : protocol.tasks) {
      const auto id = [&](int seed) {
        return fmt::format(fmt::runtime(listed.run), name_of(task), seed);
      };
      expected_rows.push_back(fmt::format("{} {}", listed.row, id(0)));
      const int most =
          id(0).starts_with("main") ? seeds : protocol.seeds_outside_main.value_or(seeds);
      for (int repeat = 0; repeat < seeds && repeat < most; ++repeat)
        expected_runs.insert(id(first_seed + repeat));
    }
  }
  std::vector<std::string> rows;
  for (const Row& row : trial.code.rows(protocol)) {
    if (row.scheduled)
      rows.push_back(fmt::format("{} {} {}", name_of(row.table), row.method.name, row.source.id()));
  }
  trial.expect(rows == expected_rows, "each row that was asked for comes from its own run");
  std::vector<std::string> runs;
  for (const Run& run : trial.code.runs(protocol, first_seed, seeds)) runs.push_back(run.id());
  trial.expect(
      std::is_permutation(runs.begin(), runs.end(), expected_runs.begin(), expected_runs.end()),
      "each of those runs is made once for each seed that its table takes");
}

void table_cells(Trial& trial) {
  const int images = trial.pick("test images", 2, 9);
  const Row row{.method = method_named(trial.flip("averaged") ? "naive_tta" : "naive"),
                .source = {.method = method_named("naive")}};
  const Metric metric = trial.flip("SSIM") ? Metric::ssim : Metric::psnr;
  Random random = trial.random();
  Results results;
  const int seeds = trial.pick("seeds", 1, 3);
  Values by_image(images);
  Values by_seed(seeds);
  for (int repeat = 0; repeat < seeds; ++repeat) {
    const auto draw = [&] {
      return Scores{gaussian_values(images, random), gaussian_values(images, random)};
    };
    const std::array<Scores, 2> drawn = {draw(), draw()};
    results.seeds.push_back(5 + repeat);
    results.runs[fmt::format("main-detector-naive-seed{}", 5 + repeat)] = {drawn[0], drawn[1]};
    const Scores& scores = drawn[row.averaged() ? 1 : 0];
    for (int i = 0; i < images; ++i) {
      const double score = (metric == Metric::ssim ? scores.ssim : scores.psnr)[i];
      by_image[i] += score / seeds;
      by_seed[repeat] += score / images;
    }
  }
  double mean = 0;
  double variance = 0;  // the sample variance is half the mean square over distinct pairs
  for (const double a : by_image) {
    mean += a / images;
    for (const double b : by_image) variance += (a - b) * (a - b) / (2 * images * (images - 1));
  }
  const Cell cell = trial.code.cell(results, row, metric);
  trial.expect_small(std::abs(cell.mean - mean), "the mean differs");
  trial.expect_small(std::abs(cell.deviation - std::sqrt(variance)),
                     "the sample deviation differs");
  trial.expect(std::ssize(cell.seed_means) == seeds && cell.images == by_image.size(),
               "all seeds and images count");
  for (int repeat = 0; repeat < seeds; ++repeat) {
    trial.expect_small(std::abs(cell.seed_means[repeat] - by_seed[repeat]),
                       "a seed's mean differs");
  }

  const double printed_deviation = random.uniform(0.5, 2);
  const double error = std::sqrt((variance + printed_deviation * printed_deviation) / images);
  for (const double errors : {-2.01, -1.99, 1.99, 2.01}) {
    trial.expect(trial.code.matches(cell, mean + errors * error, printed_deviation) ==
                     (std::abs(errors) < 2),
                 "a cell matches exactly within two standard errors");
  }
}

}  // namespace

std::vector<Claim> scoring_claims() {
  return {
      {.id = "table-rows",
       .labels = {"sec:3.5", "sec:ablation"},
       .statement = "Every row comes from the run that its name says. A row with averaging at test "
                    "time takes the same network as the row without.",
       .test = table_rows,
       .tolerance = kExact,
       .cases = 60},
      {.id = "scoring",
       .labels = {"sec:3.5", "tab:combined_results"},
       .statement =
           "All methods are scored on the same noisy test inputs, masked to the disc and clamped "
           "to $[0, 1]$. Only ELIPPS and the rows marked TTA are averaged over the group.",
       .rests_on = {"psnr-definition", "ssim-definition", "reynolds-average"},
       .test = scoring,
       .tolerance = kFloatSums,
       .cases = 16},
      {.id = "table-cells",
       .labels = {"tab:combined_results", "tab:combined_results-NoAug"},
       .statement = "A cell is the mean and sample deviation over the test images of its own row, "
                    "and matches the paper's within two standard errors.",
       .test = table_cells,
       .cases = 40}};
}

}  // namespace elipps::claims

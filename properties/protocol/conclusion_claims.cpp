// From the rows of the tables to a verdict on each conclusion.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "elipps/properties/protocol/studies.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

struct NamedTerm {
  double factor;
  const char* row;  // table/method, with the loss or variant after it
};

struct StatedConclusion {
  const char* id;
  double threshold;
  std::vector<NamedTerm> terms;
};

constexpr std::size_t kInPaper = 6;  // the first of these

std::vector<StatedConclusion> stated_conclusions() {
  const NamedTerm ours{1, "main/elipps"};
  return {
      {"beats_naive", 0, {ours, {-1, "main/naive"}}},
      {"beats_naive_tta", 0, {ours, {-1, "main/naive_tta"}}},
      {"close_to_supervised", -0.5, {ours, {-1, "main/supervised"}}},
      {"training_over_averaging", 0, {ours, {-2, "main/naive_tta"}, {1, "main/naive"}}},
      {"survives_without_augmentation", 0, {{1, "ablation/elipps"}, {-1, "ablation/naive_tta"}}},
      {"close_without_augmentation", -0.5, {{1, "ablation/elipps"}, {-1, "ablation/supervised"}}},
      {"averaging_helps_supervised", 0, {{1, "extra/supervised_tta"}, {-1, "main/supervised"}}},
      {"close_to_supervised_tta", -0.5, {ours, {-1, "extra/supervised_tta"}}},
      {"one_orientation_suffices",
       -0.5,
       {{1, "extra/elipps/random_orientation"}, {-1, "main/elipps"}}},
      {"ramp_helps", 0, {{1, "extra/elipps/ramp"}, {-1, "main/elipps"}}},
      {"ramp_beats_naive_tta", 0, {{1, "extra/elipps/ramp"}, {-1, "extra/naive_tta/ramp"}}},
      {"beats_tv", 0, {ours, {-1, "extra/tv"}}},
      {"beats_splitting", 0, {ours, {-1, "extra/splitting"}}},
      {"tv_start_helps", 0, {{1, "extra/elipps_tv"}, {-1, "main/elipps"}}},
      {"network_improves_tv", 0, {{1, "extra/elipps_tv"}, {-1, "extra/tv"}}},
      {"misfit_start_helps", 0, {{1, "extra/elipps_misfit/ramp"}, {-1, "main/elipps"}}},
      {"close_to_supervised_on_misfit",
       -0.5,
       {{1, "extra/elipps_misfit/ramp"}, {-1, "extra/supervised_misfit/ramp"}}},
      {"fresh_targets_help", 0, {{1, "extra/elipps/fresh_targets"}, {-1, "ablation/elipps"}}}};
}

Row row_named(const Protocol& protocol, const std::string& name, Task task) {
  for (const Row& row : rows_of(protocol)) {
    std::string own = fmt::format("{}/{}", name_of(row.table), row.method.name);
    if (row.method.loss == kRampLoss) own += "/ramp";
    if (row.source.variant != Variant::none) own += fmt::format("/{}", name_of(row.source.variant));
    if (own == name && row.source.task == task) return row;
  }
  throw Violation("there is no row " + name);
}

// Every score, curve and defect is drawn, so that no two rows can be mistaken for each other.
Results random_results(Trial& trial) {
  Results results{.protocol = pick_protocol(trial),
                  .training_images = static_cast<std::size_t>(trial.pick("images", 1, 7)),
                  .real_images = trial.flip("real images"),
                  .test_patients = {4, 4, 7, 9, 9}};
  if (trial.flip("warm start")) results.protocol.warm_start = {pick_protocol(trial)};
  const int seeds = trial.pick("seeds", 1, 3);
  for (int repeat = 0; repeat < seeds; ++repeat) results.seeds.push_back(3 + repeat);
  Random random = trial.random();
  const auto draw = [&] { return Scores{gaussian_values(5, random), gaussian_values(5, random)}; };
  for (const Run& run : runs_of(results.protocol, 3, seeds)) {
    results.runs[run.id()] = {
        draw(), draw(), {100, 200, 300, 400}, gaussian_values(4, random), random.below(8) == 0};
  }
  return results;
}

// Those for which the row's run was made.
std::vector<std::uint64_t> seeds_run(const Results& results, const Row& row) {
  std::vector<std::uint64_t> made;
  for (Run run = row.source; run.seed < 10; ++run.seed) {
    if (results.runs.contains(run.id())) made.push_back(run.seed);
  }
  return made;
}

double mean_psnr_of(const Results& results, const Row& row) {
  return mean_of(means_over_seeds(results.scores(row, Metric::psnr)));
}

void expect_record(Trial& trial, const TrainingRecord& found, const Results& results,
                   const Row& row) {
  const PreparedSplit split = blank_split(results.training_images);
  Run on_initial = row.source;  // blank images can tune no start, and the schedule is the same
  on_initial.method.start = &kInitialImage;
  const auto epochs_of = [&](const Protocol& stage) {
    const Training training = training_of(stage, on_initial, split);
    return static_cast<double>(training.schedule.steps) /
           static_cast<double>(rounded_up(training.examples, training.schedule.batch));
  };
  double epochs = epochs_of(results.protocol);
  for (const Protocol& stage : results.protocol.warm_start) epochs += epochs_of(stage);
  const Schedule schedule = training_of(results.protocol, on_initial, split).schedule;
  double change = 0;
  bool defective = false;
  const std::vector<std::uint64_t> seeds = seeds_run(results, row);
  for (const std::uint64_t seed : seeds) {
    const RunResult& run = results.run_of(row, seed);
    change += (run.monitored_psnr[3] - run.monitored_psnr[1]) / static_cast<double>(seeds.size());
    defective |= run.defective;
  }
  const Row fbp = row_named(results.protocol, "main/fbp", row.source.task);
  trial.expect_equal(
      Values{found.epochs, found.late_change, found.gain_over_fbp},
      Values{epochs, change, mean_psnr_of(results, row) - mean_psnr_of(results, fbp)},
      row.source.id() + ": its epochs, late change and gain over the FBP");
  const std::size_t pairs =
      schedule.steps * schedule.batch * (takes_fused_step(results.protocol, row.source) ? 8 : 1);
  trial.expect(found.defective == defective && found.pairs_seen == pairs,
               row.source.id() + " reports the defect of any seed, and the pairs that it saw");
}

void expect_conclusion(Trial& trial, const JudgedConclusion& found, const StatedConclusion& stated,
                       const Results& results) {
  const Grounds& grounds = found.grounds;
  const std::size_t networks = std::ranges::count_if(
      stated.terms, [](const NamedTerm& term) { return std::string_view(term.row) != "extra/tv"; });
  trial.expect(found.id == stated.id && grounds.threshold == stated.threshold &&
                   grounds.trainings.size() == networks,
               fmt::format("{} has its threshold and its number of trainings", stated.id));
  SeedsByImages differences(results.seeds.size(), Values(results.test_patients.size()));
  for (std::size_t term = 0; term < stated.terms.size(); ++term) {
    const Row row = row_named(results.protocol, stated.terms[term].row, found.task);
    const SeedsByImages scores = results.scores(row, Metric::psnr);
    while (differences.size() > seeds_run(results, row).size()) differences.pop_back();
    for (std::size_t seed = 0; seed < differences.size(); ++seed) {
      for (std::size_t i = 0; i < scores[seed].size(); ++i)
        differences[seed][i] += stated.terms[term].factor * scores[seed][i];
    }
    if (term < networks) expect_record(trial, grounds.trainings[term], results, row);
  }
  const Interval expected = interval_over_seeds_and_patients(differences, results.test_patients);
  trial.expect_equal(Values{grounds.interval.mean, grounds.interval.low, grounds.interval.high},
                     Values{expected.mean, expected.low, expected.high},
                     found.id + ": the interval");
  trial.expect(grounds.seeds == differences.size() && grounds.real_images == results.real_images &&
                   found.verdict.outcome == judge(grounds).outcome &&
                   found.verdict.reasons == judge(grounds).reasons,
               found.id + " is judged on these grounds");
}

void conclusion_terms(Trial& trial) {
  const Results results = random_results(trial);
  const std::vector<StatedConclusion> stated = stated_conclusions();
  const std::vector<JudgedConclusion> found = trial.code.conclusions(results);
  trial.expect(found.size() == 2 * stated.size(), "each conclusion is judged on each task");
  for (std::size_t i = 0; i < found.size(); ++i) {
    const StatedConclusion& conclusion = stated[i / 2];
    trial.expect(
        found[i].task == results.protocol.tasks[i % 2] && found[i].in_paper == (i / 2 < kInPaper),
        found[i].id + " names its task, and is put down to the paper only if it is the paper's");
    expect_conclusion(trial, found[i], conclusion, results);
    if (!found[i].in_paper) continue;
    double printed = 0;
    for (const auto& [factor, row] : conclusion.terms) {
      printed +=
          factor * trial.printed.means.at(fmt::format("{}/{}/psnr", row, name_of(found[i].task)));
    }
    trial.expect(printed > conclusion.threshold, "the paper's own tables meet " + found[i].id);
  }
}

// P(|T| ≤ t) by Simpson's rule on Student's density. The product integrates over an angle.
double student_mass(double t, double freedom) {
  constexpr int kPieces = 2000;
  double sum = 0;
  for (int i = 0; i <= kPieces; ++i) {
    const double x = t * i / kPieces;
    const int weight = i % kPieces == 0 ? 1 : 2 + 2 * (i % 2);
    sum += weight * std::pow(1 + x * x / freedom, -(freedom + 1) / 2);
  }
  return 2 * sum * t / kPieces / 3 * std::tgamma((freedom + 1) / 2) / std::tgamma(freedom / 2) /
         std::sqrt(freedom * std::numbers::pi);
}

// With equally many slices a patient, the cluster-robust variance is that of the patients' means.
void intervals(Trial& trial) {
  const int patients = trial.pick("patients", 2, 12);
  const int slices = trial.pick("slices each", 1, 3);
  const int seeds = trial.pick("seeds", 1, 4);
  Random random = trial.random();
  SeedsByImages differences;
  Values by_patient(patients);
  Values by_seed(seeds);
  std::vector<std::int64_t> ids;
  ids.reserve(patients * slices);
  for (int i = 0; i < patients * slices; ++i) ids.push_back(100 - i % patients);
  for (int seed = 0; seed < seeds; ++seed) {
    differences.push_back(gaussian_values(ids.size(), random));
    for (int i = 0; i < patients * slices; ++i) {
      by_patient[i % patients] += differences[seed][i] / (slices * seeds);
      by_seed[seed] += differences[seed][i] / (slices * patients);
    }
  }
  if (slices == 1 && trial.flip("no ids")) ids.clear();
  const double mean = std::accumulate(by_seed.begin(), by_seed.end(), 0.0) / seeds;
  double variance = 0;
  double satterthwaite = 0;
  for (const Values& means : {by_patient, by_seed}) {
    const auto count = static_cast<double>(means.size());
    if (count == 1) continue;
    double part = 0;
    for (const double one : means) part += (one - mean) * (one - mean) / (count * (count - 1));
    variance += part;
    satterthwaite += part * part / (count - 1);
  }
  const Interval found = trial.code.interval(differences, ids);
  trial.expect_small(std::abs(found.mean - mean) + std::abs(found.low + found.high - 2 * mean),
                     "the interval is not centred on the mean");
  trial.expect_equal(
      student_mass((found.high - mean) / std::sqrt(variance), variance * variance / satterthwaite),
      0.95, "its level");
}

void verdict_rule(Trial& trial) {
  const TrainingRecord sound{
      .epochs = 1, .pairs_seen = 800, .late_change = -0.49, .gain_over_fbp = 0.01};
  Grounds grounds{.threshold = -0.5 * trial.pick("-2 threshold", 0, 1),
                  .seeds = static_cast<std::size_t>(trial.pick("seeds", 1, 3)),
                  .real_images = true,
                  .trainings = {sound, sound, sound}};
  const int flawed = trial.pick("flawed row", 0, 2);
  const std::vector<void (*)(Grounds&, TrainingRecord&)> flaws = {
      [](Grounds& all, TrainingRecord&) { all.real_images = false; },
      [](Grounds& all, TrainingRecord&) { all.interval.low = all.interval.high = NAN; },
      [](Grounds&, TrainingRecord& row) { row.epochs = 0.99; },
      [](Grounds&, TrainingRecord& row) { row.late_change = 0.5; },
      [](Grounds&, TrainingRecord& row) { row.late_change = -0.5; },
      [](Grounds&, TrainingRecord& row) { row.late_change = NAN; },
      [](Grounds&, TrainingRecord& row) { row.gain_over_fbp = 0; },
      [](Grounds&, TrainingRecord& row) { row.defective = true; },
      [](Grounds&, TrainingRecord& row) { ++row.pairs_seen; }};
  // The interval reaches two eighths to either side, so at ±2 it just touches the threshold.
  for (int eighths = -3; eighths <= 3; ++eighths) {
    const double mean = grounds.threshold + eighths / 8.0;
    grounds.interval = {mean, mean - 0.25, mean + 0.25, 10};
    std::string expected = eighths == 3 ? "supported" : "inconclusive";
    if (eighths == -3 && grounds.seeds > 1) expected = "contradicted";
    const Verdict verdict = trial.code.judge(grounds);
    trial.expect(name_of(verdict.outcome) == expected &&
                     verdict.reasons.empty() == (expected != "inconclusive"),
                 fmt::format("{} ± 0.25 against {} is {}", mean, grounds.threshold, expected));
    for (std::size_t flaw = 0; flaw < flaws.size(); ++flaw) {
      Grounds weak = grounds;
      flaws[flaw](weak, weak.trainings[flawed]);
      const Verdict open = trial.code.judge(weak);
      trial.expect(name_of(open.outcome) == "inconclusive" && !open.reasons.empty(),
                   fmt::format("flaw {} alone leaves the verdict open, with a reason", flaw + 1));
    }
  }
}

}  // namespace

std::vector<Claim> conclusion_claims() {
  return {{.id = "conclusion-terms",
           .labels = {"sec:results-discussion", "sec:ablation"},
           .statement = "Each conclusion compares the rows that it names, paired by image and "
                        "seed. The paper's printed tables meet all six that are put down to it.",
           .rests_on = {"table-rows", "intervals", "verdict-rule"},
           .test = conclusion_terms,
           .cases = 10},
          {.id = "intervals",
           .labels = {"sec:results-discussion"},
           .statement =
               "A difference has a 95% t interval from the variance over patients and over seeds.",
           .test = intervals,
           .tolerance = {1e-5,
                         "the product's quadrature errs by up to 1e-6 just above one degree of "
                         "freedom, where its density has a cusp"},
           .cases = 40},
          {.id = "verdict-rule",
           .labels = {"sec:results-discussion"},
           .statement = "A conclusion is supported or contradicted only by a whole interval from "
                        "sound trainings on real images, and contradicted only over several seeds.",
           .test = verdict_rule,
           .tolerance = kExact,
           .cases = 40}};
}

}  // namespace elipps::claims

// The files of a study: plan.json, runs/ID.json and tables.json.
#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "elipps/core/io/settings/profile.h"
#include "elipps/core/methods/search.h"
#include "elipps/core/protocol/results.h"
#include "elipps/core/protocol/verdict.h"
#include "elipps/reports/provenance.h"

namespace elipps {

struct SplitSummary {
  std::size_t images = 0;
  double sinogram_scale = 0;
  double mean_line_integral = 0;
};

struct DataSummary {
  std::string kind;
  std::string description;
  bool is_lodopab = false;
  std::vector<std::string> notes;
  SplitSummary train;
  SplitSummary test;
  std::vector<std::int64_t> test_patients;  // empty if they are not known
};

struct PlanReport {
  std::optional<Json> request;  // changes to settings, as they were given; not in early plans
  // Set where the image scale is "auto". The plans of commit 3c5cf4d lack it, and meant 1 by that.
  std::optional<bool> scales_images;
  DataSummary data;
};

Json json_of(const Provenance& provenance, const PlanReport& plan);
std::pair<Provenance, PlanReport> read_plan_report(const std::filesystem::path& file);

// Each list has an entry for each snapshot.
struct RunHistory {
  std::vector<long> step;
  std::vector<double> epoch;
  std::vector<double> loss;
  std::vector<double> psnr;
  std::vector<double> ssim;
  // On S. They are empty unless the profile holds images out, and the second also needs views.
  std::vector<double> held_out_loss;
  std::vector<double> held_out_ramp_loss;
};

// Each list has an entry for each test image.
struct ImageScores {
  std::vector<double> psnr;
  std::vector<double> ssim;
};

struct RunReport {
  std::string id;
  Run run;
  std::string commit;
  bool dirty = false;
  std::optional<std::string> device;  // of a network; not in reports of release 0.1
  std::optional<RunHistory> history;  // empty if nothing was trained
  std::optional<std::string> defect;  // not in early reports
  std::optional<Tuning> tuning;
  ImageScores scores;
  std::optional<ImageScores> averaged_scores;

  bool is_defective() const { return defect && *defect != "none"; }
};

Json json_of(const RunReport& report);
RunReport read_run_report(const std::filesystem::path& file);

enum class CellVerdict { match, mismatch, not_comparable, not_run };

std::string_view name_of(Metric metric);
std::string_view name_of(CellVerdict verdict);

// A number that does not exist is NaN.
struct CellRecord {
  Table table = Table::main;
  Task task = Task::detector;
  Method method;
  Variant variant = Variant::none;
  Metric metric = Metric::psnr;
  double mean = NAN;
  double deviation = NAN;
  std::size_t images = 0;
  std::vector<double> seed_means;
  double paper_mean = NAN;
  double paper_deviation = NAN;
  CellVerdict verdict = CellVerdict::not_run;
  std::vector<std::string> differs;  // from the paper's protocol
};

struct ConclusionRecord {
  std::string id;
  std::string statement;
  bool in_paper = false;
  Task task = Task::detector;
  double difference = 0;
  double low = NAN;  // NaN, like `high`, if there is no interval
  double high = NAN;
  double threshold = 0;
  std::size_t seeds = 0;
  std::size_t patients = 0;
  bool patients_known = false;
  std::optional<std::vector<double>> late_changes;  // not in early reports
  ConclusionVerdict verdict = ConclusionVerdict::inconclusive;
  std::optional<std::vector<std::string>> reasons;  // not in early reports
};

struct TablesReport {
  DataSummary data;
  std::vector<std::string> departures;
  std::vector<CellRecord> cells;
  std::vector<ConclusionRecord> conclusions;
  std::vector<RunReport> runs;
};

struct StoredTables : TablesReport {
  Provenance provenance;
  Profile settings;
};

// For other reports that hold these.
class Fields;
void fields(Fields& field, DataSummary& data);
void fields(Fields& field, ConclusionRecord& conclusion);
Profile profile_of(const Provenance& provenance, const std::filesystem::path& file);

Json json_of(const Provenance& provenance, const TablesReport& report);
StoredTables read_tables_report(const std::filesystem::path& file);

}  // namespace elipps

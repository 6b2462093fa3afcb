#include "elipps/reports/render/table_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "elipps/reports/render/titles.h"

namespace elipps::render {
namespace {

Entry entry_of(const CellRecord& cell, Detail detail) {
  const int decimals = cell.metric == Metric::psnr ? 2 : 3;
  const bool whole = detail == Detail::whole;
  const auto figure = [&](double mean, double deviation) -> std::string {
    if (std::isnan(mean)) return "not run";
    if (!whole || std::isnan(deviation)) return fmt::format("{:.{}f}", mean, decimals);
    return fmt::format("{0:.{2}f} ± {1:.{2}f}", mean, deviation, decimals);
  };
  Entry entry{figure(cell.mean, cell.deviation)};
  if (!std::isnan(cell.paper_mean)) {
    entry.aside = (whole ? "paper " : "") + figure(cell.paper_mean, cell.paper_deviation);
  }
  if (cell.verdict == CellVerdict::mismatch) entry.aside += whole ? ", mismatch" : "!";
  if (const auto seeds = static_cast<double>(cell.seed_means.size()); whole && seeds > 1) {
    const double half =
        student_quantile(0.95, seeds - 1) * sample_deviation(cell.seed_means) / std::sqrt(seeds);
    entry.aside +=
        fmt::format("{}seeds ± {:.{}f}", entry.aside.empty() ? "" : "; ", half, decimals);
  }
  return entry;
}

std::string reasons_not_to_compare(const TablesReport& report) {
  if (count_cells(report, CellVerdict::not_comparable) == 0) return "";
  std::vector<std::string> reasons;
  if (!report.data.is_lodopab) reasons.emplace_back("stand-in data");
  if (!report.departures.empty()) reasons.emplace_back("a reduced or changed protocol");
  return fmt::format("{}", fmt::join(reasons, " and "));
}

std::string comparability(const TablesReport& report) {
  const long matches = count_cells(report, CellVerdict::match);
  const long mismatches = count_cells(report, CellVerdict::mismatch);
  std::string text;
  if (matches + mismatches > 0) {
    text = fmt::format("{} cells match the paper's and {} do not. ", matches, mismatches);
  }
  const std::string reasons = reasons_not_to_compare(report);
  if (reasons.empty()) return text;
  return text + fmt::format("With {}, {} cells are not comparable with the paper's.", reasons,
                            text.empty() ? "the" : "the other");
}

// Of ELIPPS against one other row, on each task.
std::string standing(const StoredTables& report, std::string_view conclusion) {
  std::vector<std::string> parts;
  for (const ConclusionRecord& one : report.conclusions) {
    if (one.id != conclusion) continue;
    parts.push_back(fmt::format("{:+.2f} dB", one.difference));
    if (report.settings.is_tomography()) parts.back() += fmt::format(" ({})", name_of(one.task));
  }
  return fmt::format("{}", fmt::join(parts, " and "));
}

std::string conclusions_title(const Profile& settings) {
  return settings.has_papers_problem() ? "The paper's conclusions"
                                       : "Conclusions for " + problem_title(settings);
}

std::vector<std::string> conclusion_counts(const StoredTables& report) {
  std::map<ConclusionVerdict, long> judged;
  std::vector<std::string> reasons;
  std::set<std::string> listed;
  bool is_early = false;
  for (const ConclusionRecord& conclusion : report.conclusions) {
    if (!conclusion.in_paper) continue;
    ++judged[conclusion.verdict];
    is_early |= !conclusion.reasons;
    for (const std::string& reason : reasons_of(report.settings, conclusion)) {
      if (listed.insert(reason).second) reasons.push_back(reason);
    }
  }
  if (judged.empty()) return {};
  std::vector<std::string> counts;
  counts.reserve(judged.size());
  for (const auto& [verdict, count] : judged)
    counts.push_back(fmt::format("{} {}", count, name_of(verdict)));
  std::vector<std::string> lines = {fmt::format(
      "{}{}: {}.", conclusions_title(report.settings),
      report.settings.is_tomography() ? ", counted for each task" : "", fmt::join(counts, ", "))};
  if (!reasons.empty())
    lines.push_back(fmt::format("Why inconclusive: {}.", fmt::join(reasons, "; ")));
  if (report.settings.has_papers_problem() && judged.contains(ConclusionVerdict::inconclusive) &&
      report.data.kind == "phantoms") {
    lines.emplace_back(
        "Phantoms cannot decide them. The profile deep judges them on real CT images: "
        "docs/replication.md has its verdicts, and "
        "elipps report reports/reference/deep draws its page.");
  }
  if (is_early) {
    lines.emplace_back(
        "An earlier release gave these verdicts, by the interval alone. The command that made "
        "them, run again, applies today's rule.");
  }
  if (report.provenance.seeds.size() == 1) {
    lines.emplace_back("With one seed, the intervals leave out the spread between trainings.");
  } else if (report.settings.seeds_outside_main == 1) {
    lines.emplace_back(
        "Outside the main table there is one seed, so the intervals that involve such a row leave "
        "out the spread between trainings.");
  }
  return lines;
}

std::string description_of_scan(const Profile& settings) {
  std::string text = "the set-up's own grid";
  if (const auto& scan = settings.setup.scan) {
    const Modality parts = modality_of(*scan);
    text = fmt::format("{} × {} pixels", parts.image.rows, parts.image.columns);
    if (parts.has_views) text += fmt::format(", {} views", parts.measurement_shape[0]);
    if (const auto* mri = std::get_if<MriScan>(&*scan)) {
      text += fmt::format(", one k-space line in {} and {} central ones",
                          settings.setup.sampling.stride, mri->center_lines);
    }
  }
  if (settings.noise_deviation)
    text += fmt::format(", Gaussian noise of deviation {:g}", *settings.noise_deviation);
  return text;
}

std::string table_title(const Profile& settings, Table table) {
  if (table == Table::extra)
    return settings.has_papers_problem() ? "Rows that the paper lacks" : "Further rows";
  std::string title = augmentation_words(settings, table);
  title[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(title[0])));
  return title;
}

std::string profile_and_data(const Profile& settings, const DataSummary& data,
                             std::string_view detail = "") {
  return fmt::format("Profile {}: {}{}. Data: {}; {} training and {} test images.", settings.name,
                     description_of_scan(settings), detail, data.description, data.train.images,
                     data.test.images);
}

// The paper's problem keeps the paper's layout, whatever was run.
std::vector<Task> shown_tasks(const StoredTables& report) {
  std::vector<Task> tasks = {Task::detector, Task::sparse};
  if (report.settings.has_papers_problem()) return tasks;
  std::erase_if(tasks, [&](Task task) {
    return std::none_of(report.cells.begin(), report.cells.end(),
                        [&](const CellRecord& cell) { return cell.task == task; });
  });
  return tasks;
}

std::vector<std::string> score_header(const Profile& settings, const std::vector<Task>& tasks) {
  std::vector<std::string> header = {"Method"};
  for (const Task task : tasks) {
    const std::string prefix = !settings.is_tomography() ? ""
                               : task == Task::detector  ? "Detector "
                                                         : "Sparse ";
    header.insert(header.end(), {prefix + "PSNR", prefix + "SSIM"});
  }
  return header;
}

}  // namespace

long count_cells(const TablesReport& report, CellVerdict verdict) {
  return std::count_if(report.cells.begin(), report.cells.end(),
                       [&](const CellRecord& cell) { return cell.verdict == verdict; });
}

std::string interval_of(const ConclusionRecord& conclusion) {
  if (std::isnan(conclusion.low)) return "no interval";
  return fmt::format("{:+.2f} to {:+.2f}", conclusion.low, conclusion.high);
}

std::vector<std::string> reasons_of(const Profile& settings, const ConclusionRecord& conclusion) {
  std::vector<std::string> reasons = conclusion.reasons.value_or(std::vector<std::string>());
  if (settings.is_tomography()) return reasons;
  // The verdict rule is the same for every problem, and calls each one's baseline the FBP.
  constexpr std::string_view kBaseline = "FBP";
  for (std::string& reason : reasons) {
    if (const std::size_t at = reason.find(kBaseline); at != reason.npos)
      reason.replace(at, kBaseline.size(), "initial image");
  }
  return reasons;
}

Entry difference_entry(const ConclusionRecord& conclusion) {
  return {fmt::format("{:+.2f}", conclusion.difference), interval_of(conclusion)};
}

Entry verdict_entry(const Profile& settings, const ConclusionRecord& conclusion) {
  return {.text = std::string(name_of(conclusion.verdict)),
          .aside = fmt::format("{}", fmt::join(reasons_of(settings, conclusion), "; ")),
          .is_verdict = true};
}

std::string description_of_run(const Profile& settings, const Provenance& provenance,
                               const DataSummary& data) {
  const int seeds = static_cast<int>(provenance.seeds.size());
  std::string repeats = fmt::format("{} seed{}", seeds, seeds == 1 ? "" : "s");
  if (const int fewer = settings.seeds_of(Table::extra, seeds); fewer < seeds)
    repeats += fmt::format(" in the main table and {} in the others", fewer);
  return profile_and_data(settings, data, ", " + repeats);
}

std::string origin_of_figures(const StoredTables& report) {
  std::string text = profile_and_data(report.settings, report.data);
  const std::string reasons = reasons_not_to_compare(report);
  if (!report.settings.has_papers_problem() || reasons.empty()) return text;
  return fmt::format("{} With {}, the scores are not comparable with the paper's.", text, reasons);
}

std::vector<std::string> tables_verdict(const StoredTables& report) {
  std::vector<std::string> lines = conclusion_counts(report);
  if (const std::string naive = standing(report, "beats_naive"); !naive.empty()) {
    lines.insert(lines.begin(), fmt::format("In this run ELIPPS stands at {} against naive "
                                            "training, and at {} against supervised training.",
                                            naive, standing(report, "close_to_supervised")));
  }
  if (const std::string variation = standing(report, "beats_tv"); !variation.empty()) {
    lines.insert(
        lines.begin() + 1,
        fmt::format("It stands at {} against total variation, which has no network.", variation));
  }
  const auto tuned = std::ranges::find_if(
      report.runs, [](const RunReport& run) { return run.tuning.has_value(); });
  if (tuned != report.runs.end()) {
    lines.push_back(fmt::format(
        "Windows and weights were chosen by the {} loss on S, over {} training pairs and without "
        "their ground truth.",
        tuned->tuning.value_or(Tuning()).chosen_by, tuned->tuning.value_or(Tuning()).pairs));
  }
  std::vector<std::string> defects;
  for (const RunReport& run : report.runs) {
    if (run.is_defective()) defects.push_back(fmt::format("{} ({})", run.id, *run.defect));
  }
  if (!defects.empty())
    lines.push_back(fmt::format("These networks are defective: {}.", fmt::join(defects, ", ")));
  lines.push_back(description_of_run(report.settings, report.provenance, report.data));
  if (report.settings.has_papers_problem()) lines.push_back(comparability(report));
  return lines;
}

std::vector<Grid> score_grids(const StoredTables& report, Detail detail) {
  const std::vector<Task> tasks = shown_tasks(report);
  std::vector<Grid> grids;
  for (const Table table : {Table::main, Table::ablation, Table::extra}) {
    Grid grid{table_title(report.settings, table), score_header(report.settings, tasks)};
    bool has_learned_row = false;
    for (const CellRecord& cell : report.cells) {
      if (cell.table != table) continue;
      const std::string name = method_title(report.settings, cell.method, cell.variant);
      if (grid.rows.empty() || grid.rows.back()[0].text != name) {
        grid.rows.emplace_back(grid.header.size(), Entry{"not run"})[0].text = name;
      }
      const auto pair = std::find(tasks.begin(), tasks.end(), cell.task) - tasks.begin();
      grid.rows.back()[1 + 2 * pair + (cell.metric == Metric::ssim)] = entry_of(cell, detail);
      has_learned_row |= cell.method.learns_from != LearnsFrom::nothing && !std::isnan(cell.mean);
    }
    if (has_learned_row || (grids.empty() && !grid.rows.empty())) grids.push_back(std::move(grid));
  }
  return grids;
}

std::vector<Grid> conclusion_grids(const StoredTables& report) {
  const Profile& settings = report.settings;
  std::vector<Grid> grids = {{conclusions_title(settings)}, {"Further comparisons"}};
  for (const ConclusionRecord& one : report.conclusions) {
    Grid& grid = grids[one.in_paper ? 0 : 1];
    grid.header = {"Statement", "Task", "dB (95% interval)", "Verdict"};
    grid.rows.push_back({{one.statement},
                         {task_label(settings, one.task)},
                         difference_entry(one),
                         verdict_entry(settings, one)});
  }
  std::erase_if(grids, [](const Grid& grid) { return grid.rows.empty(); });
  return grids;
}

}  // namespace elipps::render

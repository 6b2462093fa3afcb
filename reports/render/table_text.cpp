#include "elipps/reports/render/table_text.h"

#include <fmt/format.h>

#include <set>

namespace elipps::render {
namespace {

std::string mean_and_deviation(const Json& mean, const Json& deviation, int decimals) {
  if (mean.is_null()) return "not run";
  std::string text = fmt::format("{:.{}f}", mean.get<double>(), decimals);
  if (!deviation.is_null()) text += fmt::format(" ± {:.{}f}", deviation.get<double>(), decimals);
  return text;
}

Entry entry_of(const Json& cell, Detail detail) {
  const int decimals = cell.at("metric") == "psnr" ? 2 : 3;
  const bool whole = detail == Detail::whole;
  const auto figure = [&](const char* mean, const char* deviation) {
    return mean_and_deviation(cell.at(mean), whole ? cell.at(deviation) : Json(), decimals);
  };
  Entry entry{figure("mean", "std")};
  if (!cell.at("paper_mean").is_null()) {
    entry.aside = (whole ? "paper " : "") + figure("paper_mean", "paper_std");
  }
  if (cell.at("verdict") == "mismatch") entry.aside += whole ? ", mismatch" : "!";
  return entry;
}

std::string comparability(const Json& report) {
  const Json& cells = report.at("cells");
  const long matches = count_where(cells, "verdict", "match");
  const long mismatches = count_where(cells, "verdict", "mismatch");
  std::string text;
  if (matches + mismatches > 0) {
    text = fmt::format("{} cells match the paper's and {} do not. ", matches, mismatches);
  }
  if (count_where(cells, "verdict", "not_comparable") == 0) return text;
  std::vector<std::string> reasons;
  if (report.at("data").at("is_lodopab") != true) reasons.emplace_back("stand-in data");
  if (!report.at("departures").empty()) reasons.emplace_back("a reduced or changed protocol");
  if (reasons.empty()) return text;
  return text + fmt::format("With {}, {} cells are not comparable with the paper's.",
                            fmt::join(reasons, " and "), text.empty() ? "the" : "the other");
}

// Of ELIPPS against one other row, on each task.
std::string standing(const Json& report, const char* conclusion) {
  std::vector<std::string> parts;
  for (const Json& one : report.at("conclusions")) {
    if (one.at("id") != conclusion) continue;
    parts.push_back(
        fmt::format("{:+.2f} dB ({})", one.at("difference").get<double>(), text_at(one, "task")));
  }
  return fmt::format("{}", fmt::join(parts, " and "));
}

std::vector<std::string> conclusion_counts(const Json& report) {
  Json judged = Json::array();
  std::vector<std::string> reasons;
  std::set<std::string> listed;
  for (const Json& conclusion : report.at("conclusions")) {
    if (conclusion.at("in_paper") != true) continue;
    judged.push_back(conclusion);
    for (const std::string& reason : reasons_of(conclusion)) {
      if (listed.insert(reason).second) reasons.push_back(reason);
    }
  }
  if (judged.empty()) return {};
  std::vector<std::string> counts;
  for (const char* verdict : {"supported", "inconclusive", "contradicted"}) {
    const long count = count_where(judged, "verdict", verdict);
    if (count > 0) counts.push_back(fmt::format("{} {}", count, verdict));
  }
  std::vector<std::string> lines = {
      fmt::format("The paper's conclusions, counted for each task: {}.", fmt::join(counts, ", "))};
  if (!reasons.empty())
    lines.push_back(fmt::format("Why inconclusive: {}.", fmt::join(reasons, "; ")));
  if (!judged[0].contains("reasons")) {
    lines.emplace_back(
        "An earlier release gave these verdicts, by the interval alone. The command that made "
        "them, run again, applies today's rule.");
  }
  if (report.at("provenance").at("seeds").size() == 1) {
    lines.emplace_back("With one seed, the intervals leave out the spread between trainings.");
  }
  return lines;
}

std::string description_of_run(const Json& report) {
  const Json& settings = report.at("provenance").at("settings");
  const Json& geometry = settings.at("geometry");
  const Json& data = report.at("data");
  const std::size_t seeds = report["provenance"].at("seeds").size();
  return fmt::format(
      "Profile {0}: {1} × {1} pixels, {2} views, {3} seed{4}. Data: {5}; {6} training "
      "and {7} test images.",
      text_at(settings, "name"), geometry.at("image_size").get<int>(),
      geometry.at("angles").get<int>(), seeds, seeds == 1 ? "" : "s", text_at(data, "description"),
      data.at("train").at("images").get<int>(), data.at("test").at("images").get<int>());
}

}  // namespace

std::string interval_of(const Json& conclusion) {
  if (conclusion.at("low").is_null()) return "no interval";
  return fmt::format("{:+.2f} to {:+.2f}", conclusion["low"].get<double>(),
                     conclusion.at("high").get<double>());
}

std::vector<std::string> reasons_of(const Json& conclusion) {
  return conclusion.value("reasons", std::vector<std::string>());
}

std::vector<std::string> tables_verdict(const Json& report) {
  std::vector<std::string> lines = conclusion_counts(report);
  if (const std::string naive = standing(report, "beats_naive"); !naive.empty()) {
    lines.insert(lines.begin(), fmt::format("In this run ELIPPS stands at {} against naive "
                                            "training, and at {} against supervised training.",
                                            naive, standing(report, "close_to_supervised")));
  }
  std::vector<std::string> defects;
  for (const Json& run : report.at("runs")) {
    const std::string defect = run.value("defect", "none");
    if (defect != "none") defects.push_back(fmt::format("{} ({})", text_at(run, "id"), defect));
  }
  if (!defects.empty())
    lines.push_back(fmt::format("These networks are defective: {}.", fmt::join(defects, ", ")));
  lines.insert(lines.end(), {description_of_run(report), comparability(report)});
  return lines;
}

std::vector<Grid> score_grids(const Json& report, Detail detail) {
  std::vector<Grid> grids;
  for (const auto& [table, title] : {std::pair{"main", "With D4 augmentation"},
                                     {"ablation", "Without augmentation"},
                                     {"extra", "Rows that the paper lacks"}}) {
    Grid grid{title, {"Method", "Detector PSNR", "Detector SSIM", "Sparse PSNR", "Sparse SSIM"}};
    bool has_learned_row = false;
    for (const Json& cell : report.at("cells")) {
      if (cell.at("table") != table) continue;
      const std::string name = method_title(cell);
      if (grid.rows.empty() || grid.rows.back()[0].text != name) {
        grid.rows.emplace_back(5, Entry{"not run"})[0].text = name;
      }
      grid.rows.back()[1 + 2 * (cell.at("task") == "sparse") + (cell.at("metric") == "ssim")] =
          entry_of(cell, detail);
      has_learned_row |= cell["method"] != "fbp" && !cell["mean"].is_null();
    }
    if (has_learned_row || grids.empty()) grids.push_back(std::move(grid));
  }
  return grids;
}

std::vector<Grid> conclusion_grids(const Json& report) {
  std::vector<Grid> grids = {{"The paper's conclusions"}, {"Further comparisons"}};
  for (const Json& one : report.at("conclusions")) {
    Grid& grid = grids[one.at("in_paper") == true ? 0 : 1];
    grid.header = {"Statement", "Task", "dB (95% interval)", "Verdict"};
    grid.rows.push_back(
        {{text_at(one, "statement")},
         {text_at(one, "task")},
         {fmt::format("{:+.2f}", one.at("difference").get<double>()), interval_of(one)},
         {text_at(one, "verdict"), fmt::format("{}", fmt::join(reasons_of(one), "; ")), true}});
  }
  std::erase_if(grids, [](const Grid& grid) { return grid.rows.empty(); });
  return grids;
}

}  // namespace elipps::render

#include "elipps/reports/render/digests.h"

#include <fmt/format.h>

#include <algorithm>

namespace elipps::render {
namespace {

long count_where(const Json& items, const char* key, const Json& value) {
  return std::count_if(items.begin(), items.end(),
                       [&](const Json& item) { return item.at(key) == value; });
}

std::string mean_and_deviation(const Json& mean, const Json& deviation, int decimals) {
  if (mean.is_null()) return "not run";
  std::string text = fmt::format("{:.{}f}", mean.get<double>(), decimals);
  if (!deviation.is_null()) text += fmt::format(" ± {:.{}f}", deviation.get<double>(), decimals);
  return text;
}

Entry entry_of(const Json& cell) {
  const int decimals = cell.at("metric") == "psnr" ? 2 : 3;
  Entry entry{mean_and_deviation(cell.at("mean"), cell.at("std"), decimals)};
  if (!cell.at("paper_mean").is_null()) {
    entry.aside = "paper " + mean_and_deviation(cell["paper_mean"], cell.at("paper_std"), decimals);
  }
  if (cell.at("verdict") == "mismatch") entry.aside += ", mismatch";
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

}  // namespace

std::string text_at(const Json& object, const char* key) { return object.at(key); }

std::string task_title(const std::string& task) {
  return task == "detector" ? "Detector upscaling" : "Sparse view";
}

std::string method_title(const Json& cell) {
  const std::map<std::string, std::string> titles = {
      {"fbp", "FBP"},
      {"naive", "Naive"},
      {"naive_tta", "Naive + TTA"},
      {"elipps", "ELIPPS"},
      {"supervised", "Supervised"},
      {"supervised_tta", "Supervised + TTA"},
      {"ramp", "ramp loss"},
      {"random_orientation", "one random orientation"},
      {"weighted_mask", "weighted mask"},
      {"thinning", "one thinned scan"},
      {"bias_corrected", "bias-corrected target"}};
  std::vector<std::string> parts;
  for (const char* key : {"method", "loss", "variant"}) {
    const std::string name = cell.at(key);
    if (name != "plain" && name != "none")
      parts.push_back(titles.contains(name) ? titles.at(name) : name);
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::vector<std::string> claims_verdict(const Json& report) {
  const Json& claims = report.at("claims");
  long cases = 0;
  for (const Json& claim : claims) cases += claim.at("cases").get<long>();
  std::vector<std::string> lines = {fmt::format(
      "Of {} claims, tested on {} cases: {} hold, {} are refuted, {} failed, {} were not run.",
      claims.size(), cases, count_where(claims, "verdict", "holds"),
      count_where(claims, "verdict", "refuted"), count_where(claims, "verdict", "failed"),
      count_where(claims, "verdict", "not_run"))};
  if (report.contains("mutants")) {
    long dropped = 0;
    long needed = 0;
    for (const Json& claim : claims) {
      dropped += static_cast<long>(claim.at("hypotheses").size());
      for (const Json& one : claim["hypotheses"]) needed += !one.at("counterexample").is_null();
    }
    lines.push_back(fmt::format(
        "{} of {} injected faults were caught. Of {} hypotheses dropped in turn, {} gave a "
        "counterexample.",
        count_where(report["mutants"], "killed", true), report["mutants"].size(), dropped, needed));
  }
  for (const Json& problem : report.at("problems")) {
    lines.push_back("Problem: " + problem.get<std::string>());
  }
  return lines;
}

std::vector<std::string> tables_verdict(const Json& report) {
  const Json& settings = report.at("provenance").at("settings");
  const Json& geometry = settings.at("geometry");
  const Json& data = report.at("data");
  const std::size_t seeds = report["provenance"].at("seeds").size();
  std::vector<std::string> lines = {
      fmt::format("Profile {0}: {1} × {1} pixels, {2} views, {3} seed{4}. Data: {5}; {6} training "
                  "and {7} test images.",
                  text_at(settings, "name"), geometry.at("image_size").get<int>(),
                  geometry.at("angles").get<int>(), seeds, seeds == 1 ? "" : "s",
                  text_at(data, "description"), data.at("train").at("images").get<int>(),
                  data.at("test").at("images").get<int>()),
      comparability(report)};
  Json judged = Json::array();
  for (const Json& conclusion : report.at("conclusions")) {
    if (conclusion.at("in_paper") == true) judged.push_back(conclusion);
  }
  if (!judged.empty()) {
    lines.push_back(fmt::format(
        "The paper's conclusions, counted for each task: {} supported, {} inconclusive, {} "
        "contradicted.{}",
        count_where(judged, "verdict", "supported"), count_where(judged, "verdict", "inconclusive"),
        count_where(judged, "verdict", "contradicted"),
        seeds == 1 ? " With one seed, the intervals leave out the spread between trainings." : ""));
  }
  return lines;
}

std::vector<Grid> score_grids(const Json& report) {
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
          entry_of(cell);
      has_learned_row |= cell["method"] != "fbp" && !cell["mean"].is_null();
    }
    if (has_learned_row || grids.empty()) grids.push_back(std::move(grid));
  }
  return grids;
}

std::vector<Grid> conclusion_grids(const Json& report) {
  std::vector<Grid> grids = {{"The paper's conclusions"}, {"Further comparisons"}};
  for (const Json& one : report.at("conclusions")) {
    const std::string interval = one.at("low").is_null()
                                     ? "no interval"
                                     : fmt::format("{:+.2f} to {:+.2f}", one["low"].get<double>(),
                                                   one.at("high").get<double>());
    Grid& grid = grids[one.at("in_paper") == true ? 0 : 1];
    grid.header = {"Statement", "Task", "dB (95% interval)", "Verdict"};
    grid.rows.push_back({{text_at(one, "statement")},
                         {text_at(one, "task")},
                         {fmt::format("{:+.2f}", one.at("difference").get<double>()), interval},
                         {text_at(one, "verdict"), "", true}});
  }
  std::erase_if(grids, [](const Grid& grid) { return grid.rows.empty(); });
  return grids;
}

std::vector<std::string> check_verdict(const Json& report) {
  std::vector<std::string> lines = {text_at(report.at("applies"), "text")};
  for (const Json& condition : report.at("conditions")) {
    if (!condition.contains("advice")) continue;
    lines.push_back(fmt::format("{}: {}. {}", text_at(condition, "id"),
                                text_at(condition, "witness"), text_at(condition, "advice")));
  }
  return lines;
}

Grid condition_grid(const Json& report) {
  Grid grid{"Conditions", {"Condition", "Verdict", "Evidence"}};
  for (const Json& condition : report.at("conditions")) {
    grid.rows.push_back({{text_at(condition, "statement")},
                         {text_at(condition, "verdict"), "", true},
                         {text_at(condition, "evidence")}});
  }
  return grid;
}

}  // namespace elipps::render

#include "elipps/reports/render/digests.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace elipps::render {

long count_where(const Json& items, const char* key, const Json& value) {
  return std::count_if(items.begin(), items.end(),
                       [&](const Json& item) { return item.at(key) == value; });
}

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

std::vector<std::string> places_of(const Json& item) {
  return item.value("paper_numbers", item.at("paper_labels"));
}

std::string claim_title(const Json& claim) {
  return places_of(claim).at(0) + ", " + text_at(claim, "id");
}

std::vector<Json> findings_by_consequence(const Json& report) {
  std::vector<Json> findings;
  for (const Json& claim : report.at("claims")) {
    if (claim.contains("finding") && claim.at("verdict") != "failed") findings.push_back(claim);
  }
  const auto rank = [](const Json& claim) {
    const std::string subject = claim.value("bears_on", "");
    return std::tuple(subject != "experiments", subject != "theory",
                      claim.at("verdict") != "refuted");
  };
  std::stable_sort(findings.begin(), findings.end(),
                   [&](const Json& a, const Json& b) { return rank(a) < rank(b); });
  return findings;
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
      for (const Json& one : claim.at("hypotheses")) {
        dropped += !one.contains("argument");
        needed += !one.at("counterexample").is_null();
      }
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

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "elipps/reports/render/evaluation_text.h"
#include "elipps/reports/render/formulas.h"
#include "elipps/reports/render/render.h"
#include "elipps/reports/render/sensitivity_text.h"
#include "elipps/reports/render/table_text.h"
#include "elipps/reports/render/titles.h"
#include "elipps/reports/render/verdict_text.h"

namespace elipps {

using namespace render;

namespace {

std::string paragraph(const std::vector<std::string>& sentences) {
  std::string text;
  for (const std::string& sentence : sentences) text += wrapped(sentence);
  return text;
}

// Each statement once, with a line for each task. The reasons are numbered, since most repeat.
std::string conclusions_text(const StoredTables& report) {
  const Profile& settings = report.settings;
  std::string text;
  std::string heading;
  std::vector<std::string> notes;
  for (const ConclusionRecord& one : report.conclusions) {
    const bool is_addition = !one.in_paper && settings.has_papers_problem();
    const std::string statement = one.statement + (is_addition ? " (not in the paper)" : "");
    if (statement != heading) text += "  " + (heading = statement) + '\n';
    text += fmt::format("    {:<9} {:+6.2f} {:<19} {}", task_label(settings, one.task),
                        one.difference, "(" + interval_of(one) + ")", name_of(one.verdict));
    for (const std::string& reason : reasons_of(settings, one)) {
      const auto place = std::find(notes.begin(), notes.end(), reason) - notes.begin();
      if (place == std::ssize(notes)) notes.push_back(reason);
      text += fmt::format(" [{}]", place + 1);
    }
    text += '\n';
  }
  for (std::size_t i = 0; i < notes.size(); ++i)
    text += fmt::format("  [{}] {}\n", i + 1, notes[i]);
  return text.empty() ? "" : "Differences in PSNR, with 95% intervals\n" + text + '\n';
}

}  // namespace

std::string summarize_claims(const ClaimsReport& report) {
  std::string text = paragraph(claims_verdict(report));
  for (const ClaimRecord& claim : report.claims) {
    if (claim.verdict == ClaimVerdict::refuted) {
      text += wrapped(
          fmt::format("refuted {}: {}", claim_title(claim), without_dollars(claim.statement)));
    }
    if (!claim.failure) continue;
    const ClaimFailure& failure = *claim.failure;
    text += fmt::format("FAILED   {}: {}\n", claim_title(claim), failure.message);
    for (const auto& [label, content] : {std::pair{"shrunk input", failure.input},
                                         {"case", failure.exhibit},
                                         {"replay", failure.replay}}) {
      if (!content.empty()) text += fmt::format("  {}: {}\n", label, content);
    }
  }
  return text;
}

std::string summarize_code(const ClaimsReport& report, const std::vector<SourceLine>& functions) {
  const auto list = [&](const char* heading, const std::vector<std::string>& ids) {
    std::string text = ids.empty() ? "" : fmt::format("  {}\n", heading);
    for (const ClaimRecord& claim : report.claims) {
      if (std::find(ids.begin(), ids.end(), claim.id) == ids.end()) continue;
      text += fmt::format("    {}: {}\n", claim_title(claim), name_of(claim.verdict));
    }
    return text;
  };
  std::string text;
  for (const IndexedFunction& function : report.code_index.value()) {
    const auto is_here = [&](const SourceLine& place) {
      return place.file == function.file && place.line == function.line;
    };
    if (std::none_of(functions.begin(), functions.end(), is_here)) continue;
    text += fmt::format("{}:{} {}", function.file, function.line, function.name);
    text += function.claims.empty() ? ": no statement is traced to it\n"
                                    : '\n' + list("is run by", function.claims) +
                                          list("and on those rest", function.further_claims);
  }
  return text + wrapped(index_verdict(report));
}

std::string summarize_tables(const StoredTables& report) {
  const bool compares = report.settings.has_papers_problem();
  std::string text = compares ? "" : "ELIPPS on " + problem_title(report.settings) + "\n\n";
  text += paragraph(tables_verdict(report)) + "\nMeans over the test images";
  if (compares) text += ", with the paper's in brackets";
  if (count_cells(report, CellVerdict::mismatch) > 0) text += "; ! marks a mismatch";
  text += ".\n";
  for (const Grid& grid : score_grids(report, Detail::brief)) text += as_text(grid);
  return text + conclusions_text(report);
}

std::string summarize_sensitivity(const StoredSensitivity& report) {
  std::string text = as_text(effect_grid(report));
  for (const std::string& line : sensitivity_verdict(report)) text += wrapped(line);
  return text;
}

std::string summarize_training(const TrainReport& report) {
  std::string text = report.validation ? as_text(ranking_grid(report.validation->evaluation)) : "";
  for (const std::string& line : training_verdict(report)) text += line + '\n';
  return text;
}

std::string summarize_evaluation(const Evaluation& evaluation) {
  return as_text(ranking_grid(evaluation)) + paragraph(evaluation_verdict(evaluation)) +
         paragraph(evaluation.limits);
}

std::string summarize_check(const CheckReport& report) {
  return as_text(condition_grid(report)) +
         fmt::format("{}\n", fmt::join(check_verdict(report), "\n"));
}

}  // namespace elipps

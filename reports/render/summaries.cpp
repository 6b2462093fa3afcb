#include <fmt/format.h>

#include <algorithm>

#include "elipps/reports/render/formulas.h"
#include "elipps/reports/render/render.h"
#include "elipps/reports/render/table_text.h"

namespace elipps {

using namespace render;

namespace {

std::string paragraph(const std::vector<std::string>& sentences) {
  std::string text;
  for (const std::string& sentence : sentences) text += wrapped(sentence);
  return text;
}

// Each statement once, with a line for each task. The reasons are numbered, since most repeat.
std::string conclusions_text(const Json& conclusions) {
  std::string text;
  std::string heading;
  std::vector<std::string> notes;
  for (const Json& one : conclusions) {
    const std::string statement =
        text_at(one, "statement") + (one.at("in_paper") == true ? "" : " (not in the paper)");
    if (statement != heading) text += "  " + (heading = statement) + '\n';
    text += fmt::format("    {:<9} {:+6.2f} {:<19} {}", text_at(one, "task"),
                        one.at("difference").get<double>(), "(" + interval_of(one) + ")",
                        text_at(one, "verdict"));
    for (const std::string& reason : reasons_of(one)) {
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

std::string summarize_claims(const Json& report) {
  std::string text = paragraph(claims_verdict(report));
  for (const Json& claim : report.at("claims")) {
    const std::string verdict = claim.at("verdict");
    if (verdict == "refuted") {
      text += wrapped(fmt::format("refuted {}: {}", claim_title(claim),
                                  without_dollars(claim.at("statement"))));
    }
    if (verdict != "failed") continue;
    const Json& failure = claim.at("failure");
    text += fmt::format("FAILED   {}: {}\n", claim_title(claim), text_at(failure, "message"));
    for (const auto& [label, key] :
         {std::pair{"shrunk input", "input"}, {"case", "exhibit"}, {"replay", "replay"}}) {
      if (!text_at(failure, key).empty())
        text += fmt::format("  {}: {}\n", label, text_at(failure, key));
    }
  }
  return text;
}

std::string summarize_tables(const Json& report) {
  std::string text = paragraph(tables_verdict(report)) +
                     "\nMeans over the test images, with the paper's in brackets";
  if (count_where(report.at("cells"), "verdict", "mismatch") > 0) text += "; ! marks a mismatch";
  text += ".\n";
  for (const Grid& grid : score_grids(report, Detail::brief)) text += as_text(grid);
  return text + conclusions_text(report.at("conclusions"));
}

std::string summarize_check(const Json& report) {
  return as_text(condition_grid(report)) +
         fmt::format("{}\n", fmt::join(check_verdict(report), "\n"));
}

}  // namespace elipps

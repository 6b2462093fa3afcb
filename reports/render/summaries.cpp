#include <fmt/format.h>

#include "elipps/reports/render/digests.h"
#include "elipps/reports/render/render.h"

namespace elipps {

using namespace render;

std::string summarize_claims(const Json& report) {
  std::string text;
  for (const Json& claim : report.at("claims")) {
    const std::string verdict = claim.at("verdict");
    if (verdict == "refuted") {
      text += fmt::format("refuted  {}: {}\n", text_at(claim, "id"), text_at(claim, "statement"));
    }
    if (verdict != "failed") continue;
    const Json& failure = claim.at("failure");
    text += fmt::format("FAILED   {}: {}\n", text_at(claim, "id"), text_at(failure, "message"));
    for (const auto& [label, key] :
         {std::pair{"shrunk input", "input"}, {"case", "exhibit"}, {"replay", "replay"}}) {
      if (!text_at(failure, key).empty())
        text += fmt::format("  {}: {}\n", label, text_at(failure, key));
    }
  }
  return text + fmt::format("{}\n", fmt::join(claims_verdict(report), "\n"));
}

std::string summarize_tables(const Json& report) {
  std::string text;
  for (const Grid& grid : score_grids(report)) text += as_text(grid);
  for (const Grid& grid : conclusion_grids(report)) text += as_text(grid);
  return text + fmt::format("{}\n", fmt::join(tables_verdict(report), "\n"));
}

std::string summarize_check(const Json& report) {
  return as_text(condition_grid(report)) +
         fmt::format("{}\n", fmt::join(check_verdict(report), "\n"));
}

}  // namespace elipps

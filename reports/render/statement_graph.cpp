#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "elipps/reports/render/formulas.h"
#include "elipps/reports/render/graph_layout.h"
#include "elipps/reports/render/sections.h"
#include "elipps/reports/render/verdict_text.h"

namespace elipps::render {
namespace {

constexpr int kLeastColumns = 7;
constexpr double kBoxWidth = 116;
constexpr double kBoxHeight = 27;
constexpr double kColumnStep = 144;
constexpr double kRowStep = 32;
constexpr std::size_t kLettersInBox = 23;

// The mark and the outline say what the colour says.
struct Standing {
  const char* name;
  const char* mark;
  const char* fill;
  const char* outline;
};

constexpr std::array<Standing, 5> kStandings = {{
    {"proved", "✓", "#bfe6c9", R"(stroke="#14532d" stroke-width="2")"},
    {"tested", "○", "#eaf1fa", R"(stroke="#7d93b2")"},
    {"refuted", "✗", "#fdd9a0", R"(stroke="#713f12" stroke-width="2" stroke-dasharray="5 2")"},
    {"failed", "!", "#fbc4bf", R"(stroke="#7f1d1d" stroke-width="3")"},
    {"not run", "–", "#ffffff", R"(stroke="#566173" stroke-dasharray="1 2")"},
}};

const Standing& standing_of(const ClaimRecord& claim) {
  if (has_failed_proof(claim)) return kStandings[3];
  return kStandings.at(is_proved(claim) ? 0 : 1 + static_cast<std::size_t>(claim.verdict));
}

std::string box(const Standing& standing, double x, double y, double width, double height) {
  return fmt::format(
      R"(<rect x="{:.1f}" y="{:.1f}" width="{}" height="{}" rx="4" style="fill:{}" {}/>)", x, y,
      width, height, standing.fill, standing.outline);
}

// It holds the arrows that lead to it, so that they stand out with it under the pointer.
std::string node(const ClaimRecord& claim, const Spot& spot, const std::string& arrows) {
  const Standing& standing = standing_of(claim);
  const double x = spot.column * kColumnStep;
  const double y = spot.y * kRowStep - kBoxHeight / 2;
  const std::string id = claim.id.size() <= kLettersInBox
                             ? claim.id
                             : fmt::format("{:.{}}…", claim.id, kLettersInBox - 2);
  return fmt::format(
      R"(<a href="#claim-{}" data-status="{}"><title>{}, {}: {}</title>{})"
      R"(<text class="number" x="{:.1f}" y="{:.1f}">{} {}</text><text x="{:.1f}" y="{:.1f}">{}</text></a>)"
      "\n",
      html_text(claim.id), standing.name, html_text(claim_title(claim)), standing.name,
      html_text(without_dollars(claim.statement)),
      arrows + box(standing, x, y, kBoxWidth, kBoxHeight), x + 4, y + 11.5, standing.mark,
      html_text(claim.places.shown().at(0)), x + 4, y + 22.5, html_text(id));
}

std::string arrow(const std::vector<Spot>& spots) {
  if (spots.empty()) return "";
  std::string path =
      fmt::format("M{} {:.1f}", spots[0].column * kColumnStep + kBoxWidth, spots[0].y * kRowStep);
  for (std::size_t i = 1; i < spots.size(); ++i) {
    const double x = spots[i].column * kColumnStep;
    const double bend = x - (kColumnStep - kBoxWidth) / 2;
    path += fmt::format("C{0} {1:.1f} {0} {2:.1f} {3} {2:.1f}", bend, spots[i - 1].y * kRowStep,
                        spots[i].y * kRowStep, x);
    path += i + 1 < spots.size() ? fmt::format("h{}", kBoxWidth) : "m-4 -2.5l4 2.5l-4 2.5";
  }
  return fmt::format(R"(<path d="{}" fill="none" stroke="#76839a"/>)", path);
}

std::string legend(const ClaimsReport& report) {
  std::string svg;
  double x = 0;
  for (const Standing& standing : kStandings) {
    const auto count =
        std::count_if(report.claims.begin(), report.claims.end(),
                      [&](const auto& claim) { return &standing_of(claim) == &standing; });
    if (count == 0 && &standing >= &kStandings[3]) continue;
    svg += box(standing, x, -34, kBoxWidth, 18) +
           fmt::format(R"(<text class="number" x="{}" y="-21.5">{} {}: {}</text>)", x + 4,
                       standing.mark, standing.name, count);
    x += kColumnStep;
  }
  return svg;
}

}  // namespace

std::string statement_graph(const ClaimsReport& report) {
  std::map<std::string, std::size_t> index_of;
  for (std::size_t i = 0; i < report.claims.size(); ++i) index_of[report.claims[i].id] = i;
  Edges edges;
  for (std::size_t i = 0; i < report.claims.size(); ++i) {
    for (const std::string& id : report.claims[i].rests_on) {
      if (index_of.contains(id)) edges.emplace_back(index_of[id], i);
    }
  }
  const GraphLayout layout = lay_out(report.claims.size(), edges, kLeastColumns);
  std::string svg = legend(report);
  std::vector<std::string> arrows(report.claims.size());
  for (std::size_t i = 0; i < edges.size(); ++i) arrows[edges[i].second] += arrow(layout.edges[i]);
  for (std::size_t i = 0; i < report.claims.size(); ++i)
    svg += node(report.claims[i], layout.nodes[i], arrows[i]);
  return fmt::format(
      R"(<figure class="graph"><figcaption>The paper's statements<small>An arrow leads to a claim )"
      R"(from one that it rests on, and a box opens its claim. A claim is proved if a prover )"
      R"(accepted each of its proofs in this run, within what they assume.</small></figcaption>)"
      R"(<div class="scroll"><svg viewBox="-2 -38 {} {:.0f}">{}</svg></div></figure>)",
      (layout.columns - 1) * kColumnStep + kBoxWidth + 4, layout.rows * kRowStep + 40, svg);
}

}  // namespace elipps::render

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <cmath>

#include "elipps/reports/render/formulas.h"
#include "elipps/reports/render/sections.h"
#include "elipps/reports/render/verdict_text.h"

namespace elipps::render {
namespace {

std::string claim_link(const std::string& id) {
  return fmt::format(R"(<a href="#claim-{0}">{0}</a>)", html_text(id));
}

std::string labels_of(const PaperPlaces& places) {
  std::string html = html_text(fmt::format("{}", fmt::join(places.shown(), ", ")));
  const std::size_t subscript = html.find("_W)");  // of (A7_W)
  return subscript == html.npos ? html : html.replace(subscript, 2, "<sub>W</sub>");
}

// A term and its description, or nothing if that is empty.
std::string field(const char* term, const std::string& html) {
  return html.empty() ? "" : fmt::format("<dt>{}</dt><dd>{}</dd>", term, html);
}

template <class Items, class Render>
std::string list_of(const Items& items, Render render) {
  std::string html;
  for (const auto& item : items) html += "<li>" + render(item) + "</li>";
  return html.empty() ? "" : "<ul>" + html + "</ul>";
}

std::string failing_case(const FailingCase& failing) {
  return fmt::format("<pre>{}\n{}\n{}</pre>", html_text(failing.message), html_text(failing.input),
                     html_text(failing.exhibit));
}

std::string hypothesis_item(const HypothesisRecord& hypothesis) {
  std::string text = typeset(hypothesis.text);
  if (hypothesis.argument) {
    return fmt::format("<details><summary>{}: not needed, by an argument</summary>{}</details>",
                       text, typeset(*hypothesis.argument));
  }
  if (!hypothesis.search) return text;
  const CounterexampleSearch& search = *hypothesis.search;
  if (!search.counterexample)
    return fmt::format("{}: without it, no counterexample in {} cases", text, search.cases);
  return fmt::format("<details><summary>{}: needed</summary>{}</details>", text,
                     failing_case(*search.counterexample));
}

std::string place_of(const SourceLine& place) {
  return fmt::format("{}:{}", html_text(place.file), place.line);
}

std::string evidence_of(const ClaimRecord& claim) {
  return fmt::format("Cases: {}. Comparisons: {}. Worst residual {:.2g}, tolerance {:.2g}: {}.",
                     claim.cases, claim.comparisons,
                     std::isnan(claim.worst_residual) ? HUGE_VAL : claim.worst_residual,
                     claim.tolerance, html_text(claim.tolerance_reason));
}

std::string code_fields(const std::vector<LinkedCode>& places) {
  const auto those_with = [&](std::optional<bool> ran) {
    std::vector<LinkedCode> chosen = places;
    std::erase_if(chosen, [&](const LinkedCode& code) { return code.ran != ran; });
    return list_of(chosen, [](const LinkedCode& code) {
      return fmt::format("<details><summary>{}</summary><pre>{}</pre></details>", place_of(code),
                         html_text(code.excerpt));
    });
  };
  return field("Code that it ran", those_with(/*ran=*/true)) +
         field("Same label, not run", those_with(/*ran=*/false)) +
         field("Same label", those_with(std::nullopt));
}

// The card's id in the page is `anchor`, a hyphen and the claim's id.
std::string claim_card(const ClaimRecord& claim, const char* anchor) {
  const auto value_item = [](const auto& value) {
    return fmt::format("{} = {:.6g}", html_text(value.first), value.second);
  };
  const auto mutant_item = [](const MutantTrial& mutant) {
    return html_text(mutant.name) + (mutant.killed ? "" : ": survived");
  };
  std::string fields =
      field("Paper", labels_of(claim.places)) + field("Evidence", evidence_of(claim));
  if (claim.witness) fields += field("Witness", typeset(*claim.witness));
  if (claim.failure) {
    fields += field("Failure", failing_case(*claim.failure) + "<code>" +
                                   html_text(claim.failure->replay) + "</code>");
  }
  fields += field("Values", list_of(claim.values, value_item)) +
            field("Hypotheses", list_of(claim.hypotheses, hypothesis_item)) +
            field("Rests on", list_of(claim.rests_on, claim_link));
  if (claim.mutants) fields += field("Faults caught", list_of(*claim.mutants, mutant_item));
  if (claim.code) fields += code_fields(*claim.code);
  if (claim.test) fields += field("Test", place_of(*claim.test));
  return fmt::format(
      R"(<details class="claim" id="{6}-{0}"{4}><summary>{1} <b>{5}</b> <code>{0}</code> <span>{2}</span></summary><dl>{3}</dl></details>)"
      "\n",
      html_text(claim.id), verdict_badge(name_of(claim.verdict)), typeset(claim.statement), fields,
      claim.verdict == ClaimVerdict::failed ? " open" : "", html_text(claim.places.shown().at(0)),
      anchor);
}

std::string unchecked_item(const UncheckedRecord& item) {
  return fmt::format("{} {}<small>{}</small>", html_text(item.statement), html_text(item.reason),
                     labels_of(item.places));
}

std::string fault_item(const MutantRecord& mutant) {
  std::string killers;
  for (const std::string& id : mutant.killed_by) killers += claim_link(id) + " ";
  return fmt::format("<b>{}</b>: {}<small>{}</small>", html_text(mutant.name),
                     html_text(mutant.fault), killers.empty() ? "survived" : killers);
}

}  // namespace

std::string findings_section(const ClaimsReport& report) {
  constexpr std::array kHeadings{"Bearing on the experiments", "Bearing on the theory", "Details"};
  std::string html;
  std::optional<Consequence> subject;
  for (const ClaimRecord& claim : findings_by_consequence(report)) {
    if (claim.bears_on && claim.bears_on != subject) {
      subject = claim.bears_on;
      html += fmt::format("<h3>{}</h3>", kHeadings.at(static_cast<std::size_t>(*subject)));
    }
    html += fmt::format(
        "<div class=\"finding\"><p>{} {} {}</p><p>{}<small>{}; {}</small></p></div>",
        verdict_badge(claim.verdict == ClaimVerdict::holds ? "note" : name_of(claim.verdict)),
        typeset(claim.statement),
        claim.witness ? "<em>Witness: " + typeset(*claim.witness) + "</em>" : "",
        typeset(claim.finding.value_or("")), labels_of(claim.places), claim_link(claim.id));
  }
  if (html.empty()) return "";
  return "<p>A refuted statement is the paper's, with a witness against it. A note gives a fact "
         "that was tested, and how it relates to the text.</p>" +
         html;
}

std::string failures_section(const ClaimsReport& report) {
  std::string html;
  for (const ClaimRecord& claim : report.claims) {
    if (claim.verdict == ClaimVerdict::failed) html += claim_card(claim, "failed");
  }
  return html;
}

std::string claims_section(const ClaimsReport& report) {
  std::string html =
      "<p>A claim that holds was tested and not contradicted. That is not a proof.</p>";
  for (const ClaimRecord& claim : report.claims) html += claim_card(claim, "claim");
  html += "<h3>Not checked</h3>" + list_of(report.unchecked, unchecked_item);
  if (!report.mutants) return html;
  return html +
         "<h3>Injected faults</h3><details><summary>All faults, and the claims that catch "
         "them</summary>" +
         list_of(*report.mutants, fault_item) + "</details>";
}

}  // namespace elipps::render

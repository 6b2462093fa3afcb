#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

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

std::string claim_links(const std::vector<std::string>& ids) {
  std::string html;
  for (const std::string& id : ids) html += (html.empty() ? "" : ", ") + claim_link(id);
  return html;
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

std::string proof_item(const ProofRecord& proof) {
  std::string html =
      fmt::format("{} {}<small>{}, in {}", verdict_badge(name_of(proof.status)),
                  typeset(proof.statement), html_text(proof.prover), html_text(proof.file));
  if (proof.goals) html += fmt::format(": {} goals", *proof.goals);
  if (proof.theorems && proof.instances) {
    html += html_text(fmt::format(": {}; hypotheses met by {}", fmt::join(*proof.theorems, ", "),
                                  fmt::join(*proof.instances, ", ")));
  }
  html += "</small>";
  if (proof.reason) html += "<pre>" + html_text(*proof.reason) + "</pre>";
  if (!proof.mutant) return html;
  return html +
         fmt::format("<details><summary>Its mutant: {}</summary><pre>{}</pre></details>",
                     html_text(proof.mutant->fault),
                     html_text(fmt::format("{}", fmt::join(proof.mutant->counterexamples, "\n"))));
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
  if (claim.proofs) fields += field("Proofs", list_of(*claim.proofs, proof_item));
  fields += field("Values", list_of(claim.values, value_item)) +
            field("Hypotheses", list_of(claim.hypotheses, hypothesis_item)) +
            field("Rests on", list_of(claim.rests_on, claim_link));
  if (claim.mutants) fields += field("Faults caught", list_of(*claim.mutants, mutant_item));
  if (claim.code) fields += code_fields(*claim.code);
  if (claim.test) fields += field("Test", place_of(*claim.test));
  std::string badges = verdict_badge(name_of(claim.verdict));
  if (is_proved(claim)) badges += " " + verdict_badge("proved");
  if (has_failed_proof(claim)) badges += " " + verdict_badge("failed") + " proof";
  return fmt::format(
      R"(<details class="claim" id="{6}-{0}"{4}><summary>{1} <b>{5}</b> <code>{0}</code> <span>{2}</span></summary><dl>{3}</dl></details>)"
      "\n",
      html_text(claim.id), badges, typeset(claim.statement), fields,
      claim.verdict == ClaimVerdict::failed || has_failed_proof(claim) ? " open" : "",
      html_text(claim.places.shown().at(0)), anchor);
}

std::string unchecked_item(const UncheckedRecord& item) {
  return fmt::format("{} {}<small>{}</small>", html_text(item.statement), html_text(item.reason),
                     labels_of(item.places));
}

std::string fault_item(const MutantRecord& mutant) {
  const std::string killers = claim_links(mutant.killed_by);
  return fmt::format("<b>{}</b>: {}<small>{}</small>", html_text(mutant.name),
                     html_text(mutant.fault), killers.empty() ? "survived" : killers);
}

std::string file_entry(const std::string& file, const std::vector<IndexedFunction>& functions) {
  std::string rows;
  std::vector<std::string> others;
  for (const IndexedFunction& function : functions) {
    const std::string name =
        fmt::format("<code>{}</code>, line {}", html_text(function.name), function.line);
    if (function.claims.empty()) {
      others.push_back(name);
    } else {
      const std::string further = claim_links(function.further_claims);
      rows += fmt::format("<tr><td>{}</td><td>{}<small>{}</small></td></tr>", name,
                          claim_links(function.claims),
                          further.empty() ? "" : "Through them: " + further);
    }
  }
  if (!others.empty()) {
    rows += fmt::format("<tr><td>No statement is traced to</td><td>{}</td></tr>",
                        fmt::join(others, "; "));
  }
  return fmt::format(
      R"(<details><summary><code>{}</code>: {} of {}</summary><table class="functions">{}</table></details>)"
      "\n",
      html_text(file), functions.size() - others.size(), functions.size(), rows);
}

}  // namespace

std::string proofs_section(const ClaimsReport& report) {
  std::map<std::string, std::vector<std::string>> claims_of;
  for (const ClaimRecord& claim : report.claims) {
    for (const ProofRecord& proof : claim.proofs.value_or(std::vector<ProofRecord>())) {
      claims_of[proof.id].push_back(claim.id);
    }
  }
  std::string rows;
  for (const ProofRecord& proof : proofs_in(report)) {
    rows += fmt::format(
        "<tr><td>{}<small>{}</small></td><td>{}<small>{}</small></td><td>{}</td><td>{}</td></tr>\n",
        verdict_badge(name_of(proof.status)), html_text(proof.prover), typeset(proof.statement),
        claim_links(claims_of[proof.id]), typeset(proof.assumes), typeset(proof.leaves_out));
  }
  if (rows.empty()) return "";
  return "<p>Each status comes from a prover that ran in this audit. Z3 proves laws of the "
         "program's "
         "own index maps, for all sizes. Coq proves the paper's theorems, and the counts.</p>"
         R"(<div class="scroll"><table class="proofs"><thead><tr><th>Status</th><th>Proves</th>)"
         "<th>Assumes</th><th>Leaves out</th></tr></thead><tbody>" +
         rows + "</tbody></table></div>";
}

std::string code_section(const ClaimsReport& report) {
  if (!report.code_index) return "";
  std::map<std::string, std::vector<IndexedFunction>> by_file;
  for (const IndexedFunction& function : *report.code_index)
    by_file[function.file].push_back(function);
  std::string traced;
  std::string untraced;
  for (const auto& [file, functions] : by_file) {
    const auto has_claims = [](const IndexedFunction& one) { return !one.claims.empty(); };
    const bool is_traced = std::any_of(functions.begin(), functions.end(), has_claims);
    (is_traced ? traced : untraced) += file_entry(file, functions);
  }
  std::string html = "<p>" + html_text(index_verdict(report)) + "</p>" + traced;
  if (untraced.empty() || report.partial.value_or(false)) return html;
  return html +
         "<h3>Code that rests on no statement</h3><details><summary>The files in which no "
         "statement is traced to any function</summary>" +
         untraced + "</details>";
}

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
      "<p>A claim that holds was tested and not contradicted. Only one that is marked as proved "
      "has a proof.</p>";
  for (const ClaimRecord& claim : report.claims) html += claim_card(claim, "claim");
  html += "<h3>Not checked</h3>" + list_of(report.unchecked, unchecked_item);
  if (!report.mutants) return html;
  return html +
         "<h3>Injected faults</h3><details><summary>All faults, and the claims that catch "
         "them</summary>" +
         list_of(*report.mutants, fault_item) + "</details>";
}

}  // namespace elipps::render

#include <fmt/format.h>

#include <cmath>

#include "elipps/reports/render/digests.h"
#include "elipps/reports/render/sections.h"

namespace elipps::render {
namespace {

std::string safe(const Json& object, const char* key) { return html_text(text_at(object, key)); }

std::string claim_link(const Json& id) {
  return fmt::format(R"(<a href="#claim-{0}">{0}</a>)", html_text(id.get<std::string>()));
}

std::string labels_of(const Json& item) {
  std::string html;
  for (const std::string label : item.at("paper_labels"))
    html += "<code>" + html_text(label) + "</code> ";
  return html;
}

// A term and its description, or nothing if that is empty.
std::string field(const char* term, const std::string& html) {
  return html.empty() ? "" : fmt::format("<dt>{}</dt><dd>{}</dd>", term, html);
}

template <class Render>
std::string list_of(const Json& items, Render render) {
  std::string html;
  for (const auto& item : items.items())
    html += "<li>" + render(item.key(), item.value()) + "</li>";
  return html.empty() ? "" : "<ul>" + html + "</ul>";
}

std::string failing_case(const Json& failure) {
  return fmt::format("<pre>{}\n{}\n{}</pre>", safe(failure, "message"), safe(failure, "input"),
                     safe(failure, "exhibit"));
}

std::string hypothesis_item(const std::string&, const Json& hypothesis) {
  std::string text = safe(hypothesis, "text");
  if (!hypothesis.contains("counterexample")) return text;
  if (hypothesis["counterexample"].is_null()) {
    return fmt::format("{}: without it, no counterexample in {} cases", text,
                       hypothesis.at("cases").get<int>());
  }
  return fmt::format("<details><summary>{}: needed</summary>{}</details>", text,
                     failing_case(hypothesis["counterexample"]));
}

std::string place_of(const Json& location) {
  return fmt::format("{}:{}", safe(location, "file"), location.at("line").get<int>());
}

std::string evidence_of(const Json& claim) {
  const Json& residual = claim.at("worst_residual");
  return fmt::format("{} cases, {} comparisons. Worst residual {:.2g}, tolerance {:.2g}: {}.",
                     claim.at("cases").get<int>(), claim.at("comparisons").get<long>(),
                     residual.is_null() ? HUGE_VAL : residual.get<double>(),
                     claim.at("tolerance").get<double>(), safe(claim, "tolerance_reason"));
}

std::string claim_card(const Json& claim) {
  const Json none = Json::array();
  const auto value_item = [](const std::string& name, const Json& value) {
    return fmt::format("{} = {:.6g}", html_text(name), value.is_null() ? NAN : value.get<double>());
  };
  const auto code_item = [](const std::string&, const Json& code) {
    return fmt::format("<details><summary>{}</summary><pre>{}</pre></details>", place_of(code),
                       safe(code, "excerpt"));
  };
  const auto mutant_item = [](const std::string&, const Json& mutant) {
    return safe(mutant, "name") + (mutant.at("killed") == true ? "" : ": survived");
  };
  std::string fields = field("Paper", labels_of(claim)) + field("Evidence", evidence_of(claim));
  if (claim.contains("witness")) fields += field("Witness", safe(claim, "witness"));
  if (claim.contains("failure")) {
    fields += field("Failure", failing_case(claim["failure"]) + "<code>" +
                                   safe(claim["failure"], "replay") + "</code>");
  }
  fields += field("Values", list_of(claim.at("values"), value_item)) +
            field("Hypotheses", list_of(claim.at("hypotheses"), hypothesis_item)) +
            field("Rests on", list_of(claim.at("rests_on"),
                                      [](const auto&, const Json& id) { return claim_link(id); })) +
            field("Faults caught", list_of(claim.value("mutants", none), mutant_item)) +
            field("Code", list_of(claim.value("code", none), code_item));
  if (claim.contains("test")) fields += field("Test", place_of(claim["test"]));
  return fmt::format(
      R"(<details class="claim" id="claim-{0}"{4}><summary>{1} <b>{0}</b> <span>{2}</span></summary><dl>{3}</dl></details>)"
      "\n",
      safe(claim, "id"), verdict_badge(claim.at("verdict")), safe(claim, "statement"), fields,
      claim["verdict"] == "failed" ? " open" : "");
}

}  // namespace

std::string findings_section(const Json& report) {
  std::string html;
  for (const Json& claim : report.at("claims")) {
    if (!claim.contains("finding") || claim.at("verdict") == "failed") continue;
    html += fmt::format("<li><p>{} {} {}</p><p>{}<small>{} {}</small></p></li>",
                        verdict_badge(claim["verdict"]), safe(claim, "statement"),
                        claim.contains("witness") ? "<em>" + safe(claim, "witness") + "</em>" : "",
                        safe(claim, "finding"), claim_link(claim.at("id")), labels_of(claim));
  }
  return html.empty() ? "" : "<ol class=\"findings\">" + html + "</ol>";
}

std::string claims_section(const Json& report) {
  std::string html =
      "<p>A claim that holds was tested and not contradicted. That is not a proof.</p>";
  for (const Json& claim : report.at("claims")) html += claim_card(claim);
  html +=
      "<h3>Not checked</h3>" + list_of(report.at("unchecked"), [](const auto&, const Json& item) {
        return fmt::format("{} {}<small>{}</small>", safe(item, "statement"), safe(item, "reason"),
                           labels_of(item));
      });
  if (!report.contains("mutants")) return html;
  return html +
         "<h3>Injected faults</h3><details><summary>All faults, and the claims that catch "
         "them</summary>" +
         list_of(report["mutants"],
                 [](const auto&, const Json& mutant) {
                   std::string killers;
                   for (const Json& id : mutant.at("killed_by")) killers += claim_link(id) + " ";
                   return fmt::format("<b>{}</b>: {}<small>{}</small>", safe(mutant, "name"),
                                      safe(mutant, "fault"),
                                      killers.empty() ? "survived" : killers);
                 }) +
         "</details>";
}

}  // namespace elipps::render

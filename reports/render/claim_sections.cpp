#include <fmt/format.h>

#include <cmath>
#include <map>

#include "elipps/reports/render/digests.h"
#include "elipps/reports/render/formulas.h"
#include "elipps/reports/render/sections.h"

namespace elipps::render {
namespace {

std::string safe(const Json& object, const char* key) { return html_text(text_at(object, key)); }

std::string prose(const Json& object, const char* key) { return typeset(text_at(object, key)); }

std::string claim_link(const Json& id) {
  return fmt::format(R"(<a href="#claim-{0}">{0}</a>)", html_text(id.get<std::string>()));
}

std::string labels_of(const Json& item) {
  std::string html = html_text(fmt::format("{}", fmt::join(places_of(item), ", ")));
  const std::size_t subscript = html.find("_W)");  // of (A7_W)
  return subscript == html.npos ? html : html.replace(subscript, 2, "<sub>W</sub>");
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
  std::string text = prose(hypothesis, "text");
  if (hypothesis.contains("argument")) {
    return fmt::format("<details><summary>{}: not needed, by an argument</summary>{}</details>",
                       text, prose(hypothesis, "argument"));
  }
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
  return fmt::format("Cases: {}. Comparisons: {}. Worst residual {:.2g}, tolerance {:.2g}: {}.",
                     claim.at("cases").get<int>(), claim.at("comparisons").get<long>(),
                     residual.is_null() ? HUGE_VAL : residual.get<double>(),
                     claim.at("tolerance").get<double>(), safe(claim, "tolerance_reason"));
}

// A report from before calls were traced cannot say what ran.
std::string code_fields(const Json& places) {
  const auto item = [](const std::string&, const Json& code) {
    return fmt::format("<details><summary>{}</summary><pre>{}</pre></details>", place_of(code),
                       safe(code, "excerpt"));
  };
  const auto those_with = [&](const Json& ran) {
    Json chosen = Json::array();
    for (const Json& code : places) {
      if (code.value("ran", Json()) == ran) chosen.push_back(code);
    }
    return list_of(chosen, item);
  };
  return field("Code that it ran", those_with(true)) +
         field("Same label, not run", those_with(false)) + field("Same label", those_with(nullptr));
}

std::string claim_card(const Json& claim) {
  const Json none = Json::array();
  const auto value_item = [](const std::string& name, const Json& value) {
    return fmt::format("{} = {:.6g}", html_text(name), value.is_null() ? NAN : value.get<double>());
  };
  const auto mutant_item = [](const std::string&, const Json& mutant) {
    return safe(mutant, "name") + (mutant.at("killed") == true ? "" : ": survived");
  };
  std::string fields = field("Paper", labels_of(claim)) + field("Evidence", evidence_of(claim));
  if (claim.contains("witness")) fields += field("Witness", prose(claim, "witness"));
  if (claim.contains("failure")) {
    fields += field("Failure", failing_case(claim["failure"]) + "<code>" +
                                   safe(claim["failure"], "replay") + "</code>");
  }
  fields += field("Values", list_of(claim.at("values"), value_item)) +
            field("Hypotheses", list_of(claim.at("hypotheses"), hypothesis_item)) +
            field("Rests on", list_of(claim.at("rests_on"),
                                      [](const auto&, const Json& id) { return claim_link(id); })) +
            field("Faults caught", list_of(claim.value("mutants", none), mutant_item)) +
            code_fields(claim.value("code", none));
  if (claim.contains("test")) fields += field("Test", place_of(claim["test"]));
  return fmt::format(
      R"(<details class="claim" id="claim-{0}"{4}><summary>{1} <b>{5}</b> <code>{0}</code> <span>{2}</span></summary><dl>{3}</dl></details>)"
      "\n",
      safe(claim, "id"), verdict_badge(claim.at("verdict")), prose(claim, "statement"), fields,
      claim["verdict"] == "failed" ? " open" : "", html_text(places_of(claim).at(0)));
}

}  // namespace

std::string findings_section(const Json& report) {
  const std::map<std::string, std::string> headings = {
      {"experiments", "Bearing on the experiments"},
      {"theory", "Bearing on the theory"},
      {"wording", "Details"}};
  std::string html;
  std::string subject;
  for (const Json& claim : findings_by_consequence(report)) {
    if (claim.value("bears_on", "") != subject) {
      subject = claim["bears_on"];
      html += "<h3>" + headings.at(subject) + "</h3>";
    }
    html += fmt::format(
        "<div class=\"finding\"><p>{} {} {}</p><p>{}<small>{}; {}</small></p></div>",
        verdict_badge(claim["verdict"] == "holds" ? "note" : claim["verdict"]),
        prose(claim, "statement"),
        claim.contains("witness") ? "<em>Witness: " + prose(claim, "witness") + "</em>" : "",
        prose(claim, "finding"), labels_of(claim), claim_link(claim.at("id")));
  }
  if (html.empty()) return "";
  return "<p>A refuted statement is the paper's, with a witness against it. A note gives a fact "
         "that was tested, and how it relates to the text.</p>" +
         html;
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

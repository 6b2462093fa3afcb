#include <fmt/format.h>

#include "elipps/core/error.h"
#include "elipps/core/io/files.h"
#include "elipps/reports/provenance.h"
#include "elipps/reports/render/digests.h"
#include "elipps/reports/render/junit.h"
#include "elipps/reports/render/render.h"
#include "elipps/reports/render/sections.h"
#include "elipps/reports/render/table_text.h"

namespace elipps::embedded {
std::string_view page_style();
}

namespace elipps {
namespace {

using namespace render;
namespace fs = std::filesystem;

constexpr const char* kReadingTheTables =
    "Each entry is the mean ± sample deviation over the test images, after averaging over seeds. "
    "PSNR is in dB. TTA averages a network over D4 at test time.";

class Page {
 public:
  void say(const std::vector<std::string>& lines) {
    for (const std::string& line : lines) verdict_ += "<li>" + html_text(line) + "</li>";
  }

  void add(const char* title, const std::string& html) {
    if (html.empty()) return;
    const std::string id = fmt::format("part{}", ++sections_);
    menu_ += fmt::format(R"(<a href="#{}">{}</a> )", id, title);
    body_ += fmt::format("<section id=\"{}\"><h2>{}</h2>\n{}</section>\n", id, title, html);
  }

  void credit(const std::string& file, const Json& report) {
    const Json& made = report.at("provenance");
    provenance_ += fmt::format(
        "<details><summary><b>{}</b>: commit {:.12}{}, {}</summary><pre>{}</pre></details>", file,
        html_text(text_at(made, "commit")), made.at("dirty") == true ? " with changes" : "",
        html_text(text_at(made, "compiler")), html_text(format_json(made)));
  }

  std::string finish() {
    add("Provenance", provenance_);
    return fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
        "<title>ELIPPS: an independent check</title><style>{}</style></head>\n<body><main>"
        "<h1>ELIPPS: an independent check</h1><p class=\"lead\">Of <cite>Exact Learning for "
        "Inverse "
        "Problems from Partial Self-supervision</cite> (Walder et al., 2026), with an "
        "implementation "
        "written from the paper alone.</p><ul "
        "class=\"verdict\">{}</ul><nav>{}</nav>\n{}</main></body></html>\n",
        embedded::page_style(), verdict_, menu_, body_);
  }

 private:
  int sections_ = 0;
  std::string verdict_, menu_, body_, provenance_;
};

std::string html_of(const std::vector<Grid>& grids) {
  std::string html;
  for (const Grid& grid : grids) html += as_html(grid);
  return html;
}

void add_tables(Page& page, const Json& tables, const fs::path& folder) {
  page.say(tables_verdict(tables));
  std::string departures;
  for (const std::string one : tables.at("departures"))
    departures += "<li>" + html_text(one) + "</li>";
  if (!departures.empty()) {
    departures = "<details><summary>How this run departs from the paper's protocol</summary><ul>" +
                 departures + "</ul></details>";
  }
  page.add("Tables", fmt::format("<p>{}</p>{}{}", kReadingTheTables, departures,
                                 html_of(score_grids(tables))));
  if (!tables.at("conclusions").empty()) {
    page.add(
        "Conclusions",
        "<p>Differences in PSNR, paired by image and seed. A statement is supported if its "
        "whole interval lies above its threshold (0, or −0.5 dB for “at most”), and "
        "contradicted if it lies below over several seeds. Both need real images and a training "
        "that has levelled off; otherwise it is inconclusive, for the reasons given.</p>" +
            html_of(conclusion_grids(tables)));
  }
  page.add("Training", curves_section(tables));
  page.add("Reconstructions", pictures_section(tables, folder / "pictures"));

  const std::string note =
      fmt::format("{} {}", fmt::join(tables_verdict(tables), " "), kReadingTheTables);
  std::string markdown = "# Tables\n\n" + markdown_text(note) + "\n\n";
  std::string latex = "% Needs \\usepackage{booktabs}.\n" + latex_text(note) + "\n\n";
  for (const auto& grids : {score_grids(tables), conclusion_grids(tables)}) {
    for (const Grid& grid : grids) {
      markdown += as_markdown(grid);
      latex += as_latex(grid);
    }
  }
  write_atomically(folder / "tables.md", markdown);
  write_atomically(folder / "tables.tex", latex);
}

}  // namespace

void render_folder(const fs::path& folder) {
  Page page;
  const auto with_report = [&](const std::string& name, const auto& add) {
    if (!fs::exists(folder / name)) return false;
    const Json report = read_report(folder / name);
    const auto damaged = [&](const std::exception& error) {
      return InputError(fmt::format("{}: is damaged: {}", (folder / name).string(), error.what()));
    };
    try {
      add(report);
    } catch (const Json::exception& error) {
      throw damaged(error);
    } catch (const std::out_of_range& error) {
      throw damaged(error);
    }
    return true;
  };
  const bool has_check = with_report("check.json", [&](const Json& report) {
    page.say(check_verdict(report));
    page.add("Your set-up", as_html(condition_grid(report)));
    page.credit("check.json", report);
  });
  const bool has_tables = with_report("tables.json", [&](const Json& report) {
    add_tables(page, report, folder);
    page.credit("tables.json", report);
  });
  bool has_claims = false;
  for (const std::string name : {"audit", "verify"}) {
    has_claims |= with_report(name + ".json", [&](const Json& report) {
      write_atomically(folder / (name + ".xml"), as_junit(report));
      if (has_claims) return;  // the audit holds all that verify does
      page.say(claims_verdict(report));
      page.add("Findings", findings_section(report));
      page.add("Claims", claims_section(report));
      page.credit(name + ".json", report);
    });
  }
  if (!has_check && !has_tables && !has_claims) {
    throw InputError(folder.string() +
                     ": has no tables.json, verify.json, audit.json or check.json");
  }
  if (has_tables || has_claims) page.add("Coverage and bias", method_section());
  write_atomically(folder / "index.html", page.finish());
}

}  // namespace elipps

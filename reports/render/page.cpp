#include <fmt/format.h>
#include <fmt/ranges.h>

#include "elipps/core/error.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/printable.h"
#include "elipps/reports/provenance.h"
#include "elipps/reports/render/evaluation_text.h"
#include "elipps/reports/render/figures.h"
#include "elipps/reports/render/junit.h"
#include "elipps/reports/render/render.h"
#include "elipps/reports/render/sections.h"
#include "elipps/reports/render/sensitivity_text.h"
#include "elipps/reports/render/table_text.h"
#include "elipps/reports/render/titles.h"
#include "elipps/reports/render/verdict_text.h"

namespace elipps::embedded {
std::string_view page_style();
}

namespace elipps {
namespace {

using namespace render;
namespace fs = std::filesystem;

std::string reading_the_tables(const Profile& settings) {
  return fmt::format(
      "Each entry is the mean ± sample deviation over the test images, after averaging over seeds. "
      "With several seeds, “seeds ±” is the mean's 95% t interval over the trainings. "
      "PSNR is in dB. TTA averages a network over {} at test time.",
      group_title(settings));
}

std::string commit_of(const Build& build) {
  return fmt::format("commit {:.12}{}", build.commit, build.dirty ? " with changes" : "");
}

class Page {
 public:
  void name_problem(const std::string& problem) {
    title_ = "ELIPPS on " + problem;
    lead_ = "The method of";
  }

  void say(const std::vector<std::string>& lines) {
    for (const std::string& line : lines) verdict_ += "<li>" + html_text(line) + "</li>";
  }

  void show_at_top(const std::string& figure) { figures_ += figure; }
  void open_with(const std::string& figure) { figures_.insert(0, figure); }

  void add(const char* title, const std::string& html) {
    if (html.empty()) return;
    const std::string id = fmt::format("part{}", ++sections_);
    menu_ += fmt::format(R"(<a href="#{}">{}</a> )", id, title);
    body_ += fmt::format("<section id=\"{}\"><h2>{}</h2>\n{}</section>\n", id, title, html);
  }

  void credit(const std::string& file, const Provenance& made) {
    provenance_ +=
        fmt::format("<details><summary><b>{}</b>: {}, {}</summary><pre>{}</pre></details>", file,
                    html_text(commit_of(made.build)), html_text(made.build.compiler),
                    html_text(format_json(json_of(made))));
  }

  std::string finish() {
    add("Provenance", provenance_);
    return fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
        "<title>{0}</title><style>{1}</style></head>\n<body><main><h1>{0}</h1>"
        "<p class=\"lead\">{2} <cite>Exact Learning for Inverse Problems from Partial "
        "Self-supervision</cite> (Walder et al., 2026), with an implementation written from the "
        "paper alone.</p><ul "
        "class=\"verdict\">{3}</ul>{6}<nav>{4}</nav>\n{5}</main></body></html>\n",
        title_, embedded::page_style(), lead_, verdict_, menu_, body_, figures_);
  }

 private:
  std::string title_ = "ELIPPS: an independent check";
  std::string lead_ = "Of";
  int sections_ = 0;
  std::string verdict_, figures_, menu_, body_, provenance_;
};

std::string html_of(const std::vector<Grid>& grids) {
  std::string html;
  for (const Grid& grid : grids) html += as_html(grid);
  return html;
}

std::string departures_html(const StoredTables& tables) {
  if (tables.departures.empty() || !tables.settings.has_papers_problem()) return "";
  std::string items;
  for (const std::string& one : tables.departures) items += "<li>" + html_text(one) + "</li>";
  return "<details><summary>How this run departs from the paper's protocol</summary><ul>" + items +
         "</ul></details>";
}

void add_tables(Page& page, const StoredTables& tables, const fs::path& folder) {
  if (!tables.settings.has_papers_problem()) page.name_problem(problem_title(tables.settings));
  page.say(tables_verdict(tables));
  page.show_at_top(comparison_figure(tables));
  page.add("Tables", fmt::format("<p>{}</p>{}{}", html_text(reading_the_tables(tables.settings)),
                                 departures_html(tables), html_of(score_grids(tables))));
  if (!tables.conclusions.empty()) {
    page.add(
        "Conclusions",
        "<p>Differences in PSNR, paired by image and seed. A statement is supported if its "
        "whole interval lies above its threshold (0, or −0.5 dB for “at most”), and "
        "contradicted if it lies below over several seeds. Both need real images and a training "
        "that has levelled off; otherwise it is inconclusive, for the reasons given.</p>" +
            html_of(conclusion_grids(tables)));
  }
  page.add("Figures", write_figures(tables, folder));
}

std::vector<std::string> names_in(const Evaluation& evaluation) {
  std::vector<std::string> names;
  names.reserve(evaluation.candidates.size());
  for (const Evaluation::Entry& entry : evaluation.candidates) names.push_back(entry.name);
  return names;
}

void add_training(Page& page, const TrainReport& report, const fs::path& folder) {
  page.name_problem("your pairs");
  page.say(training_verdict(report));
  if (report.defect.value_or("none") != "none")
    page.say({"The network has a defect: " + report.defect.value_or("") + '.'});
  page.add("Training", training_section(report));
  std::vector<std::string> names = {report.method.value_or("model.pt")};
  if (report.validation) {
    names = names_in(report.validation->evaluation);
    page.say(report.validation->evaluation.warnings);
    page.add("Beside the untrained methods", ranking_section(report.validation->evaluation));
  }
  page.add("Images", pair_section(read_pictures(folder, "train"), names));
}

void write_table_files(const StoredTables& tables, const fs::path& folder) {
  const Profile& settings = tables.settings;
  const std::string note =
      fmt::format("{} {}", fmt::join(tables_verdict(tables), " "), reading_the_tables(settings));
  std::string title = "Tables";
  std::string latex = "% Needs \\usepackage{booktabs}.\n";
  if (!settings.has_papers_problem()) {
    title = "ELIPPS on " + problem_title(settings);
    latex += "\\section*{" + title + "}\n";
  }
  std::string markdown = "# " + title + "\n\n" + markdown_text(note) + "\n\n";
  latex += latex_text(note) + "\n\n";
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
    try {
      add(folder / name);
    } catch (const std::out_of_range&) {
      throw InputError((folder / name).string() + ": is damaged: one of its lists is too short");
    }
    return true;
  };
  const bool has_check = with_report("check.json", [&](const fs::path& file) {
    const auto [provenance, report] = read_check_report(file);
    page.say(check_verdict(report));
    page.add("Your set-up", as_html(condition_grid(report)));
    page.credit("check.json", provenance);
  });
  bool has_papers_tables = false;
  const bool has_tables = with_report("tables.json", [&](const fs::path& file) {
    const StoredTables tables = read_tables_report(file);
    has_papers_tables = tables.settings.has_papers_problem();
    add_tables(page, tables, folder);
    write_table_files(tables, folder);
    page.credit("tables.json", tables.provenance);
  });
  const bool has_choices = with_report("sensitivity.json", [&](const fs::path& file) {
    const StoredSensitivity report = read_sensitivity_report(file);
    page.say(sensitivity_verdict(report));
    page.show_at_top(as_html(conclusion_plot(report)));
    page.add("Effects of the choices", as_html(effect_grid(report)));
    page.add("Conclusions by choice", html_of(conclusion_grids(report)));
    write_atomically(folder / "sensitivity.svg", as_svg(conclusion_plot(report)) + "\n");
    page.credit("sensitivity.json", report.provenance);
  });
  const bool has_training = with_report("train.json", [&](const fs::path& file) {
    const auto [provenance, report] = read_train_report(file);
    add_training(page, report, folder);
    page.credit("train.json", provenance);
  });
  const bool has_ranking = with_report("evaluate.json", [&](const fs::path& file) {
    const auto [provenance, evaluation] = read_evaluation_report(file);
    page.name_problem("your pairs");
    page.say(evaluation_verdict(evaluation));
    page.say(evaluation.warnings);
    page.add("Ranking", ranking_section(evaluation));
    page.add("Candidates", pair_section(read_pictures(folder, "evaluate"), names_in(evaluation)));
    page.credit("evaluate.json", provenance);
  });
  // Either report may be the older one, and nothing reliable says which, so both are shown.
  const bool has_audit = fs::exists(folder / "audit.json");
  bool has_claims = false;
  for (const std::string name : {"verify", "audit"}) {
    has_claims |= with_report(name + ".json", [&](const fs::path& file) {
      const auto [provenance, report] = read_claims_report(file);
      write_atomically(folder / (name + ".xml"), as_junit(report));
      std::vector<std::string> verdict = claims_verdict(report);
      verdict[0] = fmt::format("{}.json, {}: {}", name, commit_of(provenance.build), verdict[0]);
      page.say(verdict);
      page.credit(name + ".json", provenance);
      if (name == "verify" && has_audit) {
        page.add("Failed in verify.json", failures_section(report));
      } else {
        if (report.mutants) page.open_with(statement_graph(report));
        page.add("Findings", findings_section(report));
        page.add("Proofs", proofs_section(report));
        page.add("Claims", claims_section(report));
        page.add("From code to claims", code_section(report));
      }
    });
  }
  if (!has_check && !has_tables && !has_choices && !has_claims && !has_training && !has_ranking) {
    throw InputError(folder.string() +
                     ": has no tables.json, sensitivity.json, verify.json, audit.json or "
                     "check.json, and no train.json or evaluate.json");
  }
  if (has_papers_tables || has_claims) {
    page.add(has_papers_tables ? "Bias" : "Coverage and bias",
             method_section(/*with_tiling=*/!has_papers_tables));
  }
  write_atomically(folder / "index.html", printable(page.finish()));
}

}  // namespace elipps

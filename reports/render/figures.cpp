#include "elipps/reports/render/figures.h"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <array>

#include "elipps/core/io/folders/files.h"
#include "elipps/reports/render/grid.h"
#include "elipps/reports/render/table_text.h"

namespace elipps::render {
namespace {

namespace fs = std::filesystem;

bool joins_main_figures(const Row& row) {
  const Method& trained = row.source.method;
  const bool is_baseline = trained.network != nullptr && !trained.trains_averaged();
  return row.table == Table::extra && row.source.variant == Variant::none && !is_baseline;
}

std::vector<Figure> figures_of(const StoredTables& tables, const fs::path& pictures) {
  const Geometry* geometry = tables.settings.setup.parallel_beam();
  std::vector<Figure> figures = {tables.settings.has_papers_problem() && geometry != nullptr
                                     ? tiling_figure(*geometry)
                                     : Figure{.missing = "its tiling is that of parallel-beam CT"}};
  for (const Table table : {Table::main, Table::ablation}) {
    for (const Task task : {Task::detector, Task::sparse})
      figures.push_back(curve_figure(tables, table, task));
    figures.push_back(panel_figure(tables, table, pictures));
  }
  int count = 0;
  for (Figure& figure : figures) {
    figure.number = fmt::format("3.{}", ++count);
    figure.name = "figure-" + figure.number;
  }
  if (Figure held_out = held_out_figure(tables); held_out.missing.empty())
    figures.emplace_back(std::move(held_out)).name = "held-out-loss";
  return figures;
}

std::string heading_of(const Figure& figure) {
  if (!figure.missing.empty())
    return fmt::format("Figure {} is missing: {}.", figure.number, figure.missing);
  return (figure.number.empty() ? "" : "Figure " + figure.number + ". ") + figure.title;
}

// A file may be seen far from its report, so it says what it shows and where that comes from.
std::string standalone_svg(const Figure& figure, const std::string& origin) {
  Drawing drawing = figure.drawing;
  drawing.top = -30;
  drawing.add(Label{.at = {12, -11}, .text = heading_of(figure), .bold = true});
  drawing.append_paragraph(figure.caption);
  drawing.append_paragraph(origin);
  return as_svg(drawing, heading_of(figure));
}

std::string latex_float(const Figure& figure, const std::string& origin) {
  if (!figure.missing.empty()) return "% " + heading_of(figure) + "\n\n";
  return fmt::format(
      "\\begin{{figure}}[htbp]\n\\centering\n{}"
      "\\resizebox{{\\linewidth}}{{!}}{{\\input{{\\elippsfigures/{}.tex}}}}\n"
      "\\caption[{}]{{{}}}\n\\label{{fig:elipps-{}}}\n\\end{{figure}}\n\n",
      figure.number.empty() ? "" : "\\renewcommand{\\thefigure}{" + figure.number + "}\n",
      figure.name, latex_text(figure.title),
      latex_text(fmt::format("{}. {} {}", figure.title, figure.caption, origin)),
      figure.number.empty() ? figure.name : figure.number);
}

// Files of other names are the user's.
bool is_figure_file(const std::string& name) {
  return std::ranges::any_of(
      std::array{"figure-3.[1-7].svg", "figure-3.[1-7].tex", "figure-3.[47]-[1-9].png",
                 "held-out-loss.svg", "held-out-loss.tex"},
      [&](const char* pattern) { return fnmatch(pattern, name.c_str(), 0) == 0; });
}

void replace_figure_files(const fs::path& folder, const std::map<std::string, std::string>& files) {
  if (fs::is_directory(folder)) {
    remove_drafts(folder);
    for (const fs::path& file : std::vector<fs::path>(fs::directory_iterator(folder), {})) {
      const std::string name = file.filename().string();
      if (!files.contains(name) && is_figure_file(name)) fs::remove(file);
    }
  }
  for (const auto& [name, bytes] : files) write_atomically(folder / name, bytes);
}

}  // namespace

const ImageScores& FigureRow::scores_of(const RunReport& run) const {
  return row.averaged() && run.averaged_scores ? *run.averaged_scores : run.scores;
}

std::vector<FigureRow> stored_rows(const StoredTables& tables, Task task) {
  std::vector<FigureRow> rows;
  for (const Row& row : rows_of(tables.settings)) {
    const bool has_cells = std::ranges::any_of(tables.cells, [&](const CellRecord& cell) {
      return cell.table == row.table && cell.task == task && cell.method == row.method;
    });
    if (row.source.task != task || !has_cells) continue;
    FigureRow found{row};
    for (const RunReport& stored : tables.runs) {
      Run run = stored.run;
      run.seed = row.source.seed;
      if (run == row.source && (!row.averaged() || stored.averaged_scores))
        found.runs.push_back(&stored);
    }
    std::ranges::stable_sort(found.runs, {}, [](const RunReport* one) { return one->run.seed; });
    if (!found.runs.empty()) rows.push_back(std::move(found));
  }
  return rows;
}

std::vector<FigureRow> figure_rows(const StoredTables& tables, Table table, Task task) {
  std::vector<FigureRow> rows = stored_rows(tables, task);
  std::erase_if(rows, [&](const FigureRow& one) {
    return one.row.table != table && !(table == Table::main && joins_main_figures(one.row));
  });
  return rows;
}

std::string as_html(const Figure& figure) {
  const std::string heading = html_text(heading_of(figure));
  if (!figure.missing.empty()) return "<p class=\"missing\">" + heading + "</p>\n";
  return fmt::format(
      "<figure class=\"numbered\" id=\"{}\"><figcaption>{}<small>{}</small></figcaption>"
      "<div class=\"scroll\">{}</div></figure>\n",
      figure.name, heading, html_text(figure.caption), as_svg(figure.drawing, heading_of(figure)));
}

std::string write_figures(const StoredTables& tables, const fs::path& folder) {
  const std::string origin = origin_of_figures(tables);
  std::map<std::string, std::string> files;
  std::string html;
  std::string latex =
      "% Needs \\usepackage{tikz}. If the folder figures is not beside the main file, define\n"
      "% \\elippsfigures as its path first.\n\\providecommand{\\elippsfigures}{figures}\n\n";
  for (const Figure& figure : figures_of(tables, folder / "pictures")) {
    html += as_html(figure);
    latex += latex_float(figure, origin);
    if (!figure.missing.empty()) continue;
    files[figure.name + ".svg"] = standalone_svg(figure, origin);
    files.merge(as_tikz(figure.drawing, figure.name));
  }
  replace_figure_files(folder / "figures", files);
  write_atomically(folder / "figures.tex", latex);
  return html;
}

}  // namespace elipps::render

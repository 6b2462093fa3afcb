// A study's counterparts of Figures 3.1 to 3.7 of the paper.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "elipps/reports/render/drawing.h"
#include "elipps/reports/tables_report.h"

namespace elipps::render {

inline constexpr double kFigureWidth = 760;

struct Figure {
  std::string title;
  std::string caption;
  Drawing drawing{.width = kFigureWidth};
  std::string missing;  // why it cannot be drawn; empty if it can
  std::string number;   // in the paper; empty for one that the paper lacks
  std::string name;     // of its files
};

// Each of these leaves the number and the name empty.
Figure tiling_figure(const Geometry& geometry);
Figure curve_figure(const StoredTables& tables, Table table, Task task);
Figure held_out_figure(const StoredTables& tables);
// Reads NAME.npy from `pictures`, and leaves there the NAME.png that can stand in for it.
Figure panel_figure(const StoredTables& tables, Table table, const std::filesystem::path& pictures);

// A row of a table for one task, with the runs that are present, by rising seed.
struct FigureRow {
  Row row;
  std::vector<const RunReport*> runs;

  const ImageScores& scores_of(const RunReport& run) const;
};

std::vector<FigureRow> stored_rows(const StoredTables& tables, Task task);
// The main table's figures also show the extra rows that differ from ELIPPS only in their method.
std::vector<FigureRow> figure_rows(const StoredTables& tables, Table table, Task task);

// Writes figures/ and figures.tex, removes the files of figures that are missing, and returns the
// page's section.
std::string write_figures(const StoredTables& tables, const std::filesystem::path& folder);
std::string as_html(const Figure& figure);

}  // namespace elipps::render

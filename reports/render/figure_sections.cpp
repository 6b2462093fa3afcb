#include <algorithm>
#include <cmath>

#include "elipps/core/tomography/count_model.h"
#include "elipps/reports/render/chart.h"
#include "elipps/reports/render/dot_plot.h"
#include "elipps/reports/render/figures.h"
#include "elipps/reports/render/sections.h"
#include "elipps/reports/render/table_text.h"
#include "elipps/reports/render/titles.h"

namespace elipps::render {

std::string comparison_figure(const StoredTables& tables) {
  const DotStyle ours{Ink::blue};
  const DotStyle papers{.ink = Ink::orange, .hollow = true};
  const bool comparable = count_cells(tables, CellVerdict::not_comparable) == 0;
  DotPlot plot{.title = comparable ? "This run beside the paper"
                                   : "This run beside the paper. Its data or protocol differ, so "
                                     "only the steps between rows can be compared.",
               .unit = "mean PSNR in dB",
               .panels = {{task_title(tables.settings, Task::detector)},
                          {task_title(tables.settings, Task::sparse)}},
               .legend = {{ours, "this run"}, {papers, "the paper"}}};
  for (const CellRecord& cell : tables.cells) {
    if (cell.metric != Metric::psnr || std::isnan(cell.mean) || std::isnan(cell.paper_mean))
      continue;
    const bool ablated = cell.table == Table::ablation;
    if (ablated && cell.method.network == nullptr) continue;  // the same as in the main table
    const std::string name =
        method_title(tables.settings, cell.method) + (ablated ? ", not augmented" : "");
    if (plot.rows.empty() || plot.rows.back() != name) plot.rows.push_back(name);
    std::vector<Dot>& dots = plot.panels[cell.task == Task::sparse ? 1 : 0].dots;
    dots.push_back({.row = plot.rows.size() - 1, .value = cell.paper_mean, .style = papers});
    dots.push_back({.row = plot.rows.size() - 1, .value = cell.mean, .style = ours});
  }
  std::erase_if(plot.panels, [](const DotPanel& panel) { return panel.dots.empty(); });
  return plot.rows.empty() ? "" : as_html(plot);
}

std::string method_section(bool with_tiling) {
  const CountModel dose;
  Chart bias{.title = "Bias of the log transform, at the paper's dose",
             .x_label = "normalised line integral Ax",
             .series = {{"exact", 1},
                        {.name = "second order (nearly the same)", .color = 3, .dashed = true},
                        {"exact, with log(N + ½)", 2}},
             .logarithmic = true};
  for (int step = 0; step <= 20; ++step) {
    const double clean = step / 20.0;
    for (Series& series : bias.series) series.x.push_back(clean);
    bias.series[0].y.push_back(dose.exact_log_bias(clean));
    bias.series[1].y.push_back(dose.approximate_log_bias(clean));
    bias.series[2].y.push_back(dose.exact_log_bias(clean, LogTransform::bias_corrected));
  }
  std::string html;
  if (with_tiling) {
    Figure tiling = tiling_figure({});
    tiling.number = "3.1";
    tiling.name = "tiling";
    html = as_html(tiling);
  }
  return html + "<div class=\"figures\">" + as_html(bias) + "</div>";
}

}  // namespace elipps::render

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/bytes/png.h"
#include "elipps/core/tomography/count_model.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/sampling.h"
#include "elipps/reports/render/chart.h"
#include "elipps/reports/render/dot_plot.h"
#include "elipps/reports/render/formulas.h"
#include "elipps/reports/render/grid.h"
#include "elipps/reports/render/sections.h"
#include "elipps/reports/render/table_text.h"
#include "elipps/reports/render/titles.h"

namespace elipps::render {
namespace {

constexpr double kErrorWindow = 0.15;  // of the ground truth's range

// The main table's figures also show the extra runs that differ from ELIPPS only in their method.
bool joins_main_figures(const Run& run) {
  const bool is_baseline = run.method.network != nullptr && !run.method.trains_averaged();
  return run.table == Table::extra && run.variant == Variant::none && !is_baseline;
}

// Means over the seeds, of the runs of one table and task.
std::vector<Series> curves_of(const StoredTables& tables, Table table, Task task, Metric metric) {
  const auto seeds = static_cast<double>(tables.provenance.seeds.size());
  std::vector<Series> curves;
  for (const RunReport& stored : tables.runs) {
    const Run& run = stored.run;
    const bool belongs = run.table == table || (table == Table::main && joins_main_figures(run));
    if (!belongs || run.task != task || !stored.history) continue;
    const RunHistory& history = *stored.history;
    const std::vector<double>& scores = metric == Metric::psnr ? history.psnr : history.ssim;
    const std::string name = method_title(tables.settings, run.method);
    auto curve = std::find_if(curves.begin(), curves.end(),
                              [&](const Series& series) { return series.name == name; });
    if (curve == curves.end()) {
      curve = curves.insert(curve, {name, static_cast<int>(curves.size()), history.epoch,
                                    std::vector<double>(scores.size())});
    }
    for (std::size_t i = 0; i < curve->y.size(); ++i) curve->y[i] += scores.at(i) / seeds;
  }
  return curves;
}

std::string picture_tag(const std::vector<double>& image, int columns, double white,
                        const std::string& description) {
  return fmt::format(R"(<img alt="{}" src="{}">)", html_text(description),
                     png_data_uri(encode_png(image, columns, 0, white)));
}

std::string tiling_figure() {
  const Geometry geometry{17, 32, 17};
  const Action group = d4_on_sinograms(geometry);
  const Mask mask = supervision_mask(geometry);
  const std::vector<double> counts = coverage(group, mask);
  std::string svg;
  std::string labels;
  for (int view = 0; view < geometry.angles; ++view) {
    for (int bin = 0; bin < geometry.bins; ++bin) {
      const int entry = view * geometry.bins + bin;
      const char* kind = counts[entry] == 0  ? "c0"
                         : counts[entry] > 1 ? "c3"
                         : mask[entry] > 0   ? "c1"
                                             : "once";
      const int x = 24 + 10 * view;
      const int y = 180 - 11 * bin;
      svg +=
          fmt::format(R"(<rect class="{}" x="{}" y="{}" width="9.3" height="10.3"/>)", kind, x, y);
      for (std::size_t l = 0; view % 8 == 4 && bin % 8 == 4 && l < group.order(); ++l) {
        if (group[l].inverse()(mask)[entry] == 0) continue;
        labels += fmt::format(R"(<text class="tile" x="{}" y="{}" text-anchor="middle">{}</text>)",
                              x + 5, y + 10, group.name(l));
      }
    }
  }
  return R"(<figure><figcaption>The mask's eight copies, on 32 views and 17 bins</figcaption>)"
         R"(<svg viewBox="0 0 360 232" role="img" aria-label="Coverage tiling">)" +
         svg + labels +
         R"(<text x="8" y="102">s</text><text x="184" y="212" text-anchor="middle">θ from 0 to π</text></svg>)"
         R"(<div class="legend"><span><i class="c1"></i>S</span> <span><i class="once"></i>once</span> )"
         R"(<span><i class="c3"></i>more often</span> <span><i class="c0"></i>never</span></div></figure>)";
}

}  // namespace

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

std::string curves_section(const StoredTables& tables) {
  std::string html;
  for (const Table table : {Table::main, Table::ablation}) {
    for (const Task task : {Task::detector, Task::sparse}) {
      for (const auto& [metric, name] :
           {std::pair{Metric::psnr, "PSNR in dB"}, {Metric::ssim, "SSIM"}}) {
        html += as_html(Chart{fmt::format("{}{}: {}", task_title(tables.settings, task),
                                          table == Table::main ? "" : ", not augmented", name),
                              "epochs", curves_of(tables, table, task, metric)});
      }
    }
  }
  if (html.empty()) return "";
  return "<p>Scores during training, after any warm start, as means over the seeds. They steer "
         "nothing: the tables hold "
         "the final weights.</p><div class=\"figures\">" +
         html + "</div>";
}

std::string pictures_section(const StoredTables& tables, const std::filesystem::path& folder) {
  if (!std::filesystem::exists(folder / "truth.npy")) return "";
  const RecordFile truth_file = open_npy(folder / "truth.npy");
  const std::vector<double> truth = truth_file.finite_matrix(0);
  const auto columns = static_cast<int>(truth_file.columns());
  const double white = *std::max_element(truth.begin(), truth.end());
  const auto panel = [&](const std::string& name, const std::string& title,
                         const ImageScores& scores) {
    const std::filesystem::path file = folder / std::filesystem::path(name + ".npy").filename();
    if (!std::filesystem::exists(file)) return std::string();
    const std::vector<double> image = open_npy(file).finite_matrix(0);
    if (image.size() != truth.size())
      throw InputError(file.string() + ": is not the size of truth.npy");
    std::vector<double> error = image;
    for (std::size_t i = 0; i < error.size(); ++i) error[i] = std::abs(error[i] - truth[i]);
    return fmt::format("<figure>{}{}<figcaption>{}<small>{:.2f} dB</small></figcaption></figure>",
                       picture_tag(image, columns, white, title),
                       picture_tag(error, columns, kErrorWindow * white, "Error of " + title),
                       html_text(title), scores.psnr.at(0));
  };
  std::string html = fmt::format(
      "<p>The first test image and the first seed. Below each reconstruction is its absolute "
      "error, white at {:.0f}% of the image's range.</p>",
      100 * kErrorWindow);
  for (const Task task : {Task::detector, Task::sparse}) {
    std::string panels;
    for (const RunReport& stored : tables.runs) {
      const Run& run = stored.run;
      if (run.task != task || run.seed != tables.provenance.seeds.at(0) ||
          (run.table != Table::main && !joins_main_figures(run))) {
        continue;
      }
      panels += panel(stored.id, method_title(tables.settings, run.method), stored.scores);
      for (const Row& row : rows_of(tables.settings)) {
        if (row.table != Table::main || !row.averaged() || row.source.method != run.method ||
            row.source.task != task || !stored.averaged_scores)
          continue;
        panels += panel(stored.id + "-averaged", method_title(tables.settings, row.method),
                        *stored.averaged_scores);
      }
    }
    if (panels.empty()) continue;
    html += fmt::format(
        R"(<h3>{}</h3><div class="pictures"><figure>{}<figcaption>Ground truth</figcaption></figure>{}</div>)",
        task_title(tables.settings, task), picture_tag(truth, columns, white, "Ground truth"),
        panels);
  }
  return html;
}

std::string method_section() {
  const CountModel dose;
  Chart bias{.title = "Bias of the log transform, at the paper's dose",
             .x_label = "normalised line integral Ax",
             .series = {{"exact", 1},
                        {"second order (nearly the same)", 3},
                        {"exact, with log(N + ½)", 2}},
             .logarithmic = true};
  for (int step = 0; step <= 20; ++step) {
    const double clean = step / 20.0;
    for (Series& series : bias.series) series.x.push_back(clean);
    bias.series[0].y.push_back(dose.exact_log_bias(clean));
    bias.series[1].y.push_back(dose.approximate_log_bias(clean));
    bias.series[2].y.push_back(dose.exact_log_bias(clean, LogTransform::bias_corrected));
  }
  return "<p>" +
         typeset(
             "As in Figure 3.1, each tile is labelled by the element $T$ for which $P_S T$ reads "
             "it; $r$ is the quarter turn and $s$ the mirror.") +
         "</p><div class=\"figures\">" + tiling_figure() + as_html(bias) + "</div>";
}

}  // namespace elipps::render

// Scores during training.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "elipps/core/methods/statistics.h"
#include "elipps/core/protocol/workload.h"
#include "elipps/reports/render/chart.h"
#include "elipps/reports/render/figures.h"
#include "elipps/reports/render/titles.h"

namespace elipps::render {
namespace {

using Sign = LegendEntry::Sign;
using Recorded = std::vector<double> RunHistory::*;

constexpr double kUnsettledShare = 0.1;  // of a training, in which a curve may leave the frame

// An average at test time is scored only at the end.
bool has_curve(const FigureRow& row) {
  return !row.row.averaged() && std::ranges::all_of(row.runs, [](const RunReport* run) {
    return run->history && !run->history->step.empty();
  });
}

const RunHistory& history_in(const RunReport* run) {
  return run->history.value();  // NOLINT(bugprone-unchecked-optional-access): see has_curve
}

// In the unit in which the profile counts.
std::vector<double> times_of(const Profile& settings, const FigureRow& row) {
  const RunHistory& history = history_in(row.runs[0]);
  if (settings.training.counts_epochs) return history.epoch;
  return {history.step.begin(), history.step.end()};
}

// The paper's methods keep their colours in every figure.
int colour_for(const Row& row, int& others) {
  const std::map<std::string_view, int> usual = {
      {"naive", 0}, {"elipps", 1}, {"supervised", 2}, {"naive_tta", 4}, {"fbp", 6}};
  if (row.table != Table::extra) return usual.at(row.method.name);
  return std::array{3, 5, 7, 8, 9, 10, 11}.at(others++ % 7);
}

// Appends the mean and, of several seeds, the least and the greatest.
void add_over_seeds(Series& series, const FigureRow& row,
                    const std::function<double(const RunReport*)>& value_of) {
  std::vector<double> values(row.runs.size());
  std::ranges::transform(row.runs, values.begin(), value_of);
  series.y.push_back(mean_of(values));
  if (values.size() == 1) return;
  series.low.push_back(std::ranges::min(values));
  series.high.push_back(std::ranges::max(values));
}

Series curve_of(const Profile& settings, const FigureRow& row, Recorded recorded) {
  Series series{.x = times_of(settings, row), .dashed = row.row.table == Table::extra};
  for (std::size_t i = 0; i < series.x.size(); ++i)
    add_over_seeds(series, row,
                   [&](const RunReport* run) { return (history_in(run).*recorded).at(i); });
  return series;
}

// A line across for a method without a network, and a dot at the end for one with a network.
Series final_score_of(const FigureRow& row, Metric metric, double end) {
  Series series{.x = {0, end}, .is_level = row.row.method.network == nullptr};
  if (!series.is_level) series.x = {end};
  while (series.y.size() < series.x.size()) {
    add_over_seeds(series, row, [&](const RunReport* run) {
      const ImageScores& scores = row.scores_of(*run);
      return mean_of(metric == Metric::psnr ? scores.psnr : scores.ssim);
    });
  }
  return series;
}

double end_of_training(const Profile& settings, const std::vector<FigureRow>& rows) {
  double end = 0;
  for (const FigureRow& row : rows) {
    if (!has_curve(row)) continue;
    for (const double time : times_of(settings, row)) end = std::max(end, time);
  }
  return end;
}

// Of the first row with a curve, which must exist.
std::size_t seeds_in(const std::vector<FigureRow>& rows) {
  return std::ranges::find_if(rows, has_curve)->runs.size();
}

Chart empty_chart(const Profile& settings, const std::vector<FigureRow>& rows, std::string title) {
  return {.title = std::move(title),
          .x_label = fmt::format("{}{}", settings.training.counts_epochs ? "epochs" : "steps",
                                 settings.warm_start.empty() ? "" : " after the warm start"),
          .quoted_from = "paper",
          .settled_from = kUnsettledShare * end_of_training(settings, rows)};
}

std::string seeds_text(std::size_t seeds) {
  return seeds == 1 ? "one seed" : fmt::format("{} seeds", seeds);
}

Chart score_chart(const StoredTables& tables, const std::vector<FigureRow>& rows, Metric metric,
                  std::string title) {
  Chart chart = empty_chart(tables.settings, rows, std::move(title));
  int others = 0;
  for (const FigureRow& row : rows) {
    Series series = has_curve(row)
                        ? curve_of(tables.settings, row,
                                   metric == Metric::psnr ? &RunHistory::psnr : &RunHistory::ssim)
                        : final_score_of(row, metric, end_of_training(tables.settings, rows));
    series.name = method_title(tables.settings, row.row.method);
    if (row.runs.size() != seeds_in(rows)) series.remark = seeds_text(row.runs.size());
    series.color = colour_for(row.row, others);
    for (const CellRecord& cell : tables.cells) {
      if (cell.table == row.row.table && cell.task == row.row.source.task &&
          cell.method == row.row.method && cell.metric == metric && !std::isnan(cell.paper_mean))
        series.quoted = cell.paper_mean;
    }
    chart.series.push_back(std::move(series));
  }
  return chart;
}

std::vector<LegendEntry> legend_with_keys(const StoredTables& tables, const Chart& chart) {
  std::vector<LegendEntry> legend = legend_of(chart);
  if (std::ranges::any_of(chart.series, [](const Series& one) { return !one.low.empty(); }))
    legend.push_back({"least to greatest of the seeds", Sign::band});
  if (std::ranges::any_of(chart.series, [](const Series& one) { return one.quoted.has_value(); })) {
    legend.push_back({fmt::format("the paper's final value, {}",
                                  tables.data.is_lodopab ? "as printed" : "on other data"),
                      Sign::diamond});
  }
  return legend;
}

// How many seeds, how steps and epochs compare, and what came before the curves.
std::string training_text(const StoredTables& tables, const std::vector<FigureRow>& rows) {
  const Profile& settings = tables.settings;
  std::map<std::string, std::vector<std::string>> methods_by_length;
  for (const FigureRow& row : rows) {
    if (!has_curve(row)) continue;
    const RunHistory& history = history_in(row.runs[0]);
    methods_by_length[fmt::format("{} steps or {:.4g} epochs", history.step.back(),
                                  history.epoch.at(history.step.size() - 1))]
        .push_back(method_title(settings, row.row.method, row.row.source.variant));
  }
  std::vector<std::string> lengths;
  for (const auto& [length, methods] : methods_by_length) {
    lengths.push_back(length);
    if (methods_by_length.size() > 1)
      lengths.back() += fmt::format(" ({})", fmt::join(methods, "; "));
  }
  std::string text = fmt::format("Means over the test images and {}. The curves end after {}.",
                                 seeds_text(seeds_in(rows)), fmt::join(lengths, ", and "));
  std::vector<std::string> stages;
  const Run& run = std::ranges::find_if(rows, has_curve)->row.source;
  for (const Protocol& stage : settings.warm_start) {
    const ImageShape shape = image_shape_of(stage.setup);
    stages.push_back(fmt::format("{} steps at {} × {}",
                                 workload_of(stage, run, tables.data.train.images).schedule.steps,
                                 shape.rows, shape.columns));
  }
  if (!stages.empty()) {
    text += fmt::format(" They cover only the last stage, and not the warm start of {} pixels.",
                        fmt::join(stages, " and "));
  }
  return text + " In its first tenth a curve may lie outside the frame.";
}

// Takes what lies far off out of the chart, and gives it as a sentence.
std::string far_values_as_text(Chart& chart, int decimals) {
  std::vector<std::string> values;
  for (const Series& far : remove_far_comparisons(chart)) {
    if (!far.y.empty())
      values.push_back(fmt::format("{} {:.{}f}", far.label(), far.y[0], decimals));
    if (far.quoted)
      values.push_back(fmt::format("the paper's {} {:.{}f}", far.name, *far.quoted, decimals));
  }
  if (values.empty()) return "";
  return fmt::format(" Outside the frame of {:.3}: {}.", chart.title, fmt::join(values, ", "));
}

// Those without augmentation if there are any, since they are the ones that may overfit.
std::vector<FigureRow> rows_with_held_out_loss(const StoredTables& tables, Task task) {
  std::vector<FigureRow> rows = stored_rows(tables, task);
  std::erase_if(rows, [](const FigureRow& row) {
    return !has_curve(row) || history_in(row.runs[0]).held_out_loss.empty();
  });
  const auto is_augmented = [](const FigureRow& row) { return row.row.source.augmented(); };
  if (!std::ranges::all_of(rows, is_augmented)) std::erase_if(rows, is_augmented);
  return rows;
}

// The test PSNR and the held-out loss, each with a ring where that loss is least.
std::array<Chart, 2> stopping_charts(const Profile& settings, const std::vector<FigureRow>& rows) {
  const std::string task = task_title(settings, rows[0].row.source.task);
  Chart psnr = empty_chart(settings, rows, task + ": test PSNR in dB");
  Chart loss = empty_chart(settings, rows, task + ": held-out loss on S");
  int others = 0;
  for (const FigureRow& row : rows) {
    psnr.series.push_back(curve_of(settings, row, &RunHistory::psnr));
    loss.series.push_back(curve_of(settings, row, &RunHistory::held_out_loss));
    const std::vector<double>& losses = loss.series.back().y;
    const int colour = colour_for(row.row, others);
    for (Series* series : {&psnr.series.back(), &loss.series.back()}) {
      series->name = method_title(settings, row.row.method, row.row.source.variant);
      if (row.row.table == Table::ablation) series->name += ", not augmented";
      series->color = colour;
      series->marked = std::ranges::min_element(losses) - losses.begin();
    }
  }
  return {psnr, loss};
}

}  // namespace

Figure curve_figure(const StoredTables& tables, Table table, Task task) {
  const Profile& settings = tables.settings;
  if (task == Task::detector && !settings.is_tomography())
    return {.missing = "this problem has one task, which the next figure is for"};
  if (std::ranges::count(settings.tasks, task) == 0)
    return {.missing =
                fmt::format("the profile leaves out the {} task", task_label(settings, task))};
  const std::vector<FigureRow> rows = figure_rows(tables, table, task);
  if (std::ranges::none_of(rows, has_curve))
    return {.missing = "no network was trained " + augmentation_words(settings, table)};
  Figure figure{
      .title = fmt::format("{} {}: test scores during training", task_title(settings, task),
                           augmentation_words(settings, table)),
      .caption = training_text(tables, rows) +
                 " The scores steer nothing: the tables hold the final weights."};
  Chart psnr = score_chart(tables, rows, Metric::psnr, "(a) PSNR in dB");
  Chart ssim = score_chart(tables, rows, Metric::ssim, "(b) SSIM");
  const std::vector<LegendEntry> legend = legend_with_keys(tables, psnr);
  figure.caption += far_values_as_text(psnr, 2);
  figure.caption += far_values_as_text(ssim, 3);
  draw_chart(figure.drawing, psnr, {0, 0});
  draw_chart(figure.drawing, ssim, {kChartWidth, 0});
  append_legend(figure.drawing, legend);
  return figure;
}

Figure held_out_figure(const StoredTables& tables) {
  Figure figure{.title = "Where the held-out loss on S would stop the training"};
  std::vector<LegendEntry> legend;
  for (const Task task : tables.settings.tasks) {
    const std::vector<FigureRow> rows = rows_with_held_out_loss(tables, task);
    if (rows.empty()) return {.missing = "no run has a held-out loss"};
    const auto [psnr, loss] = stopping_charts(tables.settings, rows);
    const double top = figure.drawing.bottom;
    draw_chart(figure.drawing, psnr, {0, top});
    draw_chart(figure.drawing, loss, {kChartWidth, top});
    legend = legend_with_keys(tables, psnr);
    figure.caption = training_text(tables, rows) +
                     " The loss is the paper's, on upright images that no network trained on. It "
                     "needs no clean image.";
  }
  legend.push_back({"where the held-out loss is least", Sign::ring});
  append_legend(figure.drawing, legend);
  return figure;
}

}  // namespace elipps::render

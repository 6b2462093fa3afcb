#include <fmt/format.h>

#include "elipps/core/inspection/strays.h"
#include "elipps/core/io/bytes/png.h"
#include "elipps/reports/render/chart.h"
#include "elipps/reports/render/evaluation_text.h"
#include "elipps/reports/render/sections.h"

namespace elipps::render {
namespace {

Series series_of(const std::string& name, int color, std::span<const TrainReport::Point> points) {
  Series series{name, color};
  for (const auto& [step, loss] : points) {
    if (!(loss > 0)) continue;
    series.x.push_back(static_cast<double>(step));
    series.y.push_back(loss);
  }
  return series;
}

// A plain B y may lie so far above the rest that its line would flatten them.
Chart held_out_chart(const TrainReport::Validation& validation) {
  const Evaluation& evaluation = validation.evaluation;
  Chart chart{fmt::format("The {} loss on S over held-out pairs", evaluation.loss), "steps"};
  double last = 0;
  double highest_network = 0;
  for (const auto& [method, history, curve] : validation.networks) {
    Series& series = chart.series.emplace_back(
        series_of(fmt::format("{}, with the chosen step {}", method, curve.best().step),
                  static_cast<int>(chart.series.size()), curve.points));
    series.marked = &curve.best() - curve.points.data();
    last = std::max(last, static_cast<double>(curve.points.back().step));
    for (const double loss : series.y) highest_network = std::max(highest_network, loss);
  }
  const double lowest = evaluation.candidates.at(0).loss;
  for (const Evaluation::Entry& entry : evaluation.candidates) {
    if (std::ranges::count(validation.networks, entry.name, &TrainReport::Network::method) > 0)
      continue;
    const bool is_far = entry.loss > 1.5 * lowest && entry.loss > highest_network;
    chart.series.push_back({.name = entry.name + (is_far ? " (far above)" : ""),
                            .color = static_cast<int>(chart.series.size()),
                            .x = {0, last},
                            .y = std::vector(is_far ? 0 : 2, entry.loss),
                            .is_level = true});
  }
  return chart;
}

std::string image_tag(const Image& image, double black, double white, const std::string& name) {
  return fmt::format(R"(<img alt="{}" src="{}">)", html_text(name),
                     png_data_uri(encode_png(image.values, image.shape.columns, black,
                                             white > black ? white : black + 1)));
}

}  // namespace

std::string training_section(const TrainReport& report) {
  Chart training{"The loss of training", "steps", {}, /*logarithmic=*/true};
  std::string held_out;
  if (report.validation && !report.validation->networks.empty()) {
    for (const TrainReport::Network& network : report.validation->networks) {
      training.series.push_back(
          series_of(network.method, static_cast<int>(training.series.size()), network.history));
    }
    held_out = as_html(held_out_chart(*report.validation));
  } else {
    training.series.push_back(series_of(report.method.value_or("network"), 0, report.history));
  }
  const std::string charts = held_out + as_html(training);
  return charts.empty() ? "" : "<div class=\"figures\">" + charts + "</div>";
}

std::string ranking_section(const Evaluation& evaluation) {
  std::string html =
      "<p>For a method that commutes with the group, the loss on S is its error on all that the "
      "copies of S reach, up to a factor and a constant. So only differences count.</p>" +
      as_html(ranking_grid(evaluation));
  if (evaluation.candidates.size() > 2) html += as_html(comparison_grid(evaluation));
  html += "<h3>What it cannot see</h3><ul>";
  for (const std::string& limit : evaluation.limits) html += "<li>" + html_text(limit) + "</li>";
  return html + "</ul>";
}

std::string pair_section(const PairPictures& pictures, const std::vector<std::string>& names) {
  if (pictures.images.empty()) return "";
  const Image& reference = pictures.truth.empty() ? pictures.images[0] : pictures.truth[0];
  const auto strays_of = [](const Image& image) {
    Strays strays = Strays::in_images(image.shape.rows, image.shape.columns);
    strays.add(image.values);
    return strays;
  };
  const auto [least, white] = std::ranges::minmax(strays_of(reference).clipped(reference.values));
  const double black = std::min(0.0, least);
  double reach = 0;
  std::string html = "<p>One pair, on one grey scale.";
  if (!pictures.residuals.empty()) {
    reach = strays_of(pictures.residuals[0]).largest();
    html += fmt::format(
        " Below each image is its residual on S, from {:.3g} in black to {:.3g} in white. That of "
        "a good image looks like noise.",
        -reach, reach);
  }
  html += "</p><div class=\"pictures\">";
  for (const Image& truth : pictures.truth) {
    html += "<figure><figcaption>Clean image</figcaption>" +
            image_tag(truth, black, white, "Clean image") + "</figure>";
  }
  for (std::size_t i = 0; i < pictures.images.size(); ++i) {
    const std::string& name = names.at(i);
    html += "<figure><figcaption>" + html_text(name) + "</figcaption>" +
            image_tag(pictures.images[i], black, white, name);
    if (!pictures.residuals.empty())
      html += image_tag(pictures.residuals.at(i), -reach, reach, "Residual of " + name);
    html += "</figure>";
  }
  return html + "</div>";
}

}  // namespace elipps::render

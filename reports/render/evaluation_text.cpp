#include "elipps/reports/render/evaluation_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace elipps::render {
namespace {

Entry difference_entry(const Interval& difference) {
  return {fmt::format("{:+.3g}", difference.mean),
          std::isnan(difference.low)
              ? "no interval"
              : fmt::format("{:+.3g} to {:+.3g}", difference.low, difference.high)};
}

Entry score_entry(const std::optional<double>& score, int digits) {
  if (!score) return {"none"};
  return {std::isfinite(*score) ? fmt::format("{:.{}f}", *score, digits) : "exact"};
}

}  // namespace

Grid ranking_grid(const Evaluation& evaluation) {
  const bool has_truth = evaluation.candidates.at(0).psnr.has_value();
  Grid grid{
      fmt::format("The {} loss on S over {} pairs, best first", evaluation.loss, evaluation.pairs),
      {"Candidate", "Loss", "Behind the first (95% interval)"}};
  if (has_truth) grid.header.insert(grid.header.end(), {"PSNR", "SSIM"});
  for (const Evaluation::Entry& entry : evaluation.candidates) {
    const std::size_t place = grid.rows.size();
    std::vector<Entry> row = {
        {entry.name},
        {fmt::format("{:.5g}", entry.loss)},
        place == 0 ? Entry() : difference_entry(evaluation.comparisons.at(place - 1).difference)};
    if (has_truth) row.insert(row.end(), {score_entry(entry.psnr, 2), score_entry(entry.ssim, 3)});
    grid.rows.push_back(row);
  }
  return grid;
}

Grid comparison_grid(const Evaluation& evaluation) {
  Grid grid{"Every two candidates", {"Lower loss", "Higher loss", "Difference", "Told apart"}};
  for (const Evaluation::Comparison& one : evaluation.comparisons) {
    grid.rows.push_back({{one.better},
                         {one.worse},
                         difference_entry(one.difference),
                         {one.tells_apart() ? "yes" : "no"}});
  }
  return grid;
}

std::vector<std::string> evaluation_verdict(const Evaluation& evaluation) {
  const std::size_t count = evaluation.candidates.size();
  if (count < 2) return {"A loss holds an unknown constant, so it needs another to compare with."};
  std::vector<std::string> lines = {evaluation.candidates[0].name + " has the lowest loss."};
  if (evaluation.objects < 2) {
    lines.emplace_back(
        "The pairs show one object, so there are no intervals and no two can be told apart.");
    return lines;
  }
  for (const Evaluation::Comparison& one : evaluation.comparisons) {
    if (one.tells_apart()) continue;
    lines.push_back(fmt::format("{} and {} cannot be told apart.", one.better, one.worse));
  }
  return lines;
}

std::vector<std::string> training_verdict(const TrainReport& report) {
  if (!report.defect && report.history.empty()) return {"The training has not ended."};
  std::vector<std::string> lines;
  if (const std::optional<Tuning>& tuning = report.tuning) {
    std::vector<std::string> chosen;
    for (const auto& [name, value] : tuning->parameters)
      chosen.push_back(fmt::format("{} {:.4g}", name, value));
    lines.push_back(fmt::format("Tuned by the {} loss on S over {} pairs: {}", tuning->chosen_by,
                                tuning->pairs, fmt::join(chosen, ", ")));
  }
  if (!report.validation) {
    if (!report.history.empty())
      lines.emplace_back("No pair was held out, so nothing shows whether the network is any good.");
    return lines;
  }
  const TrainReport::Validation& validation = *report.validation;
  for (const auto& [method, history, curve] : validation.networks) {
    const long best = curve.best().step;
    const long last = curve.points.back().step;
    lines.push_back(
        fmt::format("With {} pairs held out, {} was best after step {} of the {} that it took.{}",
                    validation.held_out_pairs.size(), method, best, last,
                    best == last ? " More --steps may help." : ""));
  }
  const Evaluation& evaluation = validation.evaluation;
  const std::string& first = evaluation.candidates.at(0).name;
  const std::string kept = report.method.value_or("");
  const bool is_network =
      std::ranges::count(validation.networks, kept, &TrainReport::Network::method) > 0;
  lines.push_back(
      first == kept
          ? fmt::format("model.pt holds {}, which has the lowest loss.", kept)
          : fmt::format(
                fmt::runtime(is_network
                                 ? "model.pt holds {}, but {} has a lower loss."
                                 : "model.pt holds {}, since the lead of {} could be chance."),
                kept, first));
  return lines;
}

}  // namespace elipps::render

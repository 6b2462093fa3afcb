#include "elipps/experiments/own_data/scans/held_out.h"

#include <fmt/format.h>

#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/inspection/views.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/problems/problem.h"
#include "elipps/experiments/own_data/scans/scan_report.h"

namespace elipps::scans {
namespace {

RecordFile open_stack(const std::filesystem::path& file, const Shape& shape) {
  RecordFile array = open_npy(file);
  if (Shape{array.count(), array.rows(), array.columns()} != shape) {
    throw InputError(fmt::format("{}: has shape {}, but this import needs {}", array.name,
                                 describe(array.shape), describe(shape)));
  }
  return array;
}

PairSummary scorable_pairs(const ScanReport& report, const std::string& folder) {
  if (!report.pairs) throw InputError(folder + ": has no pairs; import the scan with --task");
  const PairSummary& pairs = *report.pairs;
  if (pairs.beyond_i_and_s) {
    throw InputError(folder +
                     ": its pairs are turned or mirrored; import the slices to be scored "
                     "without --starts and --mirror");
  }
  if (pairs.held_out_views.empty()) {
    throw InputError(folder + ": its pairs use every view; import the scan with fewer --angles");
  }
  for (const int view : pairs.held_out_views) {
    if (view < 0 || view >= report.sinograms.angles) {
      throw InputError(
          fmt::format("{}: scan.json holds out view {}, which does not exist", folder, view));
    }
  }
  return pairs;
}

}  // namespace

HeldOutScores score_held_out(const std::filesystem::path& folder,
                             const std::vector<std::string>& images, int threads) {
  const ScanReport report = read_scan_report(folder / "scan.json");
  const PairSummary pairs = scorable_pairs(report, folder.string());
  const int bins = report.sinograms.bins;
  const ArrayMap all_views = modality_of(report.scan_of(report.sinograms.angles)).forward;
  const auto problem =
      problem_of({report.scan_of(pairs.angles), {task_named(pairs.task), pairs.stride}});
  const Mask& disc = problem->support;
  HeldOutScores scores{.slices = report.sinograms.slices,
                       .views = pairs.held_out_views.size(),
                       .measured = std::size_t(report.sinograms.angles),
                       .errors = {{"FBP"}}};
  const std::size_t side = bins;
  const std::size_t image_side = problem->image.rows;
  const RecordFile sinograms =
      open_stack(folder / "sinograms.npy", {scores.slices, scores.measured, side});
  const RecordFile inputs =
      open_stack(folder / "pairs/input.npy", {scores.slices, std::size_t(pairs.angles), side});
  std::vector<RecordFile> stacks;
  for (const std::string& name : images) {
    const std::filesystem::path file(name);
    stacks.push_back(open_stack(std::filesystem::is_directory(file) ? file / "images.npy" : file,
                                {scores.slices, image_side, image_side}));
    scores.errors.push_back({name});
  }

  double energy = 0;
  for (std::size_t slice = 0; slice < scores.slices; ++slice) {
    const Views measured{bins, sinograms.finite_matrix(slice)};
    for (std::size_t i = 0; i < scores.errors.size(); ++i) {
      std::vector<double> image = i == 0 ? problem->initial_image<double>(inputs.record(slice), 1)
                                         : stacks[i - 1].finite_matrix(slice);
      for (std::size_t pixel = 0; pixel < image.size(); ++pixel) image[pixel] *= disc[pixel];
      const Views predicted{bins, all_views(image, threads)};
      for (const int view : pairs.held_out_views) {
        for (int bin = 0; bin < bins; ++bin) {
          scores.errors[i].error += std::pow(predicted[view][bin] - measured[view][bin], 2);
        }
      }
    }
    for (const int view : pairs.held_out_views) {
      for (const double value : measured[view]) energy += value * value;
    }
    const Views columns = measured.transposed();
    for (int bin = 0; bin < bins; ++bin) {
      scores.noise += std::pow(series_noise(columns[bin]), 2) * static_cast<double>(scores.views);
    }
  }
  if (!(energy > 0)) throw InputError(sinograms.name + ": its held-out views are all zero");
  scores.noise = std::sqrt(scores.noise / energy);
  for (HeldOutError& one : scores.errors) one.error = std::sqrt(one.error / energy);
  return scores;
}

}  // namespace elipps::scans

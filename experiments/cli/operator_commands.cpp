#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "elipps/core/error.h"
#include "elipps/core/inspection/consistency.h"
#include "elipps/core/inspection/strays.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/result_limit.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/terminal.h"
#include "elipps/core/tomography/fan/projector.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/experiments/cli/command.h"
#include "elipps/experiments/own_data/scans/scan_report.h"

namespace elipps::cli {
namespace {

struct OperatorOptions {
  std::string input;
  std::string out;
  int angles = 0;
  std::optional<int> extent;  // of the result: bins, or the image's side
  std::optional<double> bin_spacing;
  std::optional<double> source_distance;
  std::optional<double> detector_distance;
  double angle_offset = 0;
  bool overwrite = false;
  std::optional<int> threads;

  void declare_shared(std::vector<Option>& options) {
    options.push_back(
        {"--bin-spacing",
         "Make each bin this many pixels wide (default 1; a fan just covers the image's disc)",
         &bin_spacing});
    options.push_back({"--source-distance",
                       "Use a fan beam whose source lies this many pixels from the centre",
                       &source_distance});
    options.push_back({"--detector-distance",
                       "Put the fan beam's flat detector this many pixels from the centre",
                       &detector_distance});
    options.push_back({"--angle-offset",
                       "Start the views this many angular steps after 0 (default 0)",
                       &angle_offset});
    options.push_back(required({"--out", "Write the result to this .npy file", &out}));
    options.push_back({"--overwrite", "Replace an --out that has other content", &overwrite});
    options.push_back(threads_option(threads));
  }
};

// The fan beam with the extents and offset of `parallel`, if the options ask for one.
std::optional<fan::Projector> fan_projector(const OperatorOptions& options,
                                            const Geometry& parallel) {
  if (!options.source_distance && !options.detector_distance) return std::nullopt;
  if (!options.source_distance || !options.detector_distance) {
    throw InputError("a fan beam needs both --source-distance and --detector-distance");
  }
  fan::Geometry geometry{.image_size = parallel.image_size,
                         .angles = parallel.angles,
                         .bins = parallel.bins,
                         .angle_offset = parallel.angle_offset,
                         .source_distance = *options.source_distance,
                         .detector_distance = *options.detector_distance};
  geometry.bin_spacing = options.bin_spacing.value_or(fan::covering_spacing(geometry));
  return fan::Projector(geometry, thread_count(options.threads));
}

RecordFile open_matrices(const std::string& file) {
  RecordFile array = squeezed(open_npy(file));
  if (array.shape.size() < 2 ||
      std::max(array.rows(), array.columns()) > std::size_t{Geometry::kMaxExtent}) {
    throw InputError(
        fmt::format("{}: has shape {}, not that of a matrix or a stack of them, at most {} a side",
                    file, describe(array.shape), Geometry::kMaxExtent));
  }
  return array;
}

void require_room(const RecordFile& input, std::size_t rows, std::size_t columns) {
  require_result_fits(input.count() * rows * columns,
                      input.single_precision ? sizeof(float) : sizeof(double), input.name);
}

// Applies `operation` to a few matrices at a time, in the file's own precision.
template <class T, class Operation>
std::string transformed(const RecordFile& input, const Shape& shape, std::size_t chunk,
                        const Operation& operation) {
  std::vector<T> results;
  results.reserve(RecordFile{.shape = shape}.size());
  for (std::size_t first = 0; first < input.count(); first += chunk) {
    std::vector<T> stack;
    for (std::size_t index = first; index < std::min(first + chunk, input.count()); ++index) {
      const std::vector<double> matrix = input.finite_matrix(index);
      stack.insert(stack.end(), matrix.begin(), matrix.end());
    }
    const std::vector<T> part = operation(stack);
    results.insert(results.end(), part.begin(), part.end());
  }
  if (!std::all_of(results.begin(), results.end(), [](T value) { return std::isfinite(value); })) {
    throw InputError(input.name + ": its values are so large that the result overflows");
  }
  return encode_npy(shape, results);
}

template <class Operation>
int write_transformed(const OperatorOptions& options, const RecordFile& input, std::size_t rows,
                      std::size_t columns, const Operation& operation) {
  Shape shape = input.shape;
  shape[shape.size() - 2] = rows;
  shape.back() = columns;
  require_room(input, rows, columns);
  const std::size_t chunk = 4 * thread_count(options.threads);
  write_new_file(options.out,
                 input.single_precision ? transformed<float>(input, shape, chunk, operation)
                                        : transformed<double>(input, shape, chunk, operation),
                 options.overwrite);
  return kAsExpected;
}

int project_file(const OperatorOptions& options) {
  const RecordFile images = open_matrices(options.input);
  if (images.rows() != images.columns()) {
    throw InputError(fmt::format("{}: has shape {}, but images must be square", images.name,
                                 describe(images.shape)));
  }
  const int size = static_cast<int>(images.rows());
  const Geometry geometry{size, options.angles, options.extent.value_or(size),
                          options.bin_spacing.value_or(1), options.angle_offset};
  if (const auto fan_beam = fan_projector(options, geometry)) {
    return write_transformed(options, images, geometry.angles, geometry.bins,
                             [&](const auto& stack) { return fan_beam->project(stack); });
  }
  const Projector projector(geometry, thread_count(options.threads));
  return write_transformed(options, images, geometry.angles, geometry.bins,
                           [&](const auto& stack) { return projector.project(stack); });
}

// The folder of an import stands for its sinograms, and either brings the recorded fan beam.
OperatorOptions with_imported_geometry(OperatorOptions options) {
  std::filesystem::path file = options.input;
  const bool is_folder = std::filesystem::is_directory(file);
  if (is_folder) file /= "sinograms.npy";
  const std::filesystem::path record = file.parent_path() / "scan.json";
  const bool is_import = file.filename() == "sinograms.npy" && std::filesystem::exists(record);
  if (is_folder && !is_import) {
    throw InputError(options.input +
                     ": is a folder without scan.json; give a sinogram's file, or "
                     "a folder that `elipps import` wrote");
  }
  const bool has_own = options.source_distance || options.detector_distance;
  if (is_folder && (has_own || options.bin_spacing)) {
    throw InputError(options.input +
                     ": records its geometry, so leave out the distances and "
                     "--bin-spacing, or name its sinograms.npy");
  }
  if (!is_import || has_own) return options;
  options.input = file.string();
  const scans::ScanReport report = scans::read_scan_report(record);
  const Scan scan = report.scan_of(report.sinograms.angles);
  if (const auto* beam = std::get_if<fan::Geometry>(&scan)) {
    // Other bins for the same fan are other pixels, in which the distances change alike.
    const double scale = options.bin_spacing.value_or(beam->bin_spacing) / beam->bin_spacing;
    options.extent = options.extent.value_or(beam->image_size);
    options.bin_spacing = scale * beam->bin_spacing;
    options.source_distance = scale * beam->source_distance;
    options.detector_distance = scale * beam->detector_distance;
  }
  return options;
}

int reconstruct_file(const OperatorOptions& options) {
  const RecordFile sinograms = open_matrices(options.input);
  const int bins = static_cast<int>(sinograms.columns());
  const Geometry geometry{options.extent.value_or(bins), static_cast<int>(sinograms.rows()), bins,
                          options.bin_spacing.value_or(1), options.angle_offset};
  const auto fan_beam = fan_projector(options, geometry);
  require_room(sinograms, geometry.image_size, geometry.image_size);
  Strays strays = Strays::in_sinograms(bins);
  for (std::size_t index = 0; index < sinograms.count(); ++index)
    strays.add(sinograms.finite_matrix(index));
  if (strays.any()) print_err("warning: {}: {}\n", sinograms.name, strays.description());
  const Slices slices{sinograms.count(), [&](std::size_t index) {
                        return Views{bins, strays.clipped(sinograms.finite_matrix(index))};
                      }};
  for (const DataWarning& warning :
       fan_beam ? sinogram_warnings(slices, fan_beam->geometry()) : sinogram_warnings(slices)) {
    print_err("warning: {}: {}\n", sinograms.name, warning.text());
  }
  if (fan_beam) {
    return write_transformed(options, sinograms, geometry.image_size, geometry.image_size,
                             [&](const auto& stack) { return fan_beam->fbp(stack); });
  }
  const Projector projector(geometry, thread_count(options.threads));
  return write_transformed(options, sinograms, geometry.image_size, geometry.image_size,
                           [&](const auto& stack) { return projector.fbp(stack); });
}

}  // namespace

std::vector<Command> operator_commands() {
  const auto options = std::make_shared<OperatorOptions>();
  Command project{
      "project",
      "The sinogram [angle, bin] of an image or a stack",
      {required({"IMAGE", "Project the square images in this .npy file", &options->input}),
       required({"--angles", "Take this many views over 180 degrees, or 360 for a fan",
                 &options->angles}),
       {"--bins", "Give the detector this many bins (default: the image's side)",
        &options->extent}},
      [options](const Invocation&) { return project_file(*options); }};
  Command fbp{
      "fbp",
      "The filtered backprojection of a sinogram [angle, bin] or a stack",
      {required({"SINOGRAM",
                 "A folder that import wrote, or a .npy file of line integrals, in views evenly "
                 "spaced over 180 degrees (360 for a fan) without the end point, with the axis in "
                 "the middle; else use import",
                 &options->input}),
       {"--size", "Give the image this side (default: the number of bins)", &options->extent}},
      [options](const Invocation&) { return reconstruct_file(with_imported_geometry(*options)); }};
  options->declare_shared(project.options);
  options->declare_shared(fbp.options);
  return {project, fbp};
}

}  // namespace elipps::cli

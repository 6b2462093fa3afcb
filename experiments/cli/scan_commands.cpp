#include <fmt/format.h>

#include <memory>

#include "elipps/experiments/cli/command.h"
#include "elipps/experiments/own_data/scans/held_out.h"
#include "elipps/experiments/own_data/scans/import_scan.h"

namespace elipps::cli {
namespace {

struct ImportOptions : scans::ImportSettings {
  std::string out;
  bool overwrite = false;
  std::optional<int> threads;
};

int run_import(const ImportOptions& options, const Invocation& invocation) {
  const scans::ScanReport report =
      scans::import_scan(options, {.folder = options.out, .overwrite = options.overwrite},
                         {.command = invocation.command,
                          .libraries = invocation.libraries,
                          .threads = thread_count(options.threads)});
  fmt::print("{}Wrote sinograms.npy, {}scan.json and preview.png to {}\n", summarize(report),
             report.pairs ? "pairs/, " : "", options.out);
  std::fflush(stdout);
  for (const std::string& warning : report.remarks.warnings) {
    fmt::print(stderr, "warning: {}\n", warning);
  }
  return kAsExpected;
}

Command import_command() {
  const auto options = std::make_shared<ImportOptions>();
  scans::SourceSettings& source = options->source;
  scans::CorrectionSettings& correction = options->correction;
  scans::RotationSettings& rotation = options->rotation;
  scans::PairSettings& pairs = options->pairs;
  return {
      "import",
      "Sinograms over 180 degrees, and training pairs, from a measured parallel-beam scan",
      {required(
           {"SCAN",
            "A folder of TIFFs, a pattern, or a TIFF, HDF5 (Data Exchange, NXtomo) or .npy file",
            &source.views}),
       {"--flats", "Open-beam frames, given likewise, or none (default: found by name)",
        &source.flats},
       {"--darks", "Dark frames, given likewise, or none (default: found by name)", &source.darks},
       {"--order", "The stored axes (default angle,slice,bin)", &source.order},
       {"--entry", "The group to read, if an HDF5 file holds several scans", &source.entry},
       {"--values", "intensities or line-integrals (default: from the data)", &correction.values},
       {"--range", "Degrees turned, such as 180, 360 or -180 (default: from the file or the data)",
        &rotation.range},
       {"--end-point",
        "yes if the last view lies at the end of --range, or no (default: from the data)",
        &rotation.end_point},
       {"--theta", "A text or .npy file with the angle of each view", &rotation.angle_file},
       {"--angle-unit", "Of listed angles: degrees or radians (default: by their span)",
        &rotation.angle_unit},
       {"--axis", "The detector column of the rotation axis, from 0 (default: found)",
        &options->axis},
       {"--rows", "FIRST:END, the detector rows to use, from 0 and without END", &correction.rows},
       {"--columns", "FIRST:END, likewise, to cut off an unlit border", &correction.columns},
       {"--binning", "Columns in a bin (default 1)", &options->binning},
       {"--row-binning", "Rows in a slice (default 1)", &correction.row_binning},
       {"--bins", "Bins to keep around the axis (default: all that fit)", &options->bins},
       {"--angles", "Views over 180 degrees: of the pairs with --task, and else of the sinograms",
        &options->angles},
       {"--keep-hot-pixels", "Do not mend single bright or dead pixels",
        &correction.keep_hot_pixels},
       {"--keep-drift", "Do not even out the beam from view to view", &correction.keep_drift},
       {"--task", "detector or sparse: also write training pairs", &pairs.task},
       {"--stride", "The inputs keep every n-th bin or view (default 4)", &pairs.stride},
       {"--weighted", "Take the targets on the closed sector", &pairs.weighted},
       {"--second-scan", "A repeat of the scan, for the targets (default: its other views)",
        &pairs.second_scan},
       {"--starts", "Pairs a slice at random start angles; uses more of the scan than I and S",
        &pairs.starts},
       {"--mirror", "Add as many mirrored pairs; uses more of the scan than I and S",
        &pairs.mirror},
       {"--seed", "Of the start angles (default 0)", &pairs.seed},
       required({"--out", "The folder to write", &options->out}),
       {"--overwrite", "Replace another import there", &options->overwrite},
       threads_option(options->threads)},
      [options](const Invocation& invocation) { return run_import(*options, invocation); }};
}

struct HeldOutOptions {
  std::string folder;
  std::vector<std::string> images;
  bool json = false;
  std::optional<int> threads;
};

int print_held_out(const HeldOutOptions& options) {
  const scans::HeldOutScores scores =
      scans::score_held_out(options.folder, options.images, thread_count(options.threads));
  if (options.json) {
    Json errors = Json::array();
    for (const auto& [name, error] : scores.errors)
      errors.push_back({{"name", name}, {"error", error}});
    fmt::print("{}", format_json({{"slices", scores.slices},
                                  {"views", scores.views},
                                  {"noise", scores.noise},
                                  {"errors", errors}}));
    return kAsExpected;
  }
  fmt::print("Relative error on the {} of {} views that no pair holds, over {} slices:\n",
             scores.views, scores.measured, scores.slices);
  for (const auto& [name, error] : scores.errors) fmt::print("{:6.2f}%  {}\n", 100 * error, name);
  fmt::print("{:6.2f}%  the noise of those views, roughly\n", 100 * scores.noise);
  return kAsExpected;
}

Command held_out_command() {
  const auto options = std::make_shared<HeldOutOptions>();
  return {
      "held-out",
      "The error of images, and of FBP, on measured views that no pair holds",
      {required({"IMPORT", "A folder that import wrote with --task", &options->folder}),
       {"IMAGES", "What reconstruct made from its pairs: .npy files or folders", &options->images},
       {"--json", "Print JSON", &options->json},
       threads_option(options->threads)},
      [options](const Invocation&) { return print_held_out(*options); }};
}

}  // namespace

std::vector<Command> scan_commands() { return {import_command(), held_out_command()}; }

}  // namespace elipps::cli

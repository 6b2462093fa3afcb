#include <memory>

#include "elipps/core/terminal.h"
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
  print_out("{}Wrote sinograms.npy, {}scan.json and preview.png to {}\n", summarize(report),
            report.pairs ? "pairs/, " : "", options.out);
  std::fflush(stdout);
  for (const std::string& warning : report.remarks.warnings) {
    print_err("warning: {}\n", warning);
  }
  return kAsExpected;
}

Command import_command() {
  const auto options = std::make_shared<ImportOptions>();
  scans::SourceSettings& source = options->source;
  scans::CorrectionSettings& correction = options->correction;
  scans::RotationSettings& rotation = options->rotation;
  scans::FanSettings& fan = options->fan;
  scans::PairSettings& pairs = options->pairs;
  return {
      "import",
      "Sinograms, and training pairs, from a measured parallel-beam or fan-beam scan",
      {required({"SCAN",
                 "Read a folder of TIFFs, a pattern, or a TIFF, HDF5 (Data Exchange, NXtomo) or "
                 ".npy file",
                 &source.views}),
       {"--flats", "Read the open-beam frames from these files, or none (default: found by name)",
        &source.flats},
       {"--darks", "Read the dark frames from these files, or none (default: found by name)",
        &source.darks},
       {"--order", "Take the stored axes in this order (default angle,slice,bin)", &source.order},
       {"--entry", "Read this group of an HDF5 file that holds several scans", &source.entry},
       {"--values", "Take the values as intensities or line-integrals (default: from the data)",
        &correction.values},
       {"--range",
        "The object turned by this many degrees, such as 180, 360 or -180 (default: from the file "
        "or the data)",
        &rotation.range},
       {"--end-point",
        "Say yes if the last view lies at the end of --range, or no (default: from the data)",
        &rotation.end_point},
       {"--theta", "Read the angle of each view from this text or .npy file", &rotation.angle_file},
       {"--angle-unit", "Take listed angles as degrees or radians (default: by their span)",
        &rotation.angle_unit},
       {"--axis", "The rotation axis lies at this column, counted from 0 (default: found)",
        &options->axis},
       {"--source-distance", "Take a fan or cone beam, whose source lies this far from the axis",
        &fan.source_distance},
       {"--detector-distance", "Its flat detector lies this far from the axis, in the same unit",
        &fan.detector_distance},
       {"--pixel-size", "A column of the frames is this wide on that detector, in the same unit",
        &fan.pixel_size},
       {"--keep-direction", "Keep the fan's direction of turning, whatever the data show",
        &fan.keep_direction},
       {"--flip-columns", "Reverse the fan's detector, if the images come out mirrored",
        &fan.flip_columns},
       {"--rows", "Use only the rows FIRST:END, counted from 0 and without END", &correction.rows},
       {"--columns", "Use only the columns FIRST:END, as for an unlit border", &correction.columns},
       {"--binning", "Average this many columns into a bin (default 1)", &options->binning},
       {"--row-binning", "Average this many rows into a slice (default 1)",
        &correction.row_binning},
       {"--bins", "Keep this many bins around the axis (default: all that fit)", &options->bins},
       {"--angles",
        "Give the pairs, or without --task the sinograms, this many views over 180 degrees, or 360 "
        "for a fan",
        &options->angles},
       {"--keep-hot-pixels", "Do not mend single bright or dead pixels",
        &correction.keep_hot_pixels},
       {"--keep-drift", "Do not even out the beam from view to view", &correction.keep_drift},
       {"--task", "Also write training pairs, for the task detector or sparse", &pairs.task},
       {"--stride", "The inputs keep every n-th bin or view (default 4)", &pairs.stride},
       {"--weighted", "Take the targets on the sector's edges too, for the weighted mask",
        &pairs.weighted},
       {"--second-scan", "Take the targets from this repeat of the scan (default: its other views)",
        &pairs.second_scan},
       {"--starts",
        "Make this many pairs of each slice, at random start angles; this uses more of the scan "
        "than I and S",
        &pairs.starts},
       {"--mirror", "Add as many mirrored pairs; this uses more of the scan than I and S",
        &pairs.mirror},
       {"--seed", "Seed the random start angles (default 0)", &pairs.seed},
       required({"--out", "Write the results to this folder", &options->out}),
       {"--overwrite", "Replace another import in --out", &options->overwrite},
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
    print_out("{}", format_json({{"slices", scores.slices},
                                 {"views", scores.views},
                                 {"noise", scores.noise},
                                 {"errors", errors}}));
    return kAsExpected;
  }
  print_out("Relative error on the {} of {} views that no pair holds, over {} slices:\n",
            scores.views, scores.measured, scores.slices);
  for (const auto& [name, error] : scores.errors) print_out("{:6.2f}%  {}\n", 100 * error, name);
  print_out("{:6.2f}%  the noise of those views, roughly\n", 100 * scores.noise);
  return kAsExpected;
}

Command held_out_command() {
  const auto options = std::make_shared<HeldOutOptions>();
  return {
      "held-out",
      "The error of images, and of FBP, on measured views that no pair holds",
      {required({"IMPORT", "Read this folder, which import wrote with --task", &options->folder}),
       {"IMAGES", "Score these .npy files or folders, which reconstruct made from its pairs",
        &options->images},
       {"--json", "Print JSON", &options->json},
       threads_option(options->threads)},
      [options](const Invocation&) { return print_held_out(*options); }};
}

}  // namespace

std::vector<Command> scan_commands() { return {import_command(), held_out_command()}; }

}  // namespace elipps::cli

#include "elipps/experiments/own_data/scans/reading/raw_scan.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/array_path.h"
#include "elipps/core/io/bytes/file_kind.h"
#include "elipps/core/io/bytes/shared_bytes.h"
#include "elipps/experiments/own_data/scans/reading/field_checks.h"
#include "elipps/experiments/own_data/scans/reading/hdf5_scan.h"
#include "elipps/experiments/own_data/scans/reading/scan_files.h"

namespace elipps::scans {
namespace {

constexpr std::size_t kMaxScanSide = std::size_t{1} << 16U;
constexpr std::size_t kMaxSinogramValues = std::size_t{1} << 26U;

// `layout` is Data Exchange or NXtomo, and `array` whatever else open_volume reads.
enum class Container { tiff, array, layout };

Container container_of(const std::filesystem::path& file, const std::string& entry) {
  const ArrayPath path = ArrayPath::from(file);
  if (!path.array.empty()) return Container::array;
  std::string start(6, '\0');
  if (!std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start))) {
    throw InputError(file.string() + ": is empty, truncated or unreadable");
  }
  if (start.starts_with("II") || start.starts_with("MM")) return Container::tiff;
  const SharedBytes bytes = map_file(file);
  const FileKind kind = kind_of(bytes.view);
  if (kind == FileKind::other) {
    refuse_foreign_format(bytes.view, file.string());
    throw InputError(file.string() +
                     ": is not a TIFF, HDF5, MATLAB, .npz or .npy file; save the frames as one");
  }
  if (kind != FileKind::hdf5) return Container::array;
  if (holds_hdf5_scan(file, entry)) return Container::layout;
  try {
    path.choose(hdf5_arrays(file));
  } catch (const InputError& unclear) {
    throw InputError(fmt::format(
        "{}, since it has neither the layout of Data Exchange nor of NXtomo", unclear.what()));
  }
  return Container::array;
}

std::string array_format(const std::filesystem::path& array) {
  const std::filesystem::path file = ArrayPath::from(array).file;
  const SharedBytes bytes = map_file(file);
  const FileKind kind = kind_of(bytes.view);
  if (kind == FileKind::matlab5 || bytes.view.starts_with("MATLAB")) return "matlab";
  if (kind == FileKind::hdf5) return "hdf5";
  return kind == FileKind::zip ? "npz" : "npy";
}

Volume open_frames(const std::filesystem::path& file, Role role, const std::string& entry,
                   std::set<std::string>* notes = nullptr) {
  const Container container = container_of(file, entry);
  if (container == Container::layout) return open_hdf5_frames(file, role, entry);
  return container == Container::tiff ? open_tiff_volume(file, notes) : open_volume(file);
}

std::string series_name(const Paths& files) {
  return files.size() == 1
             ? files[0].string()
             : fmt::format("{} to {}", files[0].string(), files.back().filename().string());
}

// Flats and darks may share the scan's axis order, or be plain frames.
Volume open_fields(const Paths& files, Role role, const SourceSettings& source, const Volume& views,
                   const AxisOrder& order) {
  std::vector<Volume> parts;
  for (const std::filesystem::path& file : files) {
    const Volume stored = open_frames(file, role, source.entry);
    const std::size_t before = parts.size();
    for (const AxisOrder& guess :
         {order, kProjectionOrder, AxisOrder{1, 0, 2}, AxisOrder{0, 2, 1}}) {
      if (stored.shape[guess[1]] != views.shape[1] || stored.shape[guess[2]] != views.shape[2]) {
        continue;
      }
      // Only an array of the scan's own order is ever turned within its frames.
      if (guess != order && guess[2] == 1 && order[2] > order[1]) continue;
      parts.push_back(permuted(stored, guess));
      break;
    }
    if (parts.size() == before) {
      throw InputError(fmt::format(
          "{}: has frames of {} x {}, but the scan's are {} x {}; check --order, --flats and "
          "--darks",
          stored.name, stored.shape[1], stored.shape[2], views.shape[1], views.shape[2]));
    }
  }
  return joined(parts, series_name(files));
}

void require_usable_shape(const RawScan& scan) {
  const auto [views, rows, columns] = scan.views.shape;
  if (views < 3 || columns < 8 || rows < 1) {
    throw InputError(fmt::format(
        "{}: has {} views of {} x {}, but a scan needs 3 views of 8 columns; is --order right?",
        scan.views.name, views, rows, columns));
  }
  if (std::max({views, rows, columns}) > kMaxScanSide || views * columns > kMaxSinogramValues) {
    throw InputError(fmt::format(
        "{}: has {} views of {} x {}, past the limit of {} on an axis and 2^26 values in a slice",
        scan.views.name, views, rows, columns, kMaxScanSide));
  }
  for (const std::optional<Volume>& fields : {scan.flats, scan.darks}) {
    if (!fields) continue;
    if (fields->shape[0] > kMaxScanSide || fields->shape[1] != rows ||
        fields->shape[2] != columns) {
      throw InputError(fmt::format("{}: has {} frames of {} x {}, but the scan's are {} x {}",
                                   fields->name, fields->shape[0], fields->shape[1],
                                   fields->shape[2], rows, columns));
    }
  }
}

}  // namespace

RawScan open_scan(const SourceSettings& source, Remarks& remarks) {
  const ScanFiles files = find_scan_files(source, remarks);
  const Container container = container_of(files.views[0], source.entry);
  std::optional<AxisOrder> order;
  if (!source.order.empty()) order = parse_axis_order(source.order, "--order");

  RawScan scan;
  if (container == Container::layout) {
    if (files.views.size() > 1) {
      throw InputError(series_name(files.views) + ": are several HDF5 files; import one at a time");
    }
    scan = open_hdf5_scan(files.views[0], source.entry, order, remarks);
  } else {
    std::vector<Volume> parts;
    std::set<std::string> notes;
    for (const auto& file : files.views) parts.push_back(open_frames(file, Role::view, "", &notes));
    remarks.notes.insert(remarks.notes.end(), notes.begin(), notes.end());
    const Volume stored = joined(parts, series_name(files.views));
    if (!order && stored.shape[0] == 1) {
      order = AxisOrder{1, 0, 2};
      remarks.notes.emplace_back("The file is one matrix, taken as a sinogram [angle, bin].");
    } else if (!order && container != Container::tiff && files.views.size() == 1) {
      remarks.warnings.emplace_back(
          "The axes were taken as [angle, slice, bin]; state them with --order.");
    }
    scan.format = container == Container::tiff ? "tiff" : array_format(files.views[0]);
    scan.views = permuted(stored, order.value_or(kProjectionOrder));
  }
  // What is named on the command line replaces a file's own; what merely lies beside it does not.
  const AxisOrder field_order = order.value_or(kProjectionOrder);
  if (!files.flats.empty() && (!scan.flats || !source.flats.empty())) {
    scan.flats = open_fields(files.flats, Role::flat, source, scan.views, field_order);
  }
  if (!files.darks.empty() && (!scan.darks || !source.darks.empty())) {
    scan.darks = open_fields(files.darks, Role::dark, source, scan.views, field_order);
  }
  if (source.flats == kNoFrames) scan.flats.reset();
  if (source.darks == kNoFrames) scan.darks.reset();
  if (scan.angles && scan.angles->are_all_equal()) {
    remarks.notes.push_back(
        fmt::format("The angles of {} are all the same, and were not used.", scan.angles->origin));
    scan.angles.reset();
  }
  if (!scan.angles && files.angles) scan.angles = AngleList{files.angles->string()};
  require_usable_shape(scan);
  drop_faulty_fields(scan, remarks);
  return scan;
}

}  // namespace elipps::scans

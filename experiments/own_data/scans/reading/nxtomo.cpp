#include "elipps/experiments/own_data/scans/reading/nxtomo.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>
#include <numbers>

#include "elipps/core/error.h"
#include "elipps/core/inspection/views.h"

namespace elipps::scans {
namespace {

using FrameIndices = std::vector<std::size_t>;

std::string entry_of(const std::string& group) {
  return group.substr(0, group.find("/instrument/"));
}

// The groups with frames and their keys. The one named "detector" comes first, and then the larger.
// Monitors, which have one value a frame, are left out if there is a camera.
std::vector<std::string> detectors_of(const Hdf5Tree& file, const std::string& group) {
  const auto lacks_frames = [&](const std::string& one) {
    return !file.has(one + "/image_key") || !file.has(one + "/data");
  };
  std::vector<std::string> found =
      entry_of(group) == group ? file.members(group + "/instrument") : std::vector{group};
  std::erase_if(found, lacks_frames);
  if (found.empty() && !lacks_frames(group + "/data")) found = {group + "/data"};
  const auto rank = [&](const std::string& one) {
    const std::vector<hsize_t> shape = file.shape(one + "/data");
    hsize_t pixels = 1;
    for (std::size_t axis = 1; axis < shape.size(); ++axis) pixels *= shape[axis];
    const bool is_camera = pixels >= 8 || shape.empty();  // a broken link is to be reported
    return std::tuple(is_camera, one.ends_with("/detector"), pixels);
  };
  std::stable_sort(found.begin(), found.end(),
                   [&](const auto& one, const auto& other) { return rank(one) > rank(other); });
  while (found.size() > 1 && !std::get<0>(rank(found.back()))) found.pop_back();
  return found;
}

// NeXus has the beam along z, and y upwards. The files of the library nxtomo before their version 2
// have the beam along x, and z upwards.
bool has_beam_along_x(const Hdf5Tree& file, const std::string& entry) {
  const std::string system = file.attribute(entry, "NeXus_Coordinate_System");
  if (!system.empty()) return system == "ESRF";
  const std::vector<double> number = file.numbers_of_attribute(entry, "version");
  const double version =
      number.empty() ? std::strtod(file.attribute(entry, "version").c_str(), nullptr) : number[0];
  return version > 0 && version < 2;
}

// A detector's flips are half turns among its transformations, or in older files two flags.
Flips flips_of(const Hdf5Tree& file, const std::string& detector, Remarks& remarks) {
  const auto is_set = [&](const char* flag) {
    const std::vector<double> value = file.numbers(detector + flag);
    return !value.empty() && value[0] != 0;
  };
  const std::size_t beam = has_beam_along_x(file, entry_of(detector)) ? 0 : 2;
  Flips flips;
  for (const std::string& path : file.members(detector + "/transformations")) {
    const std::vector<double> value = file.numbers(path);
    const std::vector<double> vector = file.numbers_of_attribute(path, "vector");
    if (file.attribute(path, "transformation_type") != "rotation" || value.empty()) continue;
    const bool in_radians = file.attribute(path, "units").starts_with("rad");
    const double degrees =
        std::abs(std::remainder(value[0] * (in_radians ? 180 / std::numbers::pi : 1), 360));
    if (degrees < 0.01) continue;
    if (degrees < 179.99 || vector.size() != 3 || std::ranges::count(vector, 0) != 2) {
      remarks.warnings.push_back(
          fmt::format("{} turns the detector by {:.3g} degrees, and that was not undone.",
                      file.name(path), degrees));
      continue;
    }
    // A half turn reverses the two other directions.
    flips.columns ^= vector[(beam + 1) % 3] == 0;
    flips.rows ^= vector[(beam + 2) % 3] == 0;
  }
  flips.columns |= is_set("/x_flipped");
  flips.rows |= is_set("/y_flipped");
  return flips;
}

// NaN wherever one of the lower 16 bits of the mask is set. The others mark no fault.
Volume without_masked_pixels(Volume frames, const Volume& mask) {
  frames.read = [read = frames.read, mask](const Box& box) {
    std::vector<float> values = read(box);
    const std::vector<float> bits =
        mask.read({{0, box.start[1], box.start[2]}, {1, box.size[1], box.size[2]}});
    for (std::size_t pixel = 0; pixel < bits.size(); ++pixel) {
      if (bits[pixel] == 0 || std::fmod(bits[pixel], 65536.0F) == 0) continue;
      for (std::size_t i = pixel; i < values.size(); i += bits.size()) values[i] = NAN;
    }
    return values;
  };
  return frames;
}

// Of a list with a value for each of all frames, those of the chosen ones. Otherwise the list.
std::vector<double> values_at(const std::vector<double>& list, std::size_t frames,
                              const FrameIndices& chosen) {
  if (list.size() != frames) return list;
  std::vector<double> kept;
  kept.reserve(chosen.size());
  for (const std::size_t frame : chosen) kept.push_back(list[frame]);
  return kept;
}

// NaN for a unit that is not known.
double metres_in(const std::string& unit) {
  static const std::map<std::string, double> known = {
      {"m", 1},         {"cm", 1e-2},         {"mm", 1e-3}, {"um", 1e-6}, {"\u00B5m", 1e-6},
      {"micron", 1e-6}, {"micrometer", 1e-6}, {"nm", 1e-9}, {"meter", 1}, {"millimeter", 1e-3}};
  return known.contains(unit) ? known.at(unit) : NAN;
}

void remark_on_movement(const Hdf5Tree& file, const std::string& detector, std::size_t frames,
                        const FrameIndices& views, Remarks& remarks) {
  const std::string size_path = detector + "/x_pixel_size";
  const std::vector<double> size = file.numbers(size_path);
  const double pixel = size.empty() ? NAN : size[0] * metres_in(file.attribute(size_path, "units"));
  for (const char axis : {'x', 'y', 'z'}) {
    const std::string path = fmt::format("{}/sample/{}_translation", entry_of(detector), axis);
    const std::vector<double> places = values_at(file.numbers(path), frames, views);
    if (places.empty()) continue;
    const auto [low, high] = std::ranges::minmax(places);
    const double pixels = (high - low) * metres_in(file.attribute(path, "units")) / pixel;
    if (!(high > low) || pixels <= 1) continue;
    (std::isnan(pixels) ? remarks.notes : remarks.warnings)
        .push_back(fmt::format("{} moves the sample by {:.3g} between views, which was not undone.",
                               file.name(path), high - low));
  }
}

void remark_on_exposure(const Hdf5Tree& file, const std::string& detector, std::size_t frames,
                        const FrameIndices& views, const FrameIndices& flats, Remarks& remarks) {
  const std::vector<double> times = file.numbers(detector + "/count_time");
  if (times.size() != frames || views.empty() || flats.empty()) return;
  const double ratio = series_median(values_at(times, frames, views)) /
                       series_median(values_at(times, frames, flats));
  if (!(std::abs(ratio - 1) > 0.02)) return;
  remarks.notes.push_back(fmt::format(
      "The views have {:.3g} times the count_time of the flats, which is removed only as drift.",
      ratio));
}

}  // namespace

bool is_nxtomo(const Hdf5Tree& file, const std::string& group) {
  return !detectors_of(file, group).empty();
}

RawScan read_nxtomo(const Hdf5Tree& file, const std::string& group,
                    const std::optional<AxisOrder>& order, Remarks& remarks) {
  const std::vector<std::string> detectors = detectors_of(file, group);
  const std::string& detector = detectors[0];
  if (detectors.size() > 1) {
    (detector.ends_with("/detector") ? remarks.notes : remarks.warnings)
        .push_back(fmt::format("The frames are those of {}; --entry {} takes another detector.",
                               detector, detectors[1]));
  }
  const std::optional<Volume> stored = file.frames(detector + "/data");
  if (!stored) throw InputError(file.name(detector + "/data") + ": is empty");
  Volume all = permuted(*stored, order.value_or(kProjectionOrder));
  if (const std::string path = detector + "/pixel_mask";
      file.shape(path) == std::vector<hsize_t>{all.shape[1], all.shape[2]}) {
    if (const auto mask = file.frames(path)) all = without_masked_pixels(all, *mask);
  }
  if (const Flips flips = flips_of(file, detector, remarks); flips.rows || flips.columns) {
    all = flipped(all, flips);
    remarks.notes.push_back(fmt::format(
        "The file says that the detector is flipped {}, and that was undone.", flips.words()));
  }
  // image_key_control is the same, but gives −1 to frames that were taken for alignment.
  const std::string key_path =
      detector + (file.has(detector + "/image_key_control") ? "/image_key_control" : "/image_key");
  const std::vector<double> keys = file.list(key_path);
  if (keys.size() != all.shape[0]) {
    throw InputError(fmt::format("{}: has {} keys for {} frames", file.name(key_path), keys.size(),
                                 all.shape[0]));
  }
  FrameIndices views, flats, darks;
  for (std::size_t frame = 0; frame < keys.size(); ++frame) {
    if (keys[frame] == 0) views.push_back(frame);
    if (keys[frame] == 1) flats.push_back(frame);
    if (keys[frame] == 2) darks.push_back(frame);
  }
  if (const std::size_t other = keys.size() - views.size() - flats.size() - darks.size();
      other > 0) {
    remarks.notes.push_back(
        fmt::format("Skipped {} frames marked invalid or for alignment.", other));
  }
  RawScan scan{"nxtomo", with_frames(all, views)};
  if (!flats.empty()) scan.flats = with_frames(all, flats);
  if (!darks.empty()) scan.darks = with_frames(all, darks);
  for (const char* path : {"/sample/rotation_angle", "/data/rotation_angle"}) {
    if (scan.angles || !file.has(entry_of(group) + path)) continue;
    AngleList angles = file.angles(entry_of(group) + path);
    angles.values = values_at(angles.values, keys.size(), views);
    scan.angles = angles;
  }
  remark_on_movement(file, detector, keys.size(), views, remarks);
  remark_on_exposure(file, detector, keys.size(), views, flats, remarks);
  return scan;
}

}  // namespace elipps::scans

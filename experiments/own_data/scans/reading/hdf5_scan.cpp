#include "elipps/experiments/own_data/scans/reading/hdf5_scan.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>

#include "elipps/core/error.h"
#include "elipps/experiments/own_data/scans/reading/nxtomo.h"
#include "elipps/experiments/own_data/scans/reading/thumbnails.h"

namespace elipps::scans {
namespace {

bool is_data_exchange(const Hdf5Tree& file, const std::string& group) {
  return group.find("exchange") != group.npos &&
         (file.has(group + "/data") || file.has(group + "/data_white") ||
          file.has(group + "/data_dark"));
}

// Empty if the file holds no scan.
std::string scan_group(const Hdf5Tree& file, const std::string& entry) {
  const auto is_scan = [&](const std::string& group) {
    return is_data_exchange(file, group) || is_nxtomo(file, group);
  };
  if (!entry.empty() && is_scan(entry)) return entry;
  if (entry.empty() && is_scan("exchange")) return "exchange";  // exchange_N hold processed data
  std::vector<std::string> found;
  for (const std::string& group : file.members("/")) {
    std::vector<std::string> inner = file.members(group);
    std::erase_if(inner, std::not_fn(is_scan));
    if (inner.empty() && is_scan(group)) inner = {group};
    found.insert(found.end(), inner.begin(), inner.end());
  }
  if (entry.empty() && found.size() == 1) return found[0];
  if (found.empty()) return "";
  throw InputError(fmt::format("{}: holds the scans {}; choose one with --entry", file.name("/"),
                               fmt::join(found, ", ")));
}

// APS's tomoscan may take no flats or darks. It then writes a frame of zeros, and a level.
void use_stored_level(const Hdf5Tree& file, const std::string& kind, const Extents& shape,
                      std::optional<Volume>& fields, Remarks& remarks) {
  const std::string path = fmt::format("process/acquisition/{0}_fields/{0}_field_value", kind);
  const std::vector<double> level = file.numbers(path);
  if (level.size() != 1 || !(level[0] > 0)) return;
  const auto is_zero = [](double cell) { return cell == 0; };
  if (fields &&
      (fields->shape[0] > 1 || !std::ranges::all_of(Thumbnails(*fields).cells.values, is_zero))) {
    return;
  }
  // Two frames, so that inputs and targets each get one: a level has no noise to share.
  fields = Volume{file.name(path), {2, shape[1], shape[2]}};
  fields->read = [value = static_cast<float>(level[0])](const Box& box) {
    return std::vector<float>(box.values(), value);
  };
  remarks.notes.push_back(fmt::format("The {}s are the level {:g} of {}.", kind, level[0], path));
}

std::optional<AngleList> exchange_angles(const Hdf5Tree& file, const std::string& group,
                                         std::size_t views) {
  if (file.has(group + "/theta")) return file.angles(group + "/theta");
  const std::string path = "process/acquisition/rotation/";
  const std::vector<double> start = file.numbers(path + "rotation_start");
  const std::vector<double> step = file.numbers(path + "rotation_step");
  if (start.size() != 1 || step.size() != 1 ||
      file.numbers(path + "num_angles") != std::vector{static_cast<double>(views)} ||
      views > std::size_t{1} << 20U) {
    return std::nullopt;
  }
  AngleList angles{file.name(path + "rotation_step"), {}, "degrees"};
  for (std::size_t view = 0; view < views; ++view) {
    angles.values.push_back(start[0] + static_cast<double>(view) * step[0]);
  }
  return angles;
}

RawScan read_data_exchange(const Hdf5Tree& file, const std::string& group,
                           const std::optional<AxisOrder>& order, Remarks& remarks) {
  const auto frames = [&](const std::string& member) -> std::optional<Volume> {
    const std::string path = group + "/" + member;
    std::optional<Volume> stored = file.has(path) ? file.frames(path) : std::nullopt;
    if (!stored) return std::nullopt;
    std::string axes = file.attribute(path, "axes");
    for (const std::string_view suffix : {"_white", "_dark"}) {
      if (const std::size_t at = axes.find(suffix); at != axes.npos) axes.erase(at, suffix.size());
    }
    if (member != "data" && stored->shape[0] == 1) return stored;
    if (order || words_of(axes).size() != 3) {
      return permuted(*stored, order.value_or(kProjectionOrder));
    }
    return permuted(*stored, parse_axis_order(axes, stored->name + ": without --order, its axes"));
  };
  RawScan scan{"data_exchange", frames("data").value_or(Volume{file.name(group + "/data")}),
               frames("data_white"), frames("data_dark")};
  use_stored_level(file, "flat", scan.views.shape, scan.flats, remarks);
  use_stored_level(file, "dark", scan.views.shape, scan.darks, remarks);
  scan.angles = exchange_angles(file, group, scan.views.shape[0]);
  for (const char* member : {"/data_shift_x", "/data_shift_y"}) {
    const std::vector<double> shifts = file.numbers(group + member);
    if (std::ranges::adjacent_find(shifts, std::not_equal_to()) == shifts.end()) continue;
    remarks.warnings.push_back(file.name(group + member) +
                               " shifts the views against each other, which was not undone.");
  }
  return scan;
}

}  // namespace

bool holds_hdf5_scan(const std::filesystem::path& file, const std::string& entry) {
  const auto lock = lock_hdf5();
  return !scan_group(Hdf5Tree(file), entry).empty();
}

RawScan open_hdf5_scan(const std::filesystem::path& file, const std::string& entry,
                       const std::optional<AxisOrder>& order, Remarks& remarks) {
  const auto lock = lock_hdf5();
  const Hdf5Tree opened(file);
  const std::string group = scan_group(opened, entry);
  if (group.empty()) {
    throw InputError(file.string() +
                     ": has neither exchange/data (Data Exchange) nor an entry with "
                     "instrument/detector/image_key (NXtomo)");
  }
  return is_data_exchange(opened, group) ? read_data_exchange(opened, group, order, remarks)
                                         : read_nxtomo(opened, group, order, remarks);
}

Volume open_hdf5_frames(const std::filesystem::path& file, Role role, const std::string& entry) {
  Remarks unused;
  const RawScan scan = open_hdf5_scan(file, entry, std::nullopt, unused);
  Volume frames = (role == Role::flat ? scan.flats : scan.darks).value_or(scan.views);
  if (frames.shape[0] == 0) throw InputError(file.string() + ": holds no frames of that kind");
  return frames;
}

}  // namespace elipps::scans

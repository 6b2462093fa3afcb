#include "elipps/experiments/own_data/scans/reading/hdf5_scan.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/hdf5_handle.h"

namespace elipps::scans {
namespace {

constexpr std::size_t kMaxListLength = std::size_t{1} << 20U;

class ScanHdf5 {
 public:
  explicit ScanHdf5(const std::filesystem::path& file) : file_(file), root_(open_hdf5_file(file)) {}

  std::string name(const std::string& path) const { return file_.string() + ":" + path; }
  bool has(const std::string& path) const {
    return H5Lexists(root_, path.c_str(), H5P_DEFAULT) > 0;
  }

  std::vector<std::string> members(const std::string& group) const {
    std::vector<std::string> names;
    const auto note = [](hid_t, const char* member, const H5L_info_t*, void* list) -> herr_t {
      static_cast<std::vector<std::string>*>(list)->emplace_back(member);
      return 0;
    };
    H5Literate_by_name(root_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, note, &names,
                       H5P_DEFAULT);
    for (std::string& member : names) member.insert(0, group == "/" ? "" : group + "/");
    return names;
  }

  // Empty if it is missing or is not one text.
  std::string attribute(const std::string& path, const char* key) const {
    return hdf5_text(root_, path, key, 4096).value_or("");
  }

  std::vector<double> list(const std::string& path) const {
    const RecordFile records = open_hdf5_records(file_, path);
    if (records.size() > kMaxListLength) throw InputError(name(path) + ": is too long for a list");
    return records.values(0, records.size());
  }

  // Nothing for a dataset without values, which some instruments write in place of none.
  std::optional<Volume> frames(const std::string& path) const {
    const Hdf5Handle data(H5Dopen2(root_, path.c_str(), H5P_DEFAULT));
    if (data < 0) {
      throw InputError(name(path) + ": is missing, or is a link to a file that is not beside it");
    }
    if (H5Sget_simple_extent_npoints(Hdf5Handle(H5Dget_space(data))) <= 0) return std::nullopt;
    return open_hdf5_volume(file_, path);
  }

 private:
  std::filesystem::path file_;
  Hdf5Handle root_;
};

// The group with the frames and their keys, or nothing if `entry` is no NXtomo entry.
std::string nxtomo_detector(const ScanHdf5& file, const std::string& entry) {
  std::vector<std::string> groups = file.members(entry + "/instrument");
  groups.insert(groups.begin(), entry + "/instrument/detector");
  groups.push_back(entry + "/data");
  for (const std::string& group : groups) {
    if (file.has(group + "/image_key") && file.has(group + "/data")) return group;
  }
  return "";
}

bool is_data_exchange(const ScanHdf5& file, const std::string& group) {
  return group.find("exchange") != group.npos &&
         (file.has(group + "/data") || file.has(group + "/data_white") ||
          file.has(group + "/data_dark"));
}

// Empty if the file holds no scan.
std::string scan_group(const ScanHdf5& file, const std::string& entry) {
  const auto is_scan = [&](const std::string& group) {
    return is_data_exchange(file, group) || !nxtomo_detector(file, group).empty();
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

AngleList angles_at(const ScanHdf5& file, const std::string& path) {
  return {file.name(path), file.list(path), file.attribute(path, "units")};
}

RawScan read_data_exchange(const ScanHdf5& file, const std::string& group,
                           const std::optional<AxisOrder>& order) {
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
  if (file.has(group + "/theta")) scan.angles = angles_at(file, group + "/theta");
  return scan;
}

RawScan read_nxtomo(const ScanHdf5& file, const std::string& entry,
                    const std::optional<AxisOrder>& order, Remarks& remarks) {
  const std::string detector = nxtomo_detector(file, entry);
  const std::optional<Volume> stored = file.frames(detector + "/data");
  if (!stored) throw InputError(file.name(detector + "/data") + ": is empty");
  const Volume all = permuted(*stored, order.value_or(kProjectionOrder));
  // image_key_control is the same, but gives −1 to frames that were taken for alignment.
  const std::string key_path =
      detector + (file.has(detector + "/image_key_control") ? "/image_key_control" : "/image_key");
  const std::vector<double> keys = file.list(key_path);
  if (keys.size() != all.shape[0]) {
    throw InputError(fmt::format("{}: has {} keys for {} frames", file.name(key_path), keys.size(),
                                 all.shape[0]));
  }
  std::vector<std::size_t> views, flats, darks;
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
    if (scan.angles || !file.has(entry + path)) continue;
    AngleList angles = angles_at(file, entry + path);
    if (angles.values.size() == keys.size()) {
      for (std::size_t i = 0; i < views.size(); ++i) angles.values[i] = angles.values[views[i]];
      angles.values.resize(views.size());
    }
    scan.angles = angles;
  }
  return scan;
}

}  // namespace

bool holds_hdf5_scan(const std::filesystem::path& file, const std::string& entry) {
  const auto lock = lock_hdf5();
  return !scan_group(ScanHdf5(file), entry).empty();
}

RawScan open_hdf5_scan(const std::filesystem::path& file, const std::string& entry,
                       const std::optional<AxisOrder>& order, Remarks& remarks) {
  const auto lock = lock_hdf5();
  const ScanHdf5 opened(file);
  const std::string group = scan_group(opened, entry);
  if (group.empty()) {
    throw InputError(file.string() +
                     ": has neither exchange/data (Data Exchange) nor an entry with "
                     "instrument/detector/image_key (NXtomo)");
  }
  return is_data_exchange(opened, group) ? read_data_exchange(opened, group, order)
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

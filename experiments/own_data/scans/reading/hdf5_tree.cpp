#include "elipps/experiments/own_data/scans/reading/hdf5_tree.h"

#include <algorithm>
#include <map>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"

namespace elipps::scans {
namespace {

constexpr hssize_t kMaxListLength = hssize_t{1} << 20U;

// Room for the values of a dataspace, unless they are too many for a list.
std::vector<double> room_for_list(hid_t space) {
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  return std::vector<double>(count > 0 && count <= kMaxListLength ? count : 0);
}

}  // namespace

bool Hdf5Tree::has(const std::string& path) const {
  return H5Lexists(root_, path.c_str(), H5P_DEFAULT) > 0;
}

std::vector<std::string> Hdf5Tree::members(const std::string& group) const {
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

std::string Hdf5Tree::attribute(const std::string& path, const char* key) const {
  return hdf5_text(root_, path, key, 4096).value_or("");
}

std::vector<double> Hdf5Tree::numbers_of_attribute(const std::string& path, const char* key) const {
  const Hdf5Handle stored(H5Aopen_by_name(root_, path.c_str(), key, H5P_DEFAULT, H5P_DEFAULT));
  std::vector<double> values = room_for_list(Hdf5Handle(H5Aget_space(stored)));
  if (values.empty() || H5Aread(stored, H5T_NATIVE_DOUBLE, values.data()) < 0) return {};
  return values;
}

std::vector<double> Hdf5Tree::numbers(const std::string& path) const {
  const Hdf5Handle data(H5Dopen2(root_, path.c_str(), H5P_DEFAULT));
  std::vector<double> values = room_for_list(Hdf5Handle(H5Dget_space(data)));
  if (values.empty() ||
      H5Dread(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0) {
    return {};
  }
  return values;
}

std::vector<hsize_t> Hdf5Tree::shape(const std::string& path) const {
  const Hdf5Handle space(H5Dget_space(Hdf5Handle(H5Dopen2(root_, path.c_str(), H5P_DEFAULT))));
  std::vector<hsize_t> extents(std::max(0, H5Sget_simple_extent_ndims(space)));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  return extents;
}

std::vector<double> Hdf5Tree::list(const std::string& path) const {
  const RecordFile records = open_hdf5_records(file_, path);
  if (records.size() > kMaxListLength) throw InputError(name(path) + ": is too long for a list");
  return records.values(0, records.size());
}

AngleList Hdf5Tree::angles(const std::string& path) const {
  static const std::map<std::string, double> degrees_in = {
      {"\u00B0", 1},        {"mdeg", 1e-3},         {"mrad", 0.057295779513082321},
      {"arcmin", 1.0 / 60}, {"arcsec", 1.0 / 3600}, {"gon", 0.9},
      {"turn", 360},        {"turns", 360},         {"rev", 360}};
  AngleList angles{name(path), list(path), attribute(path, "units")};
  if (angles.unit.empty()) angles.unit = attribute(path, "unit");
  if (const auto unit = degrees_in.find(angles.unit); unit != degrees_in.end()) {
    for (double& angle : angles.values) angle *= unit->second;
    angles.unit = "degrees";
  }
  return angles;
}

std::optional<Volume> Hdf5Tree::frames(const std::string& path) const {
  const Hdf5Handle data(H5Dopen2(root_, path.c_str(), H5P_DEFAULT));
  if (data < 0) {
    const std::string cause = last_hdf5_error();
    throw InputError(name(path) +
                     ": is missing, or is a link to a file that is not beside it: " + cause);
  }
  if (H5Sget_simple_extent_npoints(Hdf5Handle(H5Dget_space(data))) <= 0) return std::nullopt;
  return open_hdf5_volume(file_, path);
}

}  // namespace elipps::scans

// The groups, datasets and attributes of an HDF5 file. Hold lock_hdf5() while using it.
#pragma once

#include <optional>

#include "elipps/core/io/arrays/hdf5_handle.h"
#include "elipps/experiments/own_data/scans/reading/angle_list.h"
#include "elipps/experiments/own_data/scans/reading/volume.h"

namespace elipps::scans {

class Hdf5Tree {
 public:
  explicit Hdf5Tree(const std::filesystem::path& file) : file_(file), root_(open_hdf5_file(file)) {}

  std::string name(const std::string& path) const { return file_.string() + ":" + path; }
  bool has(const std::string& path) const;
  std::vector<std::string> members(const std::string& group) const;  // as whole paths

  // Each of these is empty if there is no such thing, or it is of another type.
  std::string attribute(const std::string& path, const char* key) const;
  std::vector<double> numbers_of_attribute(const std::string& path, const char* key) const;
  std::vector<double> numbers(const std::string& path) const;
  std::vector<hsize_t> shape(const std::string& path) const;

  // These throw InputError instead.
  std::vector<double> list(const std::string& path) const;
  AngleList angles(const std::string& path) const;
  // Nothing for a dataset without values, which some instruments write in place of none.
  std::optional<Volume> frames(const std::string& path) const;

 private:
  std::filesystem::path file_;
  Hdf5Handle root_;
};

}  // namespace elipps::scans

// Files that hold several arrays (.npz, HDF5, MATLAB), and the path FILE:NAME that picks one.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace elipps {

struct ArrayPath {
  std::filesystem::path file;
  std::string array;  // empty if the path names none

  // A path that exists as it stands is never split.
  static ArrayPath from(const std::filesystem::path& path);

  // The array meant, among those that the file holds: the named one, or the only one.
  // Throws InputError, with the choices, otherwise.
  std::string choose(const std::vector<std::string>& arrays) const;
};

std::filesystem::path array_in(const std::filesystem::path& file, const std::string& array);

// Whether `path` is a file, or FILE:NAME.
bool names_array_file(const std::filesystem::path& path);

// False for a folder, and for a file of one nameless array.
bool has_array(const std::filesystem::path& file, const std::string& array);

}  // namespace elipps

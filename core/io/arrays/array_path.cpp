#include "elipps/core/io/arrays/array_path.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/npz_file.h"
#include "elipps/core/io/bytes/file_kind.h"

namespace elipps {
namespace fs = std::filesystem;

ArrayPath ArrayPath::from(const fs::path& path) {
  std::error_code absent;
  if (fs::exists(path, absent)) return {path};
  const std::string text = path.string();
  for (std::size_t colon = text.find(':'); colon != text.npos; colon = text.find(':', colon + 1)) {
    if (fs::is_regular_file(text.substr(0, colon), absent)) {
      return {text.substr(0, colon), text.substr(colon + 1)};
    }
  }
  return {path};
}

std::string ArrayPath::choose(const std::vector<std::string>& arrays) const {
  if (arrays.empty()) throw InputError(file.string() + ": holds no array");
  if (array.empty() && arrays.size() == 1) return arrays[0];
  std::string wanted = array.substr(array.starts_with('/') ? 1 : 0);
  if (std::find(arrays.begin(), arrays.end(), wanted) != arrays.end()) return wanted;
  const auto shown = arrays.begin() + std::min<long>(std::ssize(arrays), 12);
  throw InputError(fmt::format("{}: holds {}{}{}; name one as in {}", file.string(),
                               fmt::join(arrays.begin(), shown, ", "),
                               shown == arrays.end() ? "" : " and more",
                               array.empty() ? "" : fmt::format(", but no \"{}\"", array),
                               array_in(file, arrays[0]).string()));
}

fs::path array_in(const fs::path& file, const std::string& array) {
  return file.string() + ":" + array;
}

bool names_array_file(const fs::path& path) {
  std::error_code absent;
  return fs::is_regular_file(ArrayPath::from(path).file, absent);
}

bool has_array(const fs::path& file, const std::string& array) {
  std::error_code absent;
  if (!fs::is_regular_file(file, absent)) return false;
  const SharedBytes bytes = map_file(file);
  const FileKind kind = kind_of(bytes.view);
  std::vector<std::string> arrays;
  if (kind == FileKind::zip) arrays = NpzFile(bytes, file.string()).arrays();
  if (kind == FileKind::hdf5) arrays = hdf5_arrays(file);
  return std::find(arrays.begin(), arrays.end(), array) != arrays.end();
}

RecordFile open_npy_records(const fs::path& file) {
  const ArrayPath path = ArrayPath::from(file);
  const std::string name = path.file.string();
  const SharedBytes bytes = map_file(path.file);
  const auto sparse = [&](const char* remedy) {
    return InputError(
        fmt::format("{}: holds a sparse matrix, but a dense array is needed here; save {}",
                    file.string(), remedy));
  };
  const FileKind kind = kind_of(bytes.view);
  if (kind == FileKind::zip) {
    const NpzFile archive(bytes, name);
    if (!archive.sparse_format().empty()) throw sparse("its toarray() with numpy.save");
    return archive.open(path.choose(archive.arrays()));
  }
  if (kind == FileKind::hdf5) {
    const std::string dataset = path.choose(hdf5_arrays(path.file));
    if (matlab_sparse_rows(path.file, dataset)) throw sparse("full() of it");
    return open_hdf5_records(path.file, dataset);
  }
  if (kind != FileKind::npy) {
    refuse_foreign_format(bytes.view, name);
    throw InputError(name +
                     ": is not a .npy, .npz, HDF5 or MATLAB 7.3 file; save it with numpy.save");
  }
  if (!path.array.empty()) {
    throw InputError(fmt::format("{}: holds one array, and none named \"{}\"", name, path.array));
  }
  return parse_npy_records(bytes, name);
}

}  // namespace elipps

#include "elipps/core/io/arrays/array_path.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/matlab5_file.h"
#include "elipps/core/io/arrays/npz_file.h"
#include "elipps/core/io/arrays/volume.h"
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
  if (kind == FileKind::matlab5) arrays = Matlab5File(file).arrays();
  return std::find(arrays.begin(), arrays.end(), array) != arrays.end();
}

namespace {

// A dataset of an HDF5 file, or else the records with the bytes that they lie in.
struct FoundArray {
  RecordFile records;
  SharedBytes bytes;
  std::optional<ArrayPath> dataset;
};

FoundArray find_array(const fs::path& file) {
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
    const std::string array = path.choose(archive.arrays());
    const SharedBytes unpacked = archive.unpack(array);
    return {parse_npy_records(unpacked, array_in(path.file, array).string()), unpacked};
  }
  if (kind == FileKind::matlab5) {
    const Matlab5File variables(path.file);
    const std::string array = path.choose(variables.arrays());
    if (variables.is_sparse(array)) throw sparse("full() of it");
    return {variables.open(array)};
  }
  if (kind == FileKind::hdf5) {
    const std::string dataset = path.choose(hdf5_arrays(path.file));
    if (matlab_sparse_rows(path.file, dataset)) throw sparse("full() of it");
    return {.dataset = ArrayPath{path.file, dataset}};
  }
  if (kind != FileKind::npy) {
    refuse_foreign_format(bytes.view, name);
    throw InputError(name + ": is not a .npy, .npz, HDF5 or MATLAB file; save it with numpy.save");
  }
  if (!path.array.empty()) {
    throw InputError(fmt::format("{}: holds one array, and none named \"{}\"", name, path.array));
  }
  return {parse_npy_records(bytes, name), bytes};
}

}  // namespace

RecordFile open_npy_records(const fs::path& file) {
  const auto [records, bytes, dataset] = find_array(file);
  return dataset ? open_hdf5_records(dataset->file, dataset->array) : records;
}

Volume open_volume(const fs::path& file) {
  const auto [records, bytes, dataset] = find_array(file);
  return dataset ? open_hdf5_volume(dataset->file, dataset->array) : volume_of(records, bytes);
}

}  // namespace elipps

#include <fmt/format.h>

#include <memory>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/hdf5_handle.h"

namespace elipps {

bool has_hdf5_dataset(const std::filesystem::path& file, const std::string& dataset) {
  const auto lock = lock_hdf5();
  return H5Lexists(Hdf5Handle(open_hdf5_file(file)), dataset.c_str(), H5P_DEFAULT) > 0;
}

std::string encode_hdf5(const Shape& shape,
                        const std::map<std::string, std::span<const float>>& datasets,
                        const std::string& attribute, const std::string& text) {
  const auto lock = lock_hdf5();
  const auto checked = [](auto status) {
    if (status < 0) throw std::runtime_error("HDF5 could not build the file");
    return status;
  };
  const Hdf5Handle in_memory(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_fapl_core(in_memory, std::size_t{1} << 20U, false));
  const Hdf5Handle file(checked(H5Fcreate("in memory", H5F_ACC_TRUNC, H5P_DEFAULT, in_memory)));
  const Hdf5Handle undated(H5Pcreate(H5P_DATASET_CREATE));  // the same data give the same bytes
  checked(H5Pset_obj_track_times(undated, false));
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  const Hdf5Handle space(
      H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
  for (const auto& [name, values] : datasets) {
    const Hdf5Handle data(
        H5Dcreate2(file, name.c_str(), H5T_IEEE_F32LE, space, H5P_DEFAULT, undated, H5P_DEFAULT));
    checked(H5Dwrite(data, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  }
  const Hdf5Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, text.size() + 1));
  const Hdf5Handle scalar(H5Screate(H5S_SCALAR));
  const Hdf5Handle stored(
      H5Acreate2(file, attribute.c_str(), type, scalar, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(stored, type, text.c_str()));
  checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
  std::string bytes(checked(H5Fget_file_image(file, nullptr, 0)), '\0');
  checked(H5Fget_file_image(file, bytes.data(), bytes.size()));
  return bytes;
}

std::string read_hdf5_text(const std::filesystem::path& file, const std::string& attribute) {
  const auto lock = lock_hdf5();
  const Hdf5Handle root(open_hdf5_file(file));
  if (H5Aexists(root, attribute.c_str()) <= 0) return "";
  const Hdf5Handle stored(H5Aopen(root, attribute.c_str(), H5P_DEFAULT));
  const Hdf5Handle type(H5Aget_type(stored));
  const Hdf5Handle space(H5Aget_space(stored));
  if (H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1) {
    if (H5Tis_variable_str(type) > 0) {
      char* text = nullptr;
      const bool read = H5Aread(stored, type, static_cast<void*>(&text)) >= 0 && text != nullptr;
      const std::unique_ptr<char, herr_t (*)(void*)> owner(text, H5free_memory);
      if (read) return text;
    } else if (H5Tget_size(type) < 65536) {
      std::string text(H5Tget_size(type), '\0');
      if (H5Aread(stored, type, text.data()) >= 0) return text.substr(0, text.find('\0'));
    }
  }
  throw InputError(fmt::format("{}: the attribute \"{}\" is not text", file.string(), attribute));
}

}  // namespace elipps

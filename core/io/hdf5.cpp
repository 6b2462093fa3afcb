#include <fmt/core.h>
#include <hdf5.h>

#include <memory>
#include <mutex>

#include "elipps/core/error.h"
#include "elipps/core/io/array_file.h"

namespace elipps {
namespace {

// HDF5 is not thread-safe in every build, and prints its error stack unless told not to.
std::unique_lock<std::recursive_mutex> lock_hdf5() {
  static std::recursive_mutex guard;
  std::unique_lock lock(guard);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return lock;
}

class Hdf5Handle {
 public:
  explicit Hdf5Handle(hid_t id) : id_(id) {}
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  ~Hdf5Handle() {
    const auto lock = lock_hdf5();
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

hid_t open_hdf5_file(const std::filesystem::path& file) {
  if (!std::filesystem::is_regular_file(file)) throw InputError(file.string() + ": is missing");
  const hid_t id = H5Fopen(file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  if (id >= 0) return id;
  throw InputError(file.string() + (H5Fis_hdf5(file.c_str()) > 0
                                        ? ": is truncated or damaged, or open for writing"
                                        : ": is not an HDF5 file, or is truncated or unreadable"));
}

}  // namespace

ArrayFile open_hdf5(const std::filesystem::path& file, const std::string& dataset) {
  const auto lock = lock_hdf5();
  const Hdf5Handle root(open_hdf5_file(file));
  const auto data = std::make_shared<Hdf5Handle>(H5Dopen2(root, dataset.c_str(), H5P_DEFAULT));
  if (*data < 0) throw InputError(fmt::format("{}: has no dataset \"{}\"", file.string(), dataset));
  const std::string name = fmt::format("{} (dataset {})", file.string(), dataset);
  const Hdf5Handle type(H5Dget_type(*data));
  const H5T_class_t kind = H5Tget_class(type);
  if (kind != H5T_FLOAT && kind != H5T_INTEGER) throw InputError(name + ": holds no real numbers");
  const Hdf5Handle space(H5Dget_space(*data));
  std::vector<hsize_t> extents(std::max(0, H5Sget_simple_extent_ndims(space)));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);

  ArrayFile array{
      name, {extents.begin(), extents.end()}, kind == H5T_FLOAT && H5Tget_size(type) <= 4};
  array.validate();
  if (extents.size() == 3) extents[0] = 1;
  array.matrix = [=, size = array.rows() * array.columns()](std::size_t index) {
    const auto reading = lock_hdf5();
    const hsize_t start[] = {index, 0, 0};
    const Hdf5Handle part(H5Dget_space(*data));
    const Hdf5Handle memory(
        H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
    std::vector<double> values(size);
    if (H5Sselect_hyperslab(part, H5S_SELECT_SET, start, nullptr, extents.data(), nullptr) < 0 ||
        H5Dread(*data, H5T_NATIVE_DOUBLE, memory, part, H5P_DEFAULT, values.data()) < 0) {
      throw InputError(
          fmt::format("{}: index {} is damaged, or compressed with a filter that this HDF5 lacks",
                      name, index));
    }
    return values;
  };
  return array;
}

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

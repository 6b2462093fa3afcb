#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/hdf5_storage.h"
#include "elipps/core/io/arrays/volume.h"

namespace elipps {
namespace {

// h5py stores booleans as an enumeration.
bool is_hdf5_number(H5T_class_t kind) {
  return kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM;
}

// The names of the real and the imaginary part, or none if the type is not complex.
std::vector<std::string> complex_members(hid_t type) {
  if (H5Tget_class(type) != H5T_COMPOUND || H5Tget_nmembers(type) != 2) return {};
  for (const auto& [real, imaginary] : {std::pair{"r", "i"}, std::pair{"real", "imag"}}) {
    const int first = H5Tget_member_index(type, real);
    const int second = H5Tget_member_index(type, imaginary);
    if (first >= 0 && second >= 0 && is_hdf5_number(H5Tget_member_class(type, first)) &&
        is_hdf5_number(H5Tget_member_class(type, second))) {
      return {real, imaginary};
    }
  }
  return {};
}

bool has_attribute(hid_t root, const std::string& object, const char* attribute) {
  return H5Aexists_by_name(root, object.c_str(), attribute, H5P_DEFAULT) > 0;
}

struct Hyperslab {
  Shape start;
  Shape extents;
  std::size_t size = 1;
};

// The largest box that holds consecutive elements from `first`, and at most `count` of them.
Hyperslab leading_hyperslab(const Shape& shape, std::size_t first, std::size_t count) {
  Hyperslab slab{Shape(shape.size()), Shape(shape.size(), 1)};
  bool inner_axes_are_whole = true;
  for (std::size_t axis = shape.size(); axis-- > 0; first /= shape[axis]) {
    slab.start[axis] = first % shape[axis];
    if (!inner_axes_are_whole) continue;
    slab.extents[axis] = std::min(shape[axis] - slab.start[axis], count / slab.size);
    slab.size *= slab.extents[axis];
    inner_axes_are_whole = slab.extents[axis] == shape[axis];
  }
  return slab;
}

struct StoredDataset {
  std::shared_ptr<Hdf5Handle> data;
  std::string name;
  Shape shape;
  bool has_reversed_axes = false;  // as MATLAB stores its column-major arrays
  Hdf5Storage storage;

  std::vector<hsize_t> as_stored(const Shape& axes) const {
    return has_reversed_axes ? std::vector<hsize_t>(axes.rbegin(), axes.rend())
                             : std::vector<hsize_t>(axes.begin(), axes.end());
  }

  // The elements of the box in C order. `type` is T, or a compound with one member of that type.
  template <class T>
  void read(const Hyperslab& slab, hid_t type, T* values) const {
    const std::vector<hsize_t> start = as_stored(slab.start);
    const std::vector<hsize_t> extents = as_stored(slab.extents);
    storage.require_sources(start, extents, name);
    const Hdf5Handle part(H5Dget_space(*data));
    const Hdf5Handle memory(
        H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
    if (H5Sselect_hyperslab(part, H5S_SELECT_SET, start.data(), nullptr, extents.data(), nullptr) <
            0 ||
        H5Dread(*data, type, memory, part, H5P_DEFAULT, values) < 0) {
      throw InputError(
          fmt::format("{}: at index {}, {}", name, slab.start[0], hdf5_read_failure(*data)));
    }
    if (!has_reversed_axes) return;
    const std::vector<T> by_columns(values, values + slab.size);
    for (std::size_t i = 0; i < slab.size; ++i) {
      values[i] = by_columns[fortran_position(slab.extents, i)];
    }
  }

  // Appends the elements of the box, or their `member` if that is not empty.
  void append(const Hyperslab& slab, const std::string& member, std::vector<double>& values) const {
    const Hdf5Handle type(member.empty() ? H5Tcopy(H5T_NATIVE_DOUBLE)
                                         : H5Tcreate(H5T_COMPOUND, sizeof(double)));
    if (!member.empty()) H5Tinsert(type, member.c_str(), 0, H5T_NATIVE_DOUBLE);
    values.resize(values.size() + slab.size);
    read(slab, type, &values[values.size() - slab.size]);
  }

  // As complex_members. Throws InputError unless the elements are numbers.
  std::vector<std::string> parts() const {
    const Hdf5Handle type(H5Dget_type(*data));
    std::vector<std::string> members = complex_members(type);
    if (members.empty() && !is_hdf5_number(H5Tget_class(type))) {
      throw InputError(name + ": holds text, cells or records, but real numbers are needed");
    }
    return members;
  }
};

StoredDataset open_stored_dataset(hid_t root, const std::string& file, const std::string& dataset) {
  // Under the name of an HDF5 file, a dataset keeps its stored axes, whoever wrote it.
  const bool is_variable = has_attribute(root, dataset, "MATLAB_class") && !file.ends_with(".h5") &&
                           !file.ends_with(".hdf5");
  const Hdf5Handle access(H5Pcreate(H5P_DATASET_ACCESS));
  // Each record of a column-major array cuts through many chunks, which the next needs again.
  if (is_variable) H5Pset_chunk_cache(access, 100003, std::size_t{512} << 20U, 1);
  StoredDataset stored{
      .data = std::make_shared<Hdf5Handle>(H5Dopen2(root, dataset.c_str(), access)),
      .name = fmt::format("{} ({} {})", file, is_variable ? "MATLAB variable" : "dataset", dataset),
      .has_reversed_axes = is_variable};
  if (*stored.data < 0) {
    const std::string cause = last_hdf5_error();
    throw InputError(H5Lexists(root, dataset.c_str(), H5P_DEFAULT) > 0
                         ? fmt::format("{}: cannot be opened: {}", stored.name, cause)
                         : fmt::format("{}: has no dataset \"{}\"", file, dataset));
  }
  // An empty variable is stored as the list of its extents.
  if (has_attribute(root, dataset, "MATLAB_empty")) throw InputError(stored.name + ": is empty");
  const Hdf5Handle space(H5Dget_space(*stored.data));
  std::vector<hsize_t> extents(std::max(0, H5Sget_simple_extent_ndims(space)));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  stored.shape.assign(extents.begin(), extents.end());
  if (is_variable) std::reverse(stored.shape.begin(), stored.shape.end());
  stored.storage = Hdf5Storage(*stored.data);
  return stored;
}

RecordFile records_of(const StoredDataset& stored) {
  const Hdf5Handle type(H5Dget_type(*stored.data));
  const H5T_class_t kind = H5Tget_class(type);
  std::vector<std::string> members = stored.parts();
  const bool is_complex = !members.empty();
  if (!is_complex) members = {""};
  RecordFile records{.name = stored.name,
                     .shape = without_unit_axes(stored.shape, RecordFile::kMaxAxes),
                     .is_complex = is_complex,
                     .single_precision = (is_complex || kind == H5T_FLOAT) &&
                                         H5Tget_size(type) <= 4 * members.size(),
                     .column_major = stored.has_reversed_axes};
  records.validate();
  records.values = [stored, members, size = records.size()](std::size_t first, std::size_t count) {
    require_run_within(size, first, count);
    const auto lock = lock_hdf5();
    std::vector<double> values;
    values.reserve(members.size() * count);
    for (const std::string& member : members) {
      for (std::size_t done = 0; done < count;) {
        const Hyperslab slab = leading_hyperslab(stored.shape, first + done, count - done);
        stored.append(slab, member, values);
        done += slab.size;
      }
    }
    return values;
  };
  return records;
}

}  // namespace

RecordFile open_hdf5_records(const std::filesystem::path& file, const std::string& dataset) {
  const auto lock = lock_hdf5();
  return records_of(open_stored_dataset(Hdf5Handle(open_hdf5_file(file)), file.string(), dataset));
}

Volume open_hdf5_volume(const std::filesystem::path& file, const std::string& dataset) {
  const auto lock = lock_hdf5();
  StoredDataset stored =
      open_stored_dataset(Hdf5Handle(open_hdf5_file(file)), file.string(), dataset);
  stored.name = file.string() + ":" + dataset;
  if (stored.shape.empty()) throw InputError(stored.name + ": has no axes");
  Volume volume{stored.name, volume_shape(stored.name, stored.shape, !stored.parts().empty())};
  Shape chunk(stored.storage.chunk().begin(), stored.storage.chunk().end());
  if (chunk.empty()) {
    chunk.assign(stored.shape.size(), 1);
    chunk.back() = stored.as_stored(stored.shape).back();
  }
  if (stored.has_reversed_axes) std::reverse(chunk.begin(), chunk.end());
  // The axes that are longer than 1 are the same in both, and in the same order.
  std::vector<std::pair<std::size_t, std::size_t>> axes;
  for (std::size_t axis = 0, own = 0; axis < 3; ++axis) {
    if (volume.shape[axis] == 1) continue;
    while (stored.shape[own] == 1) ++own;
    volume.chunk[axis] = std::min(chunk[own], std::max<std::size_t>(1, volume.shape[axis]));
    axes.emplace_back(axis, own++);
  }
  volume.is_compressed = stored.storage.is_compressed();
  volume.read = [stored, axes](const Box& box) {
    Hyperslab slab{Shape(stored.shape.size()), Shape(stored.shape.size(), 1), box.values()};
    for (const auto& [axis, own] : axes) {
      slab.start[own] = box.start[axis];
      slab.extents[own] = box.size[axis];
    }
    std::vector<float> values(slab.size);
    const auto reading = lock_hdf5();
    stored.read(slab, H5T_NATIVE_FLOAT, values.data());
    return values;
  };
  return volume;
}

RecordFile parse_hdf5_records(std::string_view bytes, const std::string& name,
                              const std::string& dataset) {
  const auto lock = lock_hdf5();
  return records_of(open_stored_dataset(Hdf5Handle(open_hdf5_image(bytes, name)), name, dataset));
}

std::vector<std::string> hdf5_arrays(const std::filesystem::path& file) {
  const auto lock = lock_hdf5();
  const Hdf5Handle root(open_hdf5_file(file));
  std::vector<std::string> links;
  const auto note_link = [](hid_t, const char* path, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(path);
    return 0;
  };
  H5Lvisit(root, H5_INDEX_NAME, H5_ITER_INC, note_link, &links);
  std::vector<std::string> arrays;
  for (const std::string& path : links) {
    // MATLAB keeps the contents of cells and objects in #refs# and #subsystem#.
    if (path.starts_with('#') || (!arrays.empty() && path.starts_with(arrays.back() + "/"))) {
      continue;
    }
    const Hdf5Handle object(H5Oopen(root, path.c_str(), H5P_DEFAULT));
    // A link to a missing file is listed too, so that opening it gives the cause.
    if (object < 0 || H5Iget_type(object) == H5I_DATASET ||
        has_attribute(root, path, "MATLAB_sparse")) {
      arrays.push_back(path);
    }
  }
  return arrays;
}

std::optional<double> matlab_sparse_rows(const std::filesystem::path& file,
                                         const std::string& array) {
  const auto lock = lock_hdf5();
  const Hdf5Handle root(open_hdf5_file(file));
  const Hdf5Handle stored(
      H5Aopen_by_name(root, array.c_str(), "MATLAB_sparse", H5P_DEFAULT, H5P_DEFAULT));
  double rows = 0;
  if (stored < 0 || H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(stored))) != 1 ||
      H5Aread(stored, H5T_NATIVE_DOUBLE, &rows) < 0) {
    return std::nullopt;
  }
  return rows;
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
  for (const auto& [name, values] : datasets) {
    const bool is_list = values.size() == shape[0] && shape.back() > 1;
    const Hdf5Handle space(
        H5Screate_simple(is_list ? 1 : static_cast<int>(extents.size()), extents.data(), nullptr));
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
  if (const auto text = hdf5_text(root, ".", attribute.c_str(), 65535)) return *text;
  throw InputError(fmt::format("{}: the attribute \"{}\" is not text", file.string(), attribute));
}

}  // namespace elipps

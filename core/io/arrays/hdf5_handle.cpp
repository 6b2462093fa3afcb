#include "elipps/core/io/arrays/hdf5_handle.h"

#include <fmt/format.h>
#include <lzf.h>

#include <atomic>
#include <cerrno>
#include <map>
#include <memory>

#include "elipps/core/error.h"
#include "elipps/core/io/folders/files.h"

namespace elipps {
namespace {

// h5py's own filter: a chunk is one LZF block. HDF5 has no decoder for it.
std::size_t decode_lzf(unsigned /*flags*/, std::size_t /*parameter_count*/,
                       const unsigned* /*parameters*/, std::size_t size, std::size_t* capacity,
                       void** chunk) {
  constexpr std::size_t kMaxChunkBytes = 0xFFFFFFFF;
  for (std::size_t room = 4 * size; room > 0 && room <= kMaxChunkBytes; room *= 2) {
    void* plain = H5allocate_memory(room, /*clear=*/false);
    if (plain == nullptr) break;
    const unsigned length =
        lzf_decompress(*chunk, static_cast<unsigned>(size), plain, static_cast<unsigned>(room));
    const bool needs_more_room = errno == E2BIG;
    if (length > 0) {
      H5free_memory(*chunk);
      *chunk = plain;
      *capacity = room;
      return length;
    }
    H5free_memory(plain);
    if (!needs_more_room) break;
  }
  return 0;
}

// The filter's name, and where its plugin comes from.
std::pair<std::string, std::string> describe_filter(H5Z_filter_t filter) {
  const std::map<H5Z_filter_t, std::pair<std::string, std::string>> known = {
      {307, {"bzip2", "hdf5-filter-plugin"}},
      {32001, {"Blosc", "hdf5-filter-plugin-blosc-serial"}},
      {32004, {"LZ4", "hdf5-filter-plugin"}},
      {32008, {"Bitshuffle", ""}},
      {32013, {"ZFP", "hdf5-filter-plugin-zfp-serial"}},
      {32015, {"Zstandard", ""}},
      {32026, {"Blosc2", ""}}};
  const auto found = known.find(filter);
  if (found == known.end()) return {fmt::format("number {}", filter), ""};
  return found->second;
}

InputError unopened_hdf5(const std::string& name) {
  const std::string cause = last_hdf5_error();
  const auto says = [&](const char* words) { return cause.find(words) != cause.npos; };
  if (says("truncated")) return InputError(name + ": is truncated");
  if (says("signature not found")) return InputError(name + ": is not an HDF5 file");
  if (says("unable to lock") || says("already open")) {
    return InputError(name +
                      ": is open for writing; close it in the other program. On a file system "
                      "without locks, set HDF5_USE_FILE_LOCKING=FALSE");
  }
  return InputError(
      fmt::format("{}: HDF5 {}.{} cannot open it: {}", name, H5_VERS_MAJOR, H5_VERS_MINOR, cause));
}

}  // namespace

std::unique_lock<std::recursive_mutex> lock_hdf5() {
  static std::recursive_mutex guard;
  std::unique_lock lock(guard);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  static const H5Z_class2_t lzf{.version = H5Z_CLASS_T_VERS,
                                .id = 32000,
                                .decoder_present = 1,
                                .name = "lzf",
                                .filter = decode_lzf};
  [[maybe_unused]] static const herr_t registered = H5Zregister(&lzf);
  return lock;
}

Hdf5Handle::~Hdf5Handle() {
  const auto lock = lock_hdf5();
  if (id_ >= 0) H5Idec_ref(id_);
}

hid_t open_hdf5_file(const std::filesystem::path& file) {
  if (!std::filesystem::is_regular_file(file)) throw InputError(file.string() + ": is missing");
  const auto lock = lock_hdf5();
  const Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 10, 7)
  if (!supports_flock(file)) {
    H5Pset_file_locking(access, /*use_file_locking=*/false, /*ignore_when_disabled=*/true);
  }
#endif
  const hid_t id = H5Fopen(file.c_str(), H5F_ACC_RDONLY, access);
  if (id < 0) throw unopened_hdf5(file.string());
  return id;
}

hid_t open_hdf5_image(std::string_view bytes, const std::string& name) {
  const auto lock = lock_hdf5();
  const Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_fapl_core(access, std::size_t{1} << 20U, /*backing_store=*/false);
  H5Pset_file_image(access, const_cast<char*>(bytes.data()), bytes.size());
  // HDF5 takes two images of one name for the same file, and refuses the name of a real one.
  static std::atomic<long> images = 0;
  const hid_t id = H5Fopen(fmt::format("/dev/null/{}", ++images).c_str(), H5F_ACC_RDONLY, access);
  if (id < 0) throw unopened_hdf5(name);
  return id;
}

std::optional<std::string> hdf5_text(hid_t root, const std::string& object, const char* attribute,
                                     std::size_t max_bytes) {
  const Hdf5Handle stored(
      H5Aopen_by_name(root, object.c_str(), attribute, H5P_DEFAULT, H5P_DEFAULT));
  const Hdf5Handle type(H5Aget_type(stored));
  if (H5Tget_class(type) != H5T_STRING || H5Tget_size(type) > max_bytes ||
      H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(stored))) != 1) {
    return std::nullopt;
  }
  if (H5Tis_variable_str(type) > 0) {
    char* text = nullptr;
    H5Aread(stored, type, static_cast<void*>(&text));
    const std::unique_ptr<char, herr_t (*)(void*)> owner(text, H5free_memory);
    return text == nullptr ? std::nullopt : std::optional<std::string>(text);
  }
  std::string text(H5Tget_size(type), '\0');
  if (H5Aread(stored, type, text.data()) < 0) return std::nullopt;
  return text.substr(0, text.find('\0'));
}

std::string last_hdf5_error() {
  std::string innermost;
  const auto note = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note, &innermost);
  return innermost;
}

std::string hdf5_read_failure(hid_t dataset) {
  const std::string cause = last_hdf5_error();
  const Hdf5Handle creation(H5Dget_create_plist(dataset));
  for (int index = 0; index < H5Pget_nfilters(creation); ++index) {
    const H5Z_filter_t filter =
        H5Pget_filter2(creation, index, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (H5Zfilter_avail(filter) > 0) continue;
    const auto [name, package] = describe_filter(filter);
    return fmt::format(
        "the HDF5 filter {} is needed, which is not installed; {}, or read the data with h5py "
        "after \"import hdf5plugin\" and save them with gzip or without compression",
        name,
        package.empty() ? "set HDF5_PLUGIN_PATH to the folder of its plugin"
                        : "install the Debian package " + package);
  }
  return "HDF5 cannot read the data: " + cause;
}

}  // namespace elipps

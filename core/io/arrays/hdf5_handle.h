// What every reader of HDF5 files shares. A target that includes this links HDF5::HDF5.
#pragma once

#include <hdf5.h>

#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

namespace elipps {

// HDF5 is not thread-safe in every build, and prints its error stack unless told not to.
// Hold this lock around every call into it.
[[nodiscard]] std::unique_lock<std::recursive_mutex> lock_hdf5();

// Owns an identifier of any kind. A negative one, from a failed call, is allowed.
class Hdf5Handle {
 public:
  explicit Hdf5Handle(hid_t id) : id_(id) {}
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  ~Hdf5Handle();
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

// Opens a file for reading, for a Hdf5Handle to own, or throws InputError with the cause.
hid_t open_hdf5_file(const std::filesystem::path& file);
// The same for a file in memory, which is copied.
hid_t open_hdf5_image(std::string_view bytes, const std::string& name);

// An attribute of `object`. Nothing if it is missing, is not one text, or has a fixed size of more
// than `max_bytes`.
std::optional<std::string> hdf5_text(hid_t root, const std::string& object, const char* attribute,
                                     std::size_t max_bytes);

// HDF5's own words on the call that just failed. Any other call, or a handle's end, erases them.
std::string last_hdf5_error();
// Why H5Dread just failed on `dataset`, as a clause. For a missing filter it gives the remedy.
std::string hdf5_read_failure(hid_t dataset);

}  // namespace elipps

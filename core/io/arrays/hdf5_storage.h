// Where the values of an HDF5 dataset lie. A virtual dataset takes them from other files, and HDF5
// reads zeros without an error where one of those is missing.
#pragma once

#include <vector>

#include "elipps/core/io/arrays/hdf5_handle.h"

namespace elipps {

class Hdf5Storage {
 public:
  Hdf5Storage() = default;
  explicit Hdf5Storage(hid_t dataset, int depth = 0);

  // The extents of what is compressed together, here or in a source. Empty without chunks.
  const std::vector<hsize_t>& chunk() const { return chunk_; }
  bool is_compressed() const { return is_compressed_; }
  // Throws InputError, naming the source, if a part of this box would come from a missing one.
  void require_sources(const std::vector<hsize_t>& start, const std::vector<hsize_t>& extents,
                       const std::string& name) const;

 private:
  struct Gap {
    std::vector<hsize_t> first, last;
    std::string source;
  };
  std::vector<hsize_t> chunk_;
  bool is_compressed_ = false;
  std::vector<Gap> gaps_;
};

}  // namespace elipps

#pragma once

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/bytes/zip_archive.h"

namespace elipps {

// NumPy's archive of named arrays, as savez, savez_compressed and scipy.sparse.save_npz write it.
class NpzFile {
 public:
  // Throws InputError for a zip archive without arrays.
  NpzFile(SharedBytes bytes, std::string name);

  const std::string& name() const { return archive_.name(); }
  const std::vector<std::string>& arrays() const { return arrays_; }
  RecordFile open(const std::string& array) const;
  SharedBytes unpack(const std::string& array) const { return archive_.unpack(array + ".npy"); }
  // "csr", "coo", … if the archive is one of SciPy's sparse matrices, and otherwise nothing.
  std::string sparse_format() const;

 private:
  ZipArchive archive_;
  std::vector<std::string> arrays_;
};

}  // namespace elipps

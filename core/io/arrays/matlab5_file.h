// MATLAB's files from before version 7.3, compressed or not, which matio reads.
#pragma once

#include "elipps/core/io/arrays/array_file.h"

namespace elipps {

// Throws InputError unless every variable is complete and as large as its shape says. matio reads
// on past such damage, and would return zeros or the bytes that follow.
void require_sound_matlab5(std::string_view bytes, const std::string& name);

// A sparse matrix by columns: column j has the entries from pointers[j] to pointers[j + 1].
struct MatlabColumns {
  double row_count = 0, column_count = 0;
  RecordFile pointers, rows, values;
};

class Matlab5File {
 public:
  explicit Matlab5File(const std::filesystem::path& file);

  // The paths of all numbers, such as "x", "scan/sinogram", "scans(2)/sinogram" and "cells{3}".
  const std::vector<std::string>& arrays() const { return arrays_; }
  bool is_sparse(const std::string& array) const;
  // Each holds the array's whole variable in memory.
  RecordFile open(const std::string& array) const;
  MatlabColumns open_sparse(const std::string& array) const;

  std::string name_of(const std::string& array) const;  // for messages

 private:
  std::filesystem::path file_;
  std::vector<std::string> arrays_, sparse_;
};

}  // namespace elipps

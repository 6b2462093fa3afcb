// What the readers of arrays need from HDF5 and MATLAB 7.3 files, beside open_hdf5_records.
#pragma once

#include <optional>

#include "elipps/core/io/arrays/record_file.h"

namespace elipps {

// The paths of all datasets, and of MATLAB's sparse matrices.
std::vector<std::string> hdf5_arrays(const std::filesystem::path& file);

// MATLAB stores a sparse matrix by columns, as a group with the datasets data, ir and jc.
// Nothing if `array` is no such group.
std::optional<double> matlab_sparse_rows(const std::filesystem::path& file,
                                         const std::string& array);

// open_hdf5_records for a file in memory, which is copied.
RecordFile parse_hdf5_records(std::string_view bytes, const std::string& name,
                              const std::string& dataset);

}  // namespace elipps

// Sparse matrices that are stored as several arrays.
#pragma once

#include "elipps/core/io/arrays/matlab5_file.h"
#include "elipps/core/io/arrays/matrix_file.h"
#include "elipps/core/io/arrays/npz_file.h"

namespace elipps {

// Any format that scipy.sparse.save_npz writes: csr, csc, bsr, coo or dia.
SparseMatrix read_scipy_sparse(const NpzFile& archive);

// The group `variable` of a MATLAB 7.3 file, for which matlab_sparse_rows gave `rows`.
SparseMatrix read_matlab_sparse(const std::filesystem::path& file, const std::string& variable,
                                double rows);
SparseMatrix read_matlab_sparse(const MatlabColumns& stored);

}  // namespace elipps

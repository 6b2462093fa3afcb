// Real matrices in files.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "elipps/core/problems/sparse_matrix.h"

namespace elipps {

// Coordinate or array form; real, integer or pattern; general, symmetric or skew-symmetric.
SparseMatrix parse_matrix_market(std::string_view text, const std::string& origin);
std::string encode_matrix_market(const SparseMatrix& matrix);

// Matrix Market, gzipped or not, a sparse matrix of SciPy or MATLAB, or any array of open_npy.
SparseMatrix read_matrix(const std::filesystem::path& file);

}  // namespace elipps

#pragma once

#include <cmath>
#include <stdexcept>

#include "elipps/core/error.h"
#include "elipps/core/io/array_file.h"
#include "elipps/core/io/matrix_file.h"

namespace elipps {

// Gives bytes to the parsers that the project wrote, and says whether one took them.
// Anything but a sound result or an InputError is a fault.
inline bool parse_anything(std::string_view bytes) {
  try {
    if (bytes.starts_with('\x93')) {
      const ArrayFile array = parse_npy(bytes, "fuzz");
      if (array.matrix(array.count() - 1).size() != array.rows() * array.columns()) {
        throw std::logic_error("a matrix does not have the array's shape");
      }
      return true;
    }
    const SparseMatrix matrix = parse_matrix_market(bytes, "fuzz");
    for (const auto& [row, column, value] : matrix.entries) {
      if (row < 0 || row >= matrix.rows || column < 0 || column >= matrix.columns ||
          !std::isfinite(value)) {
        throw std::logic_error("an entry breaks the matrix's invariant");
      }
    }
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace elipps

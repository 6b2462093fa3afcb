#pragma once

#include <cmath>
#include <stdexcept>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/sparse_files.h"
#include "elipps/core/io/bytes/file_kind.h"
#include "elipps/core/io/bytes/gzip.h"

namespace elipps {

inline void require_sound(const RecordFile& records) {
  if (records.values(records.size() - 1, 1).size() != (records.is_complex ? 2 : 1)) {
    throw std::logic_error("a run does not have the length asked for");
  }
  const RecordFile array = squeezed(as_matrices(records));
  if (array.record(array.count() - 1).size() != array.rows() * array.columns()) {
    throw std::logic_error("a matrix does not have the array's shape");
  }
}

inline void require_sound(const SparseMatrix& matrix) {
  for (const auto& [row, column, value] : matrix.entries) {
    if (row < 0 || row >= matrix.rows || column < 0 || column >= matrix.columns ||
        !std::isfinite(value)) {
      throw std::logic_error("an entry breaks the matrix's invariant");
    }
  }
}

// Gives bytes to the parsers that the project wrote, and says whether one took them.
// Anything but a sound result or an InputError is a fault.
inline bool parse_anything(std::string_view bytes) {
  try {
    const FileKind kind = kind_of(bytes);
    if (kind == FileKind::npy) {
      require_sound(parse_npy_records({bytes}, "fuzz"));
    } else if (kind == FileKind::zip) {
      const NpzFile archive({bytes}, "fuzz");
      if (archive.sparse_format().empty()) {
        require_sound(archive.open(archive.arrays()[0]));
      } else {
        require_sound(read_scipy_sparse(archive));
      }
    } else if (kind == FileKind::gzip) {
      require_sound(parse_matrix_market(gunzip(bytes, 1U << 20U, "fuzz"), "fuzz"));
    } else {
      refuse_foreign_format(bytes, "fuzz");
      require_sound(parse_matrix_market(bytes, "fuzz"));
    }
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace elipps

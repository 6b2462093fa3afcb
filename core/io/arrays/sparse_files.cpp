#include "elipps/core/io/arrays/sparse_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"

namespace elipps {
namespace {

std::vector<double> sparse_part(const RecordFile& part) {
  if (part.is_complex) {
    throw InputError(part.name + ": is complex; stack real and imaginary parts in a real matrix");
  }
  if (part.size() > std::size_t{SparseMatrix::kMaxEntries}) {
    throw InputError(fmt::format("{}: has more than the limit of {} entries", part.name,
                                 SparseMatrix::kMaxEntries));
  }
  return part.values(0, part.size());
}

bool is_whole_within(double value, double low, double high) {
  return value >= low && value <= high && value == std::floor(value);
}

// Keeps the invariant of SparseMatrix while entries are added.
class SparseBuilder {
 public:
  SparseBuilder(double rows, double columns, std::string origin) : origin_(std::move(origin)) {
    require(is_whole_within(rows, 1, SparseMatrix::kMaxExtent) &&
                is_whole_within(columns, 1, SparseMatrix::kMaxExtent),
            fmt::format("has shape ({}, {}), not that of a matrix of at most {} a side", rows,
                        columns, SparseMatrix::kMaxExtent));
    matrix.rows = static_cast<std::int32_t>(rows);
    matrix.columns = static_cast<std::int32_t>(columns);
  }

  void require(bool condition, std::string_view cause) const {
    if (!condition) throw InputError(fmt::format("{}: {}", origin_, cause));
  }

  void add(double row, double column, double value) {
    require(
        is_whole_within(row, 0, matrix.rows - 1) && is_whole_within(column, 0, matrix.columns - 1),
        "has an entry outside the matrix");
    require(std::abs(value) <= 1e100, "has an entry that is NaN, infinite or above 1e100");
    if (value == 0) return;
    matrix.entries.push_back(
        {static_cast<std::int32_t>(row), static_cast<std::int32_t>(column), value});
  }

  // Calls visit(line, k) for each k that the pointers give to one of `lines` rows or columns.
  template <class Visit>
  void for_each_stored(const std::vector<double>& pointers, std::size_t lines, std::size_t stored,
                       const Visit& visit) const {
    const auto is_in_range = [&](double pointer) {
      return is_whole_within(pointer, 0, static_cast<double>(stored));
    };
    require(pointers.size() == lines + 1 && pointers[0] == 0 &&
                std::all_of(pointers.begin(), pointers.end(), is_in_range) &&
                std::is_sorted(pointers.begin(), pointers.end()),
            "has index pointers that do not fit its shape and its entries");
    std::size_t k = 0;
    for (std::size_t line = 0; line < lines; ++line) {
      for (; static_cast<double>(k) < pointers[line + 1]; ++k) visit(static_cast<double>(line), k);
    }
  }

  void add_columns(const std::vector<double>& pointers, const std::vector<double>& rows,
                   const std::vector<double>& values) {
    for_each_stored(pointers, matrix.columns, std::min(rows.size(), values.size()),
                    [&](double column, std::size_t k) { add(rows[k], column, values[k]); });
  }

  // Row by row, as from a dense array, so that the data hash does not depend on the format.
  SparseMatrix finish() {
    std::stable_sort(matrix.entries.begin(), matrix.entries.end(), [](auto& a, auto& b) {
      return std::pair(a.row, a.column) < std::pair(b.row, b.column);
    });
    return std::move(matrix);
  }

  SparseMatrix matrix;

 private:
  std::string origin_;
};

// csr is bsr with blocks of one entry.
void add_block_rows(const NpzFile& archive, const Shape& block, const std::vector<double>& values,
                    SparseBuilder& builder) {
  const std::size_t area = block[0] * block[1];
  const std::vector<double> columns = sparse_part(archive.open("indices"));
  const auto add_block = [&](double row, std::size_t k) {
    for (std::size_t down = 0; down < block[0]; ++down) {
      for (std::size_t across = 0; across < block[1]; ++across) {
        builder.add(row * static_cast<double>(block[0]) + static_cast<double>(down),
                    columns[k] * static_cast<double>(block[1]) + static_cast<double>(across),
                    values[k * area + down * block[1] + across]);
      }
    }
  };
  builder.for_each_stored(sparse_part(archive.open("indptr")), builder.matrix.rows / block[0],
                          std::min(columns.size(), values.size() / area), add_block);
}

// Value j of a diagonal lies in column j, and those outside the matrix are padding.
void add_diagonals(const NpzFile& archive, const Shape& shape, const std::vector<double>& values,
                   SparseBuilder& builder) {
  const std::vector<double> offsets = sparse_part(archive.open("offsets"));
  builder.require(shape.size() == 2 && shape[0] == offsets.size(),
                  "does not have one offset for each diagonal");
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto column = static_cast<double>(i % shape[1]);
    const double row = column - offsets[i / shape[1]];
    if (row < 0 || row >= builder.matrix.rows || column >= builder.matrix.columns) continue;
    builder.add(row, column, values[i]);
  }
}

}  // namespace

SparseMatrix read_scipy_sparse(const NpzFile& archive) {
  const std::string format = archive.sparse_format();
  const std::vector<double> shape = sparse_part(archive.open("shape"));
  if (shape.size() != 2) throw InputError(archive.name() + ": is a sparse array, but no matrix");
  SparseBuilder builder(shape[0], shape[1], archive.name());
  const RecordFile data = archive.open("data");
  const std::vector<double> values = sparse_part(data);
  if (format == "csr") {
    add_block_rows(archive, {1, 1}, values, builder);
  } else if (format == "bsr") {
    builder.require(data.shape.size() == 3, "does not hold a stack of blocks");
    add_block_rows(archive, {data.shape[1], data.shape[2]}, values, builder);
  } else if (format == "csc") {
    builder.add_columns(sparse_part(archive.open("indptr")), sparse_part(archive.open("indices")),
                        values);
  } else if (format == "dia") {
    add_diagonals(archive, data.shape, values, builder);
  } else {
    builder.require(format == "coo",
                    fmt::format("has the sparse format \"{}\"; save its tocsr()", format));
    const std::vector<double> rows = sparse_part(archive.open("row"));
    const std::vector<double> columns = sparse_part(archive.open("col"));
    builder.require(rows.size() == values.size() && columns.size() == values.size(),
                    "does not have one row and one column for each value");
    for (std::size_t k = 0; k < values.size(); ++k) builder.add(rows[k], columns[k], values[k]);
  }
  return builder.finish();
}

SparseMatrix read_matlab_sparse(const std::filesystem::path& file, const std::string& variable,
                                double rows) {
  const auto part = [&](const char* name) {
    return sparse_part(open_hdf5_records(file, variable + name));
  };
  const std::vector<double> pointers = part("/jc");
  SparseBuilder builder(rows, static_cast<double>(pointers.size() - 1),
                        fmt::format("{} (MATLAB variable {})", file.string(), variable));
  // A matrix of zeros has neither of the other two datasets.
  if (pointers.back() != 0) builder.add_columns(pointers, part("/ir"), part("/data"));
  return builder.finish();
}

SparseMatrix read_matlab_sparse(const MatlabColumns& stored) {
  SparseBuilder builder(stored.row_count, stored.column_count, stored.values.name);
  builder.add_columns(sparse_part(stored.pointers), sparse_part(stored.rows),
                      sparse_part(stored.values));
  return builder.finish();
}

}  // namespace elipps

// Eigen's reader of this format skips what it does not understand, so a damaged file would pass.
#include "elipps/core/io/arrays/matrix_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/array_path.h"
#include "elipps/core/io/arrays/sparse_files.h"
#include "elipps/core/io/bytes/file_kind.h"
#include "elipps/core/io/bytes/text_file.h"
#include "elipps/core/memory.h"

namespace elipps {
namespace {

class MarketLines {
 public:
  MarketLines(std::string_view text, std::string origin)
      : rest_(text), origin_(std::move(origin)) {}

  // Moves to the next line with words on it. After the first, comments are skipped.
  bool advance() {
    const bool is_first = words_.empty();
    while (!rest_.empty()) {
      std::string_view line = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(rest_.size(), line.size() + 1));
      ++number_;
      words_.clear();
      for (auto start = line.find_first_not_of(" \t\r"); start != line.npos && words_.size() < 6;
           start = line.find_first_not_of(" \t\r")) {
        line.remove_prefix(start);
        words_.push_back(line.substr(0, line.find_first_of(" \t\r")));
        line.remove_prefix(words_.back().size());
      }
      if (!words_.empty() && (is_first || words_[0][0] != '%')) return true;
    }
    return false;
  }

  void require_words(std::size_t count) const {
    if (words_.size() != count) refuse(fmt::format("should hold {} items", count));
  }

  std::string lowercase(std::size_t index) const {
    std::string word(index < words_.size() ? words_[index].substr(0, 40) : "");
    for (char& letter : word)
      letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    return word;
  }

  template <class Number>
  Number number(std::size_t index, Number low, Number high) const {
    std::string_view word = words_[index];
    if (word.size() > 1 && word[0] == '+') word.remove_prefix(1);
    Number value{};
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error != std::errc() || end != word.data() + word.size() ||
        !(value >= low && value <= high)) {
      refuse(fmt::format("\"{}\" is not a number from {} to {}", word.substr(0, 40), low, high));
    }
    return value;
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("{}, line {}: {}", origin_, number_, cause));
  }

 private:
  std::string_view rest_;
  std::string origin_;
  long number_ = 0;
  std::vector<std::string_view> words_;
};

struct MarketHeader {
  bool dense = false;
  bool pattern = false;
  int mirror = 0;  // the factor of the entry across the diagonal
};

MarketHeader read_banner(MarketLines& lines) {
  if (!lines.advance() || lines.lowercase(0) != "%%matrixmarket" ||
      lines.lowercase(1) != "matrix") {
    lines.refuse("a Matrix Market file starts with \"%%MatrixMarket matrix\"");
  }
  const std::string form = lines.lowercase(2);
  const std::string field = lines.lowercase(3);
  const std::string symmetry = lines.lowercase(4);
  if (field == "complex")
    lines.refuse("is complex; stack real and imaginary parts in a real matrix");
  const MarketHeader header{form == "array", field == "pattern",
                            (symmetry == "symmetric") - (symmetry == "skew-symmetric")};
  const bool has_numbers = field == "real" || field == "double" || field.ends_with("integer");
  if ((!header.dense && form != "coordinate") ||
      (!has_numbers && (!header.pattern || header.dense)) ||
      (header.mirror == 0 && symmetry != "general")) {
    lines.refuse(fmt::format("the kind \"{} {} {}\" is not known", form, field, symmetry));
  }
  return header;
}

}  // namespace

SparseMatrix parse_matrix_market(std::string_view text, const std::string& origin) {
  MarketLines lines(text, origin);
  const MarketHeader header = read_banner(lines);
  if (!lines.advance()) lines.refuse("the sizes are missing");
  lines.require_words(header.dense ? 2 : 3);
  SparseMatrix matrix{lines.number<std::int32_t>(0, 1, SparseMatrix::kMaxExtent),
                      lines.number<std::int32_t>(1, 1, SparseMatrix::kMaxExtent)};
  if (header.mirror != 0 && matrix.rows != matrix.columns)
    lines.refuse("is symmetric but not square");
  const std::int64_t rows = matrix.rows;
  const std::int64_t count = !header.dense
                                 ? lines.number<std::int64_t>(2, 0, SparseMatrix::kMaxEntries)
                             : header.mirror == 0 ? rows * matrix.columns
                                                  : rows * (rows + header.mirror) / 2;
  if (count > SparseMatrix::kMaxEntries) {
    lines.refuse(fmt::format("has more than the limit of {} entries", SparseMatrix::kMaxEntries));
  }
  if (!header.dense) {
    require_memory(static_cast<double>(count * sizeof(MatrixEntry)), origin + ": the matrix",
                   "give one with fewer entries");
  }
  const auto top_of = [&](int column) {
    return header.mirror == 0 ? 0 : column + (header.mirror < 0);
  };
  MatrixEntry entry{top_of(0) - 1, 0, 1};
  for (std::int64_t read = 0; read < count; ++read) {
    if (!lines.advance())
      lines.refuse(fmt::format("is truncated after {} of {} entries", read, count));
    const std::size_t indices = header.dense ? 0 : 2;
    lines.require_words(indices + (header.pattern ? 0 : 1));
    if (!header.dense) {
      entry.row = lines.number(0, 1, matrix.rows) - 1;
      entry.column = lines.number(1, 1, matrix.columns) - 1;
    } else if (++entry.row == matrix.rows) {
      entry.row = top_of(++entry.column);
    }
    if (!header.pattern) entry.value = lines.number(indices, -1e100, 1e100);
    if (entry.value == 0) continue;
    matrix.entries.push_back(entry);
    if (header.mirror != 0 && entry.row != entry.column) {
      matrix.entries.push_back({entry.column, entry.row, header.mirror * entry.value});
    }
  }
  if (lines.advance())
    lines.refuse(fmt::format("has more than the {} entries that it declares", count));
  return matrix;
}

std::string encode_matrix_market(const SparseMatrix& matrix) {
  std::string text = fmt::format("%%MatrixMarket matrix coordinate real general\n{} {} {}\n",
                                 matrix.rows, matrix.columns, matrix.entries.size());
  for (const auto& [row, column, value] : matrix.entries) {
    text += fmt::format("{} {} {}\n", row + 1, column + 1, value);
  }
  return text;
}

SparseMatrix read_matrix(const std::filesystem::path& file) {
  const ArrayPath path = ArrayPath::from(file);
  const SharedBytes bytes = map_file(path.file);
  const FileKind kind = kind_of(bytes.view);
  if (kind == FileKind::zip) {
    const NpzFile archive(bytes, path.file.string());
    if (!archive.sparse_format().empty()) return read_scipy_sparse(archive);
  } else if (kind == FileKind::hdf5) {
    const std::string variable = path.choose(hdf5_arrays(path.file));
    if (const std::optional<double> rows = matlab_sparse_rows(path.file, variable)) {
      return read_matlab_sparse(path.file, variable, *rows);
    }
  } else if (kind == FileKind::matlab5) {
    const Matlab5File variables(path.file);
    const std::string variable = path.choose(variables.arrays());
    if (variables.is_sparse(variable)) return read_matlab_sparse(variables.open_sparse(variable));
  } else if (kind != FileKind::npy && path.array.empty() && file.stem().extension() != ".npy" &&
             file.extension() != ".npy") {
    if (kind != FileKind::gzip && !bytes.view.starts_with('%'))
      refuse_foreign_format(bytes.view, file.string());
    return parse_matrix_market(read_text_file(file, SparseMatrix::kMaxFileBytes), file.string());
  }
  RecordFile array = squeezed(open_npy(file));
  if (array.count() == 1) array.shape = without_unit_axes(array.shape, 2);
  if (array.shape.size() != 2 ||
      std::max(array.rows(), array.columns()) > std::size_t{SparseMatrix::kMaxExtent}) {
    throw InputError(fmt::format("{}: has shape {}, not that of a matrix of at most {} a side",
                                 array.name, describe(array.shape), SparseMatrix::kMaxExtent));
  }
  SparseMatrix matrix{static_cast<std::int32_t>(array.rows()),
                      static_cast<std::int32_t>(array.columns())};
  const std::vector<double> values = array.finite_matrix(0);
  for (std::int32_t i = 0; i < static_cast<std::int32_t>(values.size()); ++i) {
    if (values[i] != 0)
      matrix.entries.push_back({i / matrix.columns, i % matrix.columns, values[i]});
  }
  return matrix;
}

}  // namespace elipps

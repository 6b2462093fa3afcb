#include "elipps/core/io/arrays/matlab5_file.h"

#include <fmt/format.h>
#include <matio.h>

#include <algorithm>
#include <memory>

#include "elipps/core/error.h"

namespace elipps {
namespace {

using MatioFile = std::unique_ptr<mat_t, int (*)(mat_t*)>;
using MatioVariable = std::shared_ptr<matvar_t>;

// matio's last complaint in this thread. It would otherwise print it.
std::string& matio_complaint() {
  thread_local std::string complaint;
  return complaint;
}

MatioFile open_with_matio(const std::filesystem::path& file) {
  [[maybe_unused]] static const int listening =
      Mat_LogInitFunc("elipps", [](int, char* message) { matio_complaint() = message; });
  matio_complaint() = "it is damaged";
  MatioFile opened(Mat_Open(file.c_str(), MAT_ACC_RDONLY), Mat_Close);
  if (!opened) throw InputError(file.string() + ": matio cannot open it: " + matio_complaint());
  return opened;
}

// Calls `visit` with each array of numbers in `variable`, and its path.
void for_each_matlab_array(matvar_t* variable, const std::string& path,
                           const std::function<void(const std::string&, const matvar_t&)>& visit) {
  if (variable == nullptr || variable->dims == nullptr) return;
  const matio_classes kind = variable->class_type;
  if (kind >= MAT_C_SPARSE && kind <= MAT_C_UINT64) visit(path, *variable);
  const unsigned fields = kind == MAT_C_STRUCT ? Mat_VarGetNumberOfFields(variable) : 0;
  if ((fields == 0 && kind != MAT_C_CELL) || variable->data == nullptr) return;
  std::size_t count = 1;
  for (int axis = 0; axis < variable->rank; ++axis) count *= variable->dims[axis];
  char* const* names = Mat_VarGetStructFieldnames(variable);
  for (std::size_t i = 0; i < count; ++i) {
    if (kind == MAT_C_CELL) {
      for_each_matlab_array(Mat_VarGetCell(variable, static_cast<int>(i)),
                            fmt::format("{}{{{}}}", path, i + 1), visit);
    }
    const std::string element = count == 1 ? path : fmt::format("{}({})", path, i + 1);
    for (unsigned field = 0; field < fields; ++field) {
      for_each_matlab_array(Mat_VarGetStructFieldByIndex(variable, field, i),
                            fmt::format("{}/{}", element, names[field]), visit);
    }
  }
}

// The array with its values. It keeps its whole variable alive.
std::shared_ptr<const matvar_t> load_matlab_array(const std::filesystem::path& file,
                                                  const std::string& array) {
  const std::string top = array.substr(0, array.find_first_of("/({"));
  const MatioVariable variable(Mat_VarRead(open_with_matio(file).get(), top.c_str()), Mat_VarFree);
  const matvar_t* found = nullptr;
  for_each_matlab_array(variable.get(), top, [&](const std::string& path, const matvar_t& one) {
    if (path == array) found = &one;
  });
  if (found == nullptr) {
    throw InputError(
        fmt::format("{}: matio cannot read {}: {}", file.string(), array, matio_complaint()));
  }
  return {variable, found};
}

using MatlabDecoder = double (*)(const void* numbers, std::size_t index);

template <class T>
double matlab_number(const void* numbers, std::size_t index) {
  return static_cast<double>(static_cast<const T*>(numbers)[index]);
}

MatlabDecoder matlab_decoder(matio_types type) {
  static const std::map<matio_types, MatlabDecoder> decoders = {
      {MAT_T_DOUBLE, matlab_number<double>},      {MAT_T_SINGLE, matlab_number<float>},
      {MAT_T_INT8, matlab_number<std::int8_t>},   {MAT_T_UINT8, matlab_number<std::uint8_t>},
      {MAT_T_INT16, matlab_number<std::int16_t>}, {MAT_T_UINT16, matlab_number<std::uint16_t>},
      {MAT_T_INT32, matlab_number<std::int32_t>}, {MAT_T_UINT32, matlab_number<std::uint32_t>},
      {MAT_T_INT64, matlab_number<std::int64_t>}, {MAT_T_UINT64, matlab_number<std::uint64_t>}};
  return decoders.contains(type) ? decoders.at(type) : nullptr;
}

// Gives `records` their values, which lie in `owner`.
RecordFile with_matlab_values(RecordFile records, const void* numbers, matio_types type,
                              const std::shared_ptr<const matvar_t>& owner) {
  std::vector<const void*> parts{numbers};
  if (records.is_complex && numbers != nullptr) {
    const auto* split = static_cast<const mat_complex_split_t*>(numbers);
    parts = {split->Re, split->Im};
  }
  const MatlabDecoder decode = matlab_decoder(type);
  if (records.size() > 0 && (decode == nullptr || std::ranges::count(parts, nullptr) > 0)) {
    throw InputError(records.name + ": matio cannot read it: " + matio_complaint());
  }
  records.single_precision = type == MAT_T_SINGLE;
  records.column_major = true;
  records.values = [owner, parts, decode, shape = records.shape, size = records.size()](
                       std::size_t first, std::size_t count) {
    require_run_within(size, first, count);
    std::vector<double> values;
    values.reserve(parts.size() * count);
    for (const void* part : parts) {
      for (std::size_t i = first; i < first + count; ++i) {
        values.push_back(decode(part, fortran_position(shape, i)));
      }
    }
    return values;
  };
  return records;
}

}  // namespace

Matlab5File::Matlab5File(const std::filesystem::path& file) : file_(file) {
  require_sound_matlab5(map_file(file).view, file.string());
  const MatioFile opened = open_with_matio(file);
  while (const MatioVariable variable{Mat_VarReadNextInfo(opened.get()), Mat_VarFree}) {
    // MATLAB keeps the contents of objects in a variable without a name.
    if (variable->name == nullptr || *variable->name == '\0') continue;
    for_each_matlab_array(variable.get(), variable->name,
                          [&](const std::string& path, const matvar_t& array) {
                            arrays_.push_back(path);
                            if (array.class_type == MAT_C_SPARSE) sparse_.push_back(path);
                          });
  }
}

bool Matlab5File::is_sparse(const std::string& array) const {
  return std::ranges::count(sparse_, array) > 0;
}

std::string Matlab5File::name_of(const std::string& array) const {
  return fmt::format("{} (MATLAB variable {})", file_.string(), array);
}

RecordFile Matlab5File::open(const std::string& array) const {
  const auto stored = load_matlab_array(file_, array);
  const RecordFile records{
      .name = name_of(array),
      .shape = without_unit_axes({stored->dims, stored->dims + stored->rank}, RecordFile::kMaxAxes),
      .is_complex = stored->isComplex != 0};
  records.validate();
  return with_matlab_values(records, stored->data, stored->data_type, stored);
}

MatlabColumns Matlab5File::open_sparse(const std::string& array) const {
  const auto stored = load_matlab_array(file_, array);
  const auto* sparse = static_cast<const mat_sparse_t*>(stored->data);
  if (sparse == nullptr || stored->rank != 2) throw InputError(name_of(array) + ": is damaged");
  const auto list = [&](const void* numbers, std::size_t count, matio_types type, bool is_complex) {
    return with_matlab_values({name_of(array), {count}, is_complex}, numbers, type, stored);
  };
  return {static_cast<double>(stored->dims[0]), static_cast<double>(stored->dims[1]),
          list(sparse->jc, sparse->njc, MAT_T_UINT32, false),
          list(sparse->ir, sparse->nir, MAT_T_UINT32, false),
          list(sparse->data, sparse->ndata, stored->data_type, stored->isComplex != 0)};
}

}  // namespace elipps

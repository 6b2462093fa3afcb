#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"

namespace elipps {
namespace {

static_assert(std::endian::native == std::endian::little);
constexpr std::string_view kNpyMagic = "\x93NUMPY";

struct Float16 {
  std::uint16_t bits;
  explicit operator double() const {
    const int exponent = (bits >> 10) & 31;
    const int fraction = bits & 1023;
    double size = std::ldexp(exponent == 0 ? 2 * fraction : fraction + 1024, exponent - 25);
    if (exponent == 31) size = fraction == 0 ? INFINITY : NAN;
    return bits >> 15 == 0 ? size : -size;
  }
};

using Decoder = double (*)(const char* bytes, bool big_endian);

template <class T>
double decode_as(const char* bytes, bool big_endian) {
  char ordered[sizeof(T)];
  std::memcpy(ordered, bytes, sizeof(T));
  if (big_endian) std::reverse(ordered, ordered + sizeof(T));
  T value;
  std::memcpy(&value, ordered, sizeof(T));
  return static_cast<double>(value);
}

struct NpyType {
  std::string_view code;
  std::size_t size;  // of one real number
  Decoder decode;
};

template <class T>
constexpr NpyType npy_type(std::string_view code) {
  return {code, sizeof(T), decode_as<T>};
}

constexpr NpyType kNpyTypes[] = {
    npy_type<std::uint8_t>("b1"),  npy_type<std::uint8_t>("u1"),  npy_type<std::uint16_t>("u2"),
    npy_type<std::uint32_t>("u4"), npy_type<std::uint64_t>("u8"), npy_type<std::int8_t>("i1"),
    npy_type<std::int16_t>("i2"),  npy_type<std::int32_t>("i4"),  npy_type<std::int64_t>("i8"),
    npy_type<Float16>("f2"),       npy_type<float>("f4"),         npy_type<double>("f8"),
    npy_type<long double>("f16"),  npy_type<float>("c8"),         npy_type<double>("c16"),
    npy_type<long double>("c32")};

// The header is a Python dictionary literal with three known keys.
class NpyHeader {
 public:
  NpyHeader(std::string_view text, const std::string& name) : text_(text), name_(name) {}

  std::string_view descr() const {
    const std::string_view value = value_of("descr");
    if (value[0] == '[') throw InputError(name_ + ": holds records; save a plain array of numbers");
    const std::size_t end = value.find(value[0], 1);
    if ((value[0] != '\'' && value[0] != '"') || end == value.npos || end < 2) refuse("descr");
    return value.substr(1, end - 1);
  }

  bool fortran_order() const {
    const std::string_view value = value_of("fortran_order");
    if (!value.starts_with("True") && !value.starts_with("False")) refuse("fortran_order");
    return value[0] == 'T';
  }

  Shape shape() const {
    std::string_view value = value_of("shape");
    if (value[0] != '(' || value.find(')') == value.npos) refuse("shape");
    value = value.substr(1, value.find(')') - 1);
    Shape extents;
    // Python 2 wrote long integers with an L.
    for (std::size_t at = 0; (at = value.find_first_not_of(" ,L", at)) != value.npos;) {
      const auto [stop, error] = std::from_chars(&value[at], value.end(), extents.emplace_back());
      if (error != std::errc()) refuse("shape");
      at = stop - value.begin();
    }
    return extents;
  }

 private:
  [[noreturn]] void refuse(std::string_view key) const {
    throw InputError(fmt::format("{}: the .npy header has no valid \"{}\"", name_, key));
  }

  std::string_view value_of(std::string_view key) const {
    std::size_t at = text_.find(key);
    if (at != text_.npos) at = text_.find_first_not_of("'\" ", at + key.size());
    if (at == text_.npos || text_[at] != ':') refuse(key);
    at = text_.find_first_not_of(' ', at + 1);
    if (at == text_.npos) refuse(key);
    return text_.substr(at);
  }

  std::string_view text_;
  const std::string& name_;
};

template <class T>
std::string encode_npy_as(std::string_view code, const Shape& shape, std::span<const T> values) {
  std::string header = fmt::format("{{'descr': '<{}', 'fortran_order': False, 'shape': {}, }}",
                                   code, describe(shape));
  header.append(63 - (header.size() + 10) % 64, ' ').push_back('\n');
  std::string bytes(kNpyMagic);
  bytes += {1, 0, static_cast<char>(header.size() % 256), static_cast<char>(header.size() / 256)};
  bytes += header;
  return std::move(bytes.append(reinterpret_cast<const char*>(values.data()), values.size_bytes()));
}

}  // namespace

RecordFile parse_npy_records(const SharedBytes& file, const std::string& name) {
  const std::string_view bytes = file.view;
  if (!bytes.starts_with(kNpyMagic)) throw InputError(name + ": is not a .npy file");
  const auto truncated = [&] { return InputError(name + ": is truncated inside its header"); };
  if (bytes.size() < 12) throw truncated();
  const int version = static_cast<unsigned char>(bytes[6]);
  if (version < 1 || version > 3) {
    throw InputError(fmt::format("{}: has the unknown .npy version {}", name, version));
  }
  const std::size_t start = version == 1 ? 10 : 12;
  const Decoder decode_length = version == 1 ? decode_as<std::uint16_t> : decode_as<std::uint32_t>;
  const auto length = static_cast<std::size_t>(decode_length(&bytes[8], false));
  if (length > bytes.size() - start) throw truncated();
  if (length > 65535) throw InputError(name + ": has a header past the limit of 65535 bytes");
  const NpyHeader header(bytes.substr(start, length), name);

  std::string_view code = header.descr();
  const bool big_endian = code[0] == '>';
  if (code.find_first_of("<>|=") == 0) code.remove_prefix(1);
  const NpyType* type = std::find_if(std::begin(kNpyTypes), std::end(kNpyTypes),
                                     [&](const NpyType& known) { return known.code == code; });
  if (type == std::end(kNpyTypes)) {
    throw InputError(name + ": holds objects, text or dates, but numbers are needed");
  }
  if (sizeof(long double) != 16 && (code == "f16" || code == "c32")) {
    throw InputError(name + ": holds long doubles, which this machine lacks; save it as float64");
  }
  RecordFile records{.name = name,
                     .shape = without_unit_axes(header.shape(), RecordFile::kMaxAxes),
                     .is_complex = code[0] == 'c',
                     .single_precision = code == "f2" || code == "f4" || code == "c8"};
  records.validate();
  const std::size_t parts = records.is_complex ? 2 : 1;
  const std::size_t size = records.size();
  const std::string_view data = bytes.substr(start + length);
  if (data.size() < size * parts * type->size) {
    throw InputError(fmt::format("{}: is truncated: shape {} needs {} bytes of data, but it has {}",
                                 name, describe(records.shape), size * parts * type->size,
                                 data.size()));
  }
  records.column_major = header.fortran_order();
  records.values = [=, owner = file.owner, shape = records.shape, fortran = records.column_major](
                       std::size_t first, std::size_t count) {
    require_run_within(size, first, count);
    std::vector<double> values(parts * count);
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t at = fortran ? fortran_position(shape, first + i) : first + i;
      for (std::size_t part = 0; part < parts; ++part) {
        values[part * count + i] =
            type->decode(&data[(at * parts + part) * type->size], big_endian);
      }
    }
    return values;
  };
  return records;
}

std::string encode_npy(const Shape& shape, std::span<const float> values) {
  return encode_npy_as("f4", shape, values);
}

std::string encode_npy(const Shape& shape, std::span<const double> values) {
  return encode_npy_as("f8", shape, values);
}

}  // namespace elipps

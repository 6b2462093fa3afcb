#include <fmt/format.h>
#include <matio.h>
#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <memory>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/matlab5_file.h"

namespace elipps {
namespace {

constexpr std::size_t kMatlabHeaderBytes = 128;
constexpr std::size_t kMaxMatlabVariableBytes = std::size_t{1} << 31U;  // MATLAB's own limit
constexpr int kMaxMatlabDepth = 32;

// A file is a list of elements, each a type, a size and that many bytes. A matrix is such a list.
struct MatlabElement {
  std::uint32_t type;
  std::string_view body;
};

class MatlabInspector {
 public:
  MatlabInspector(const std::string& name, bool big_endian)
      : name_(name), big_endian_(big_endian) {}

  void check_variables(std::string_view rest) const {
    while (rest.find_first_not_of('\0') != rest.npos) {
      if (rest.size() < 8 || word(rest, 1) > rest.size() - 8) {
        throw InputError(name_ + ": is truncated");
      }
      const MatlabElement variable = take(rest);
      if (variable.type == MAT_T_COMPRESSED) {
        const std::string plain = inflated(variable.body);
        require(word(plain, 0) == MAT_T_MATRIX, "it holds something that is no variable");
        check_matrix(std::string_view(plain).substr(std::min<std::size_t>(8, plain.size())), 0);
      } else {
        require(variable.type == MAT_T_MATRIX, "it holds something that is no variable");
        check_matrix(variable.body, 0);
      }
    }
  }

 private:
  void require(bool condition, const char* cause) const {
    if (!condition) throw InputError(fmt::format("{}: is damaged: {}", name_, cause));
  }

  std::uint32_t word(std::string_view bytes, std::size_t index) const {
    require(bytes.size() >= 4 * index + 4, "a variable ends early");
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < 4; ++i) {
      value = value << 8U | std::uint8_t(bytes[4 * index + (big_endian_ ? i : 3 - i)]);
    }
    return value;
  }

  MatlabElement take(std::string_view& rest) const {
    const std::uint32_t tag = word(rest, 0);
    const bool is_short = tag >> 16U != 0;  // up to four bytes share a word with their size
    const std::size_t start = is_short ? 4 : 8;
    const std::size_t size = is_short ? tag >> 16U : word(rest, 1);
    require(size <= rest.size() - start && (!is_short || size <= 4), "a variable ends early");
    const MatlabElement element{tag & 0xFFFFU, rest.substr(start, size)};
    const std::size_t end = tag == MAT_T_COMPRESSED ? start + size : (start + size + 7) / 8 * 8;
    rest.remove_prefix(std::min(end, rest.size()));
    return element;
  }

  std::string inflated(std::string_view packed) const {
    z_stream stream{};
    if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
    const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, inflateEnd);
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
    stream.avail_in = static_cast<uInt>(packed.size());
    std::string plain, block(std::size_t{1} << 16U, '\0');
    for (int status = Z_OK; status != Z_STREAM_END;) {
      stream.next_out = reinterpret_cast<Bytef*>(block.data());
      stream.avail_out = static_cast<uInt>(block.size());
      status = inflate(&stream, Z_NO_FLUSH);
      require(status == Z_OK || status == Z_STREAM_END, "a variable cannot be unpacked");
      plain.append(block, 0, block.size() - stream.avail_out);
      if (plain.size() < 8) continue;
      if (word(plain, 1) > kMaxMatlabVariableBytes) {
        throw InputError(name_ + ": has a variable past the limit of 2 GiB; save it with '-v7.3'");
      }
      require(plain.size() <= word(plain, 1) + block.size(), "a variable is longer than it says");
    }
    return plain;
  }

  // How many numbers the next element holds.
  double take_numbers(std::string_view& rest) const {
    const MatlabElement numbers = take(rest);
    const std::size_t size =
        numbers.type <= MAT_T_UINT64 ? Mat_SizeOf(static_cast<matio_types>(numbers.type)) : 0;
    require(size > 0, "an array has numbers of no known type");
    const std::size_t count = numbers.body.size() / size;
    return static_cast<double>(count);
  }

  void check_matrix(std::string_view rest, int depth) const {
    if (rest.empty()) return;
    require(depth <= kMaxMatlabDepth, "its structs are nested over 32 deep");
    const std::uint32_t flags = word(take(rest).body, 0);
    const std::uint32_t kind = flags & 0xFFU;
    require(kind <= MAT_C_OPAQUE + 1, "a variable is of no known class");
    if (kind == MAT_C_OBJECT || kind > MAT_C_UINT64) return;  // objects are not read
    const MatlabElement extents = take(rest);
    require(extents.body.size() >= 8 && extents.body.size() % 4 == 0, "a variable has no shape");
    double count = 1;
    for (std::size_t axis = 0; axis < extents.body.size() / 4; ++axis) {
      count *= word(extents.body, axis);
    }
    take(rest);  // the name
    if (kind == MAT_C_STRUCT) {
      const std::size_t name_length = word(take(rest).body, 0);
      const std::size_t fields = take(rest).body.size() / std::max<std::size_t>(name_length, 1);
      count *= static_cast<double>(fields);
    }
    if (kind == MAT_C_STRUCT || kind == MAT_C_CELL) {
      for (std::size_t done = 0; static_cast<double>(done) < count; ++done) {
        const MatlabElement member = take(rest);
        require(member.type == MAT_T_MATRIX, "a field is no variable");
        check_matrix(member.body, depth + 1);
      }
    } else if (kind == MAT_C_CHAR) {
      if (!rest.empty()) take(rest);
    } else if (kind == MAT_C_SPARSE) {
      for (int part = 0; part < 3; ++part) take_numbers(rest);
    } else if (count > 0) {
      for (int part = (flags & MAT_F_COMPLEX) != 0 ? 2 : 1; part > 0; --part) {
        require(take_numbers(rest) == count, "an array's shape does not fit its values");
      }
    }
  }

  const std::string& name_;
  bool big_endian_;
};

}  // namespace

void require_sound_matlab5(std::string_view bytes, const std::string& name) {
  if (bytes.size() < kMatlabHeaderBytes) throw InputError(name + ": is truncated in its header");
  MatlabInspector(name, bytes[126] == 'M').check_variables(bytes.substr(kMatlabHeaderBytes));
}

}  // namespace elipps

#include "elipps/core/io/bytes/gzip.h"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <memory>

#include "elipps/core/error.h"
#include "elipps/core/memory.h"

namespace elipps {
namespace {

// Returns the size of the content, and appends it to `content` unless that is null.
std::size_t inflate_members(std::string_view packed, std::uintmax_t max_bytes,
                            const std::string& origin, std::string* content) {
  z_stream stream{};
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, inflateEnd);
  std::string block(1U << 16U, '\0');
  for (std::size_t size = 0;;) {
    const auto given = static_cast<uInt>(std::min(packed.size(), block.size()));
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
    stream.avail_in = given;
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = static_cast<uInt>(block.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR) throw InputError(origin + ": is a truncated gzip file");
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError(fmt::format("{}: is a damaged gzip file: {}", origin,
                                   stream.msg == nullptr ? zError(status) : stream.msg));
    }
    packed.remove_prefix(given - stream.avail_in);
    const std::size_t produced = block.size() - stream.avail_out;
    size += produced;
    if (size > max_bytes) {
      throw InputError(
          fmt::format("{}: unpacks to more than the limit of {} bytes", origin, max_bytes));
    }
    if (content != nullptr) content->append(block, 0, produced);
    if (status != Z_STREAM_END) continue;
    if (packed.find_first_not_of('\0') == packed.npos) return size;  // tapes pad with zeros
    inflateReset(&stream);
  }
}

}  // namespace

std::string gunzip(std::string_view packed, std::uintmax_t max_bytes, const std::string& origin) {
  // The stored size wraps at 4 GiB, so a first pass measures before any memory is set aside.
  const auto size = inflate_members(packed, max_bytes, origin, nullptr);
  require_memory(static_cast<double>(size), origin + ": unpacking it", "give a smaller file");
  std::string content;
  content.reserve(size);
  inflate_members(packed, max_bytes, origin, &content);
  return content;
}

}  // namespace elipps

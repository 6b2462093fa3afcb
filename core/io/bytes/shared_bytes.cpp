#include "elipps/core/io/bytes/shared_bytes.h"

#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdio>

#include "elipps/core/error.h"
#include "elipps/core/io/bytes/mapped_pages.h"
#include "elipps/core/memory.h"

namespace elipps {
namespace {

InputError cannot_map(const std::string& name, int code) {
  return InputError(
      fmt::format("{}: cannot read: {}", name, std::generic_category().message(code)));
}

struct Unmapper {
  void* start;
  std::size_t size;
  void operator()(void* /*mapped*/) const { munmap(start, size); }
};

}  // namespace

void release_pages(const SharedBytes& bytes) {
  if (const auto* mapped = std::get_deleter<Unmapper>(bytes.owner)) {
    constexpr std::size_t kAround = std::size_t{1} << 21U;  // pages come in with their neighbours
    char* start = static_cast<char*>(mapped->start);
    const auto offset = static_cast<std::size_t>(bytes.view.data() - start);
    const std::size_t first = std::max<std::size_t>(offset / kAround, 1) * kAround - kAround;
    const std::size_t end = std::min(mapped->size, offset + bytes.view.size() + kAround);
    madvise(start + first, end - first, MADV_DONTNEED);
  }
}

SharedBytes map_descriptor(int descriptor, std::size_t size, const std::string& name) {
  void* start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  if (reinterpret_cast<std::intptr_t>(start) == -1) {
    if (errno != ENOMEM) throw cannot_map(name, errno);
    throw MemoryShortage(fmt::format(
        "{}: there is no room in memory to map its {}; raise ulimit -v, or split the file", name,
        describe_bytes(static_cast<double>(size))));
  }
  return {{static_cast<const char*>(start), size},
          std::shared_ptr<void>(start, Unmapper{start, size})};
}

SharedBytes map_file(const std::filesystem::path& file) {
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(file, error);
  if (error) throw cannot_map(file.string(), error.value());
  if (size == 0) throw InputError(file.string() + ": is empty");
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(std::fopen(file.c_str(), "rbe"), std::fclose);
  if (!stream) throw cannot_map(file.string(), errno);
  return map_descriptor(fileno(stream.get()), size, file.string());
}

}  // namespace elipps

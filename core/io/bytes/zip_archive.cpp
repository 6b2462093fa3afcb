#include "elipps/core/io/bytes/zip_archive.h"

#include <fmt/format.h>
#include <unistd.h>
#include <zip.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <mutex>

#include "elipps/core/error.h"

namespace elipps {
namespace {

constexpr std::uint64_t kMaxBytesInMemory = 128U << 20U;

using ByteSink = std::function<void(std::string_view)>;

void read_zip_member(zip_file_t* member, std::uint64_t size, const std::string& origin,
                     const ByteSink& sink) {
  std::string block(1U << 16U, '\0');
  std::uint64_t total = 0;
  zip_int64_t read = 0;
  // libzip compares the CRC in the read that finds the end.
  while (total <= size && (read = zip_fread(member, block.data(), block.size())) > 0) {
    total += read;
    sink({block.data(), static_cast<std::size_t>(read)});
  }
  if (read < 0 || total != size) {
    throw InputError(fmt::format("{}: is damaged: {}", origin,
                                 read < 0 ? zip_file_strerror(member) : "its size is wrong"));
  }
}

SharedBytes unpack_to_disk(zip_file_t* member, std::uint64_t size, const std::string& origin) {
  std::error_code unusable;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(unusable);
  const auto no_room = [&](int code) {
    return InputError(
        fmt::format("{}: cannot unpack its {} bytes in the temporary folder {}: {}; set TMPDIR to "
                    "another folder, or unzip the archive",
                    origin, size, unusable ? "that TMPDIR names" : folder.string(),
                    std::generic_category().message(code)));
  };
  if (unusable) throw no_room(unusable.value());
  if (std::filesystem::space(folder, unusable).available < size) throw no_room(ENOSPC);
  std::string name = (folder / "elipps-XXXXXX").string();
  const std::unique_ptr<FILE, int (*)(FILE*)> file(fdopen(mkstemp(name.data()), "w+b"),
                                                   std::fclose);
  if (!file) throw no_room(EACCES);
  unlink(name.c_str());
  read_zip_member(member, size, origin, [&](std::string_view block) {
    if (std::fwrite(block.data(), 1, block.size(), file.get()) != block.size())
      throw no_room(errno);
  });
  if (std::fflush(file.get()) != 0) throw no_room(errno);
  return map_descriptor(fileno(file.get()), size, origin);
}

}  // namespace

struct ZipArchive::State {
  SharedBytes bytes;
  std::string name;
  std::vector<std::string> members;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive{nullptr, zip_discard};
  std::optional<std::uint64_t> max_member_bytes;
  std::mutex guard;
};

ZipArchive::ZipArchive(SharedBytes bytes, std::string name,
                       std::optional<std::uint64_t> max_member_bytes)
    : state_(std::make_shared<State>()) {
  state_->bytes = std::move(bytes);
  state_->name = std::move(name);
  state_->max_member_bytes = max_member_bytes;
  const std::string_view view = state_->bytes.view;
  zip_error_t error;
  zip_error_init(&error);
  const std::unique_ptr<zip_error_t, void (*)(zip_error_t*)> cleanup(&error, zip_error_fini);
  zip_source_t* source = zip_source_buffer_create(view.data(), view.size(), 0, &error);
  if (source != nullptr) state_->archive.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
  if (!state_->archive) {
    zip_source_free(source);
    // The list of members stands at the end, so a download that stopped early has none.
    if (zip_error_code_zip(&error) == ZIP_ER_NOZIP && view.starts_with("PK")) {
      throw InputError(state_->name + ": is a truncated zip archive; did its download finish?");
    }
    throw InputError(
        fmt::format("{}: cannot be opened: {}", state_->name, zip_error_strerror(&error)));
  }
  for (zip_int64_t index = 0; index < zip_get_num_entries(state_->archive.get(), 0); ++index) {
    const char* found = zip_get_name(state_->archive.get(), index, 0);
    const std::string member = found == nullptr ? "" : found;
    if (!member.empty() && !member.ends_with('/') && !member.starts_with("__MACOSX/")) {
      state_->members.push_back(member);
    }
  }
}

const std::string& ZipArchive::name() const { return state_->name; }

const std::vector<std::string>& ZipArchive::members() const { return state_->members; }

SharedBytes ZipArchive::unpack(const std::string& member) const {
  const std::lock_guard lock(state_->guard);
  zip_t* archive = state_->archive.get();
  const std::string origin = fmt::format("{} ({})", name(), member);
  zip_stat_t listed;
  if (zip_stat(archive, member.c_str(), 0, &listed) != 0) throw InputError(origin + ": is missing");
  if (listed.size > state_->max_member_bytes.value_or(listed.size))
    throw InputError(origin + ": is too large");
  if (listed.size > kMaxMemberBytes) {
    throw InputError(origin + ": unpacks to more than the limit of 16 GiB; unzip the archive");
  }
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive, listed.index, 0), zip_fclose);
  if (!file) {
    throw InputError(fmt::format("{}: cannot be unpacked here: {}; unzip the archive", origin,
                                 zip_strerror(archive)));
  }
  if (listed.size > kMaxBytesInMemory && !state_->max_member_bytes)
    return unpack_to_disk(file.get(), listed.size, origin);
  const auto bytes = std::make_shared<std::string>();
  bytes->reserve(listed.size);
  read_zip_member(file.get(), listed.size, origin,
                  [&](std::string_view block) { bytes->append(block); });
  return {*bytes, bytes};
}

std::string encode_zip(const std::vector<std::pair<std::string, std::string_view>>& members) {
  const auto require = [](bool succeeded) {
    if (!succeeded) throw std::runtime_error("a zip archive could not be made in memory");
  };
  const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> memory(
      zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
  require(memory != nullptr);
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive(
      zip_open_from_source(memory.get(), ZIP_TRUNCATE, nullptr), zip_discard);
  require(archive != nullptr);
  zip_source_keep(memory.get());
  for (const auto& [name, content] : members) {
    constexpr zip_uint16_t kFirstOfJanuary1980 = 33;
    zip_source_t* source = zip_source_buffer(archive.get(), content.data(), content.size(), 0);
    const zip_int64_t index = zip_file_add(archive.get(), name.c_str(), source, 0);
    if (index < 0) zip_source_free(source);
    require(index >= 0 && zip_set_file_compression(archive.get(), index, ZIP_CM_STORE, 0) == 0 &&
            zip_file_set_dostime(archive.get(), index, 0, kFirstOfJanuary1980, 0) == 0);
  }
  require(zip_close(archive.get()) == 0);
  std::ignore = archive.release();  // closing has freed it

  zip_stat_t written;
  require(zip_source_stat(memory.get(), &written) == 0 && zip_source_open(memory.get()) == 0);
  std::string bytes(written.size, '\0');
  require(zip_source_read(memory.get(), bytes.data(), bytes.size()) == std::ssize(bytes));
  return bytes;
}

}  // namespace elipps

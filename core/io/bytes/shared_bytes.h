#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace elipps {

// Bytes that stay readable while any copy of this lives. Without an owner, the caller keeps them.
struct SharedBytes {
  std::string_view view;
  std::shared_ptr<const void> owner;
};

// A file of any size, paged in as it is read. Throws InputError if it is empty or unreadable.
SharedBytes map_file(const std::filesystem::path& file);
// The same for an open file, which may then be closed.
SharedBytes map_descriptor(int descriptor, std::size_t size, const std::string& name);

}  // namespace elipps

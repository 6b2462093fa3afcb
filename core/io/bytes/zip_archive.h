#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "elipps/core/io/bytes/shared_bytes.h"

namespace elipps {

// A zip archive. Copies share it, and any thread may use it. Failures are InputErrors.
class ZipArchive {
 public:
  static constexpr std::uint64_t kMaxMemberBytes = std::uint64_t{16} << 30U;

  // With `max_member_bytes`, no member may be larger, and all are unpacked in memory.
  ZipArchive(SharedBytes bytes, std::string name,
             std::optional<std::uint64_t> max_member_bytes = {});

  const std::string& name() const;
  const std::vector<std::string>& members() const;  // paths within the archive, without folders
  // A member, checked against its CRC. A large one goes to a temporary file without a name.
  SharedBytes unpack(const std::string& member) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

// An archive of these names and contents, in their order, without compression or dates.
std::string encode_zip(const std::vector<std::pair<std::string, std::string_view>>& members);

}  // namespace elipps

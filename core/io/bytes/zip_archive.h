#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "elipps/core/io/bytes/shared_bytes.h"

namespace elipps {

// A zip archive. Copies share it, and any thread may use it. Failures are InputErrors.
class ZipArchive {
 public:
  static constexpr std::uint64_t kMaxMemberBytes = std::uint64_t{16} << 30U;

  ZipArchive(SharedBytes bytes, std::string name);

  const std::string& name() const;
  const std::vector<std::string>& members() const;  // paths within the archive, without folders
  // A member, checked against its CRC. A large one goes to a temporary file without a name.
  SharedBytes unpack(const std::string& member) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace elipps

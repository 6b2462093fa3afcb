#include "elipps/core/io/folders/writer_claim.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "elipps/core/error.h"

namespace elipps {
namespace {

namespace fs = std::filesystem;

class WriterClaimTest : public testing::Test {
 protected:
  static constexpr std::chrono::milliseconds kPatience{150};

  WriterClaimTest() { fs::create_directories(folder); }
  ~WriterClaimTest() override { fs::remove_all(folder); }
  fs::path first_file() const { return fs::directory_iterator(folder)->path(); }

  fs::path folder = fs::temp_directory_path() / ("elipps-claims-" + std::to_string(getpid()));
};

TEST_F(WriterClaimTest, ExcludesOthersAndLeavesNothing) {
  {
    const WriterClaim claim(folder);
    EXPECT_THROW(WriterClaim{folder}, InputError);
    EXPECT_FALSE(fs::is_empty(folder));
  }
  EXPECT_TRUE(fs::is_empty(folder));
}

TEST_F(WriterClaimTest, ASilentMachineIsWaitedForAndThenReplaced) {
  const fs::path silent = folder / ".writer+another-boot+7+100+node2";
  std::ofstream(silent).close();
  const auto start = std::chrono::steady_clock::now();
  const WriterClaim claim(folder, kPatience);
  EXPECT_GE(std::chrono::steady_clock::now() - start, kPatience);
  EXPECT_FALSE(fs::exists(silent));
}

TEST_F(WriterClaimTest, IsTouchedWhileItIsHeld) {
  const WriterClaim claim(folder, kPatience);
  const auto created = fs::last_write_time(first_file());
  for (int looks = 0; looks < 1000 && fs::last_write_time(first_file()) == created; ++looks) {
    std::this_thread::sleep_for(kPatience / 15);
  }
  EXPECT_GT(fs::last_write_time(first_file()), created);
}

}  // namespace
}  // namespace elipps

#include "elipps/core/memory.h"

#include <gmock/gmock.h>

#include <fstream>

#include "elipps/core/error.h"

namespace elipps {
namespace {

namespace fs = std::filesystem;

std::optional<double> limit_among(const std::map<std::string, std::string>& files) {
  std::string root = testing::TempDir() + "groups-XXXXXX";
  if (mkdtemp(root.data()) == nullptr) throw std::runtime_error("no scratch folder");
  for (const auto& [name, content] : files) {
    fs::create_directories((fs::path(root) / name).parent_path());
    std::ofstream(fs::path(root) / name) << content;
  }
  const std::optional<double> limit = control_group_limit(root);
  fs::remove_all(root);
  return limit;
}

TEST(Memory, TheLowestControlGroupAboveTheProcessCounts) {
  EXPECT_EQ(limit_among({}), std::nullopt);
  EXPECT_EQ(limit_among({{"proc/self/cgroup", "0::/\n"}, {"sys/fs/cgroup/memory.max", "max\n"}}),
            std::nullopt);
  EXPECT_EQ(limit_among({{"proc/self/cgroup", "0::/job/step\n"},
                         {"sys/fs/cgroup/memory.max", "9000\n"},
                         {"sys/fs/cgroup/job/memory.max", "5000\n"},
                         {"sys/fs/cgroup/job/step/memory.max", "max\n"},
                         {"sys/fs/cgroup/other/memory.max", "10\n"}}),
            5000);
  EXPECT_EQ(limit_among({{"proc/self/cgroup", "5:cpu:/other\n4:memory:/job\n"},
                         {"sys/fs/cgroup/memory/other/memory.limit_in_bytes", "10\n"},
                         {"sys/fs/cgroup/memory/job/memory.limit_in_bytes", "7000\n"}}),
            7000);
}

TEST(Memory, AJobIsRefusedOnlyPastTheLimit) {
  const double limit = memory_limit().bytes;
  EXPECT_NO_THROW(require_memory(limit, "it", "shrink it"));
  EXPECT_THAT([&] { require_memory(2 * limit, "it", "shrink it"); },
              testing::ThrowsMessage<std::bad_alloc>(testing::AllOf(
                  testing::HasSubstr(describe_bytes(2 * limit)),
                  testing::HasSubstr(describe_bytes(limit)), testing::EndsWith("shrink it"))));
}

TEST(Memory, AShortageIsToldFromOtherErrors) {
  const auto said = [](const std::exception& error) {
    return is_shortage(error) ? describe_shortage(error) : "";
  };
  const auto of_system = [](std::errc code) { return std::system_error(make_error_code(code)); };
  using testing::StartsWith;
  EXPECT_THAT(said(std::bad_alloc()), StartsWith("ran out of memory"));
  EXPECT_THAT(said(std::length_error("vector")), StartsWith("ran out of memory"));
  EXPECT_THAT(said(of_system(std::errc::not_enough_memory)), StartsWith("ran out of memory"));
  EXPECT_THAT(said(of_system(std::errc::resource_unavailable_try_again)), StartsWith("a thread"));
  EXPECT_THAT(said(std::runtime_error("CUDA out of memory. Tried to")), StartsWith("the GPU"));
  EXPECT_EQ(said(of_system(std::errc::no_space_on_device)), "");
  EXPECT_EQ(said(InputError("out of memory.npy: is empty")), "");
}

}  // namespace
}  // namespace elipps

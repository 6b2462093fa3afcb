#include "elipps/core/io/models/tensor_file.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "elipps/core/io/models/pickle.h"
#include "elipps/core/random.h"

namespace elipps {
namespace {

TEST(TensorFile, ComesBackWholeOrIsRefusedWhateverByteChanges) {
  const TensorFile content{
      "{}", {{"a", {{2, 3}, {1, 2, 3, 4, 5, 6}}}, {"empty", {{0, 3}}}, {"one", {{}, {7}}}}};
  const std::string bytes = encode_tensor_file(content);
  const std::filesystem::path file = testing::TempDir() + std::to_string(getpid()) + "-tensors.pt";
  std::size_t refused = 0;
  for (std::size_t place = 0; place <= bytes.size(); ++place) {
    std::string changed = bytes;
    if (place < bytes.size()) changed[place] ^= 0x41;
    std::ofstream(file, std::ios::binary) << changed;
    try {
      EXPECT_EQ(read_tensor_file(file).tensors, content.tensors);
    } catch (const InputError&) {
      EXPECT_LT(place, bytes.size());
      ++refused;
    }
  }
  std::filesystem::remove(file);
  EXPECT_GT(refused, bytes.size() / 2);
}

TEST(Pickle, NoSequenceOfItsOperationsCrashesTheReader) {
  const std::string codes = "\x80Q(}\x88KMJXct)\x85\x86\x87Rsuqrhj.\n\1";
  Random random(0);
  int parsed = 0;
  for (int repeat = 0; repeat < 20000; ++repeat) {
    std::string bytes(1 + random.below(12), '\0');
    for (char& code : bytes) code = codes.c_str()[random.below(codes.size() + 1)];
    try {
      parse_pickle(bytes + ".");
      ++parsed;
    } catch (const std::out_of_range&) {
    } catch (const nlohmann::json::exception&) {
    }
  }
  EXPECT_GT(parsed, 100);
}

}  // namespace
}  // namespace elipps

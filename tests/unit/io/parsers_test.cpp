#include <gmock/gmock.h>

#include "elipps/core/io/json/json_file.h"
#include "elipps/core/random.h"
#include "elipps/tests/fuzz/parse_anything.h"

namespace elipps {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<double> dense_from(const std::string& text) {
  const SparseMatrix matrix = parse_matrix_market("%%MatrixMarket matrix " + text, "a.mtx");
  std::vector<double> values(matrix.rows * matrix.columns);
  for (const auto& [row, column, value] : matrix.entries)
    values[row * matrix.columns + column] += value;
  return values;
}

TEST(MatrixMarket, ReadsEveryRealForm) {
  EXPECT_THAT(dense_from("array real general\n% note\n2 2\n1\n2\n3\n4"), ElementsAre(1, 3, 2, 4));
  EXPECT_THAT(dense_from("array integer symmetric\n2 2\n1\n2\n3\n"), ElementsAre(1, 2, 2, 3));
  EXPECT_THAT(dense_from("array real skew-symmetric\n2 2\n5\n"), ElementsAre(0, -5, 5, 0));
  EXPECT_THAT(dense_from("Coordinate Pattern General\r\n1 2 1\r\n 1\t2\r\n"), ElementsAre(0, 1));
}

TEST(MatrixMarket, NamesTheLineAndTheCause) {
  for (const auto& example : {std::pair{"2 2 2\n1 1 1\n", "line 3: is truncated"},
                              {"2 2 1\n0 1 1\n", "line 3: \"0\" is not a number from 1 to 2"},
                              {"2 2 1\n1 1 nan\n", "\"nan\""},
                              {"2 2 1\n1 1 1\n2 2 1\n", "more than the 1 entries"},
                              {"2 2 99999999999\n", "67108864"}}) {
    const auto read = [&] { dense_from(std::string("coordinate real general\n") + example.first); };
    EXPECT_THAT(read, ThrowsMessage<InputError>(HasSubstr(example.second)));
  }
}

TEST(Gzip, UnpacksUpToTheLimit) {
  using namespace std::string_view_literals;
  // One stored block, and the CRC-32 check value of "123456789".
  constexpr auto kPacked =
      "\x1f\x8b\x08\0\0\0\0\0\0\x03\x01\x09\0\xf6\xff"
      "123456789\x26\x39\xf4\xcb\x09\0\0\0"sv;
  EXPECT_EQ(gunzip(kPacked, 9, "a.gz"), "123456789");
  EXPECT_THAT([&] { gunzip(kPacked, 8, "a.gz"); }, ThrowsMessage<InputError>(HasSubstr("limit")));
}

TEST(JsonText, RefusesARepeatedKeyAndEndlessNesting) {
  EXPECT_THROW(parse_json(R"({"a": 1, "a": 2})", "a.json"), InputError);
  EXPECT_THROW(parse_json(std::string(100000, '['), "a.json"), InputError);
}

TEST(Parsers, TakeOrRefuseDamagedFiles) {
  constexpr std::string_view kLikelyBytes = "0123456789 \n-,()'";
  Random random(0);
  for (const std::string& sound : {encode_npy({2, 1, 3}, std::vector<float>(6, 1)),
                                   encode_matrix_market({3, 3, {{0, 1, 2}, {2, 2, -1}}})}) {
    ASSERT_TRUE(parse_anything(sound));
    int taken = 0;
    for (int attempt = 0; attempt < 5000; ++attempt) {
      std::string text = sound;
      const char byte = attempt % 2 == 0 ? static_cast<char>(random.bits())
                                         : kLikelyBytes[random.below(kLikelyBytes.size())];
      // One draw a statement, since C++ fixes no order among arguments.
      const std::size_t inserted = random.below(3);
      const std::size_t removed = random.below(3);
      text.replace(random.below(text.size()), removed, inserted, byte);
      const std::vector<char> exact(text.begin(), text.end());  // so that ASan sees its end
      taken += parse_anything({exact.data(), exact.size()});
    }
    EXPECT_GT(taken, 0);
    EXPECT_LT(taken, 5000);
  }
}

}  // namespace
}  // namespace elipps

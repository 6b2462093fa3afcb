#include "elipps/core/printable.h"

#include <gtest/gtest.h>

namespace elipps {
namespace {

TEST(Printable, LeavesOrdinaryTextAlone) {
  const std::string text = "a\tb\n\\ 30 ± 1 Größe 断层 שלום \U0001F600";
  EXPECT_EQ(printable(text), text);
}

TEST(Printable, SpellsOutControlCodes) {
  EXPECT_EQ(printable(std::string("\0\r\x1b\x7f", 4)), R"(\u0000\u000d\u001b\u007f)");
  EXPECT_EQ(printable("\xc2\x9b"), R"(\u009b)");
  EXPECT_EQ(printable(std::string{'\xe2', '\x80', '\xae'}), R"(\u202e)");
  EXPECT_EQ(printable(std::string{'\xe2', '\x81', '\xa6'}), R"(\u2066)");
}

TEST(Printable, SpellsOutWhatIsNoUtf8) {
  EXPECT_EQ(printable("\x9bz\xff"), R"(\x9bz\xff)");
  EXPECT_EQ(printable("\xc0\x9b"), R"(\xc0\x9b)");                  // an escape, overlong
  EXPECT_EQ(printable("\xed\xa0\x80"), R"(\xed\xa0\x80)");          // a surrogate
  EXPECT_EQ(printable("\xf4\x90\x80\x80"), R"(\xf4\x90\x80\x80)");  // beyond Unicode
  EXPECT_EQ(printable("\xe2\x80"), R"(\xe2\x80)");                  // cut short
  EXPECT_EQ(printable("\xe2\x1bz"), R"(\xe2\u001bz)");
}

}  // namespace
}  // namespace elipps

#include <numbers>

#include "elipps/tests/unit/scans/scan_fixture.h"

namespace elipps::scans {
namespace {

class Angles : public ScanFolder {
 protected:
  static AngleList typed(const std::string& text) {
    write("a.txt", text);
    return read_angle_list("a.txt");
  }
};

TEST_F(Angles, AreReadAsPeopleTypeThem) {
  for (const char* text :
       {"-1.5\n0\n90", "[-1.5, +0, 9e1]", "# stage 2\n\n-1.5 # first\r\n0;\n\"90\"\n",
        "angle 1\n---\n\u22121.5\u00B0\n\u00A00\n90\n"}) {
    EXPECT_THAT(typed(text).values, ElementsAre(-1.5, 0, 90)) << text;
    EXPECT_EQ(typed(text).unit, "");
  }
  EXPECT_EQ(typed("Angle (deg)\nradial scan\n1\n2 # rad").unit, "degrees");
  EXPECT_EQ(typed("# in radians\n1\n2").unit, "radians");
  write("a.npy", encode_npy({3}, std::vector<double>{3, 1, 2}));
  EXPECT_THAT(read_angle_list("a.npy").values, ElementsAre(3, 1, 2));
}

TEST_F(Angles, AnUnusableListIsRefusedWithItsLine) {
  EXPECT_THAT([] { typed("1\n\n2x\n"); }, refuses("line 3 is not an angle"));
  EXPECT_THAT([] { typed("1\n+\n"); }, refuses("line 2 is not an angle"));
  EXPECT_THAT([] { typed("0\n7,5\n15,0\n"); }, refuses("line 2 (\"7,5\") has several numbers"));
  EXPECT_THAT([] { typed("theta\n"); }, refuses("holds no angles"));
  EXPECT_THAT([] { read_angle_list("missing.txt"); }, refuses("missing.txt"));
}

TEST_F(Angles, ADamagedListIsReadOrRefused) {
  damage("Angle (deg)\n0\n+60.5\n1.2e2 # last\n",
         [&] { in_radians(read_angle_list("damaged"), "", remarks); });
}

TEST_F(Angles, TheUnitIsTheUsersOrFollowsFromTheSpan) {
  const auto last = [&](double end, const std::string& stated, const std::string& given) {
    return in_radians({"a", {-1, end}, stated}, given, remarks).back();
  };
  EXPECT_DOUBLE_EQ(last(180, "", ""), std::numbers::pi);
  EXPECT_EQ(last(3, "", ""), 3);
  EXPECT_EQ(last(180, "rad", ""), 180);
  EXPECT_EQ(last(180, "deg", "radians"), 180);
  EXPECT_DOUBLE_EQ(last(3, "", "degrees"), std::numbers::pi / 60);
  EXPECT_THAT(remarks.warnings, IsEmpty());
  EXPECT_EQ(last(3, "deg", ""), 3);
  EXPECT_THAT(remarks.warnings, ElementsAre(HasSubstr("read as radians")));
  for (const double unclear : {6, 109})
    EXPECT_THAT([&] { last(unclear, "", ""); }, refuses("--angle-unit"));
  EXPECT_THAT([&] { last(NAN, "", ""); }, refuses("NaN"));
}

TEST_F(Angles, AgreeUpToAFractionOfAStep) {
  const AngleList list{"a", {10, 20, 30, 40, 50}};
  EXPECT_TRUE(same_angles(list, {"b", {10, 22, 30, 38, 50}}));
  EXPECT_FALSE(same_angles(list, {"b", {10, 23, 30, 40, 50}}));
  EXPECT_FALSE(same_angles(list, {"b", {10, 20, 30, 40}}));
  EXPECT_TRUE(same_angles(list, {"unread"}));
  EXPECT_TRUE(same_angles({"unread"}, list));
}

}  // namespace
}  // namespace elipps::scans

#include "elipps/experiments/own_data/scans/reading/scan_files.h"

#include "elipps/experiments/own_data/scans/reading/file_names.h"
#include "elipps/tests/unit/scans/scan_fixture.h"

namespace elipps::scans {
namespace {

TEST(FileNames, FallIntoWordsAndNumbers) {
  EXPECT_THAT(words_of("OpenBeam_I0-FF2x10"), ElementsAre("open", "beam", "io", "ff", "x"));
  EXPECT_THAT(words_of("0 i 0\xff"), ElementsAre("i"));
  EXPECT_EQ(role_of_word("flats"), Role::flat);
  EXPECT_EQ(role_of_word("dc"), Role::dark);
  EXPECT_EQ(role_of_word("darkness"), Role::view);
  EXPECT_EQ(role_of_word(""), Role::view);
  const NumberedName name("Scan007_12.5deg_3.tif");
  EXPECT_EQ(name.pattern, "scan#_#deg_#.tif");
  EXPECT_THAT(name.numbers, ElementsAre(7, 12.5, 3));
  EXPECT_TRUE(NumberedName("p2") < NumberedName("P10"));
  EXPECT_EQ(NumberedName(std::string(400, '9') + ".").pattern, "#.");
}

class Files : public ScanFolder {
 protected:
  // STEM0.tif, STEM1.tif and so on, in that order.
  static Paths series(const std::string& stem, int count) {
    Paths files;
    for (int number = 0; number < count; ++number)
      write(files.emplace_back(stem + std::to_string(number) + ".tif"), "frame");
    return files;
  }
  ScanFiles find(const std::string& views) { return find_scan_files({.views = {views}}, remarks); }
};

TEST_F(Files, AFolderIsSortedByRoleAndNumber) {
  const Paths views = series("s/dark_oak", 12), flats = series("s/dark_oak_ob", 4);
  const Paths darks = series("s/darks/dark_oak", 4);
  series("s/.hidden", 12), series("s/dark_oak_preview", 1);
  write("s/Theta.csv", "0");
  const ScanFiles found = find("s");
  EXPECT_EQ(found.views, views);
  EXPECT_EQ(found.flats, flats);
  EXPECT_EQ(found.darks, darks);
  EXPECT_EQ(found.angles, "s/Theta.csv");
  EXPECT_THAT(remarks.notes, ElementsAre("Skipped dark_oak_preview# (1 files)."));
  EXPECT_THAT(remarks.warnings, IsEmpty());
}

TEST_F(Files, OnlyTheScansOwnNeighboursCount) {
  const Paths views = series("scan1_", 3), flats = series("scan1_flat_before", 2);
  const Paths darks = series("./dark/", 2), told = series("other", 2);
  series("scan2_flat", 2), series("wood_flat", 2);
  const ScanFiles found = find("scan1_?.tif");
  EXPECT_EQ(found.views, views);
  EXPECT_THAT(found.flats, ElementsAre("." / flats[0], "." / flats[1]));
  EXPECT_EQ(found.darks, darks);
  const ScanFiles named = find_scan_files({{"scan1_?.tif"}, {"other*"}, kNoFrames}, remarks);
  EXPECT_EQ(named.flats, told);
  EXPECT_THAT(named.darks, IsEmpty());
}

TEST_F(Files, AGapOrTwoRunsInTheNumbersAreWarnedOf) {
  fs::remove(series("gap/p", 12)[5]);
  find("gap");
  series("runs/a1_", 6), series("runs/a2_", 6);
  find("runs");
  EXPECT_THAT(remarks.warnings,
              ElementsAre(HasSubstr("skips before gap/p6.tif"), HasSubstr("2 numbered runs")));
}

TEST_F(Files, AnUnclearSourceIsRefused) {
  write("none/log.txt", "text");
  series("two/a", 3), series("two/b", 3), series("fields/flat", 3), series("fields/dark", 3);
  EXPECT_THAT([&] { find("missing*"); }, refuses("matches no file"));
  EXPECT_THAT([&] { find("none"); }, refuses("holds no TIFF"));
  EXPECT_THAT([&] { find("two"); }, refuses("several series, a# (3 files), b# (3 files)"));
  EXPECT_THAT([&] { find("fields"); }, refuses("only flats and darks"));
  EXPECT_THAT([&] { find_scan_files({{"two"}, {"two"}}, remarks); }, refuses("all its files"));
}

}  // namespace
}  // namespace elipps::scans

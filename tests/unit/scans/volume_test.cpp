#include "elipps/tests/unit/scans/scan_fixture.h"

namespace elipps::scans {
namespace {

using Volumes = ScanFolder;

TEST_F(Volumes, NpyIsReadInEitherMemoryOrderAndGainsLeadingAxes) {
  write_npy("a.npy", {3, 4, 5});
  expect_volume(open_volume("a.npy"), {3, 4, 5});
  const auto reversed = [](auto k, auto j, auto i) { return place_code(i, j, k); };
  std::string fortran = encode_npy({3, 4, 5}, values_in({{}, {5, 4, 3}}, reversed));
  write("a.npy", fortran.replace(fortran.find("False"), 5, "True "));
  expect_volume(open_volume("a.npy"), {3, 4, 5});
  write("a.npy", encode_npy({4, 5}, values_in({{}, {1, 4, 5}})));
  expect_volume(open_volume("a.npy"), {1, 4, 5});
  write("a.npy", encode_npy({2, 2, 2, 2}, std::vector<float>(16)));
  EXPECT_THAT([] { open_volume("a.npy"); }, refuses("at most three axes"));
}

TEST_F(Volumes, ADamagedNpyIsReadOrRefused) {
  write_npy("a.npy", {2, 3, 2});
  damage(bytes_of("a.npy"), [] { read_corner(open_volume("damaged")); });
}

TEST_F(Volumes, EveryOrderOfAxesIsUndone) {
  const Extents shape{3, 4, 5};
  const std::array<std::string, 3> names{"Angles", "slice", "x"};
  Extents meaning{0, 1, 2};  // of each stored axis
  do {
    write_npy("a.npy", {shape[meaning[0]], shape[meaning[1]], shape[meaning[2]]},
              [&](auto i, auto j, auto k) {
                Extents at{};
                at[meaning[0]] = i, at[meaning[1]] = j, at[meaning[2]] = k;
                return place_code(at[0], at[1], at[2]);
              });
    const std::string order = names[meaning[0]] + "," + names[meaning[1]] + ":" + names[meaning[2]];
    expect_volume(permuted(open_volume("a.npy"), parse_axis_order(order, "")), shape);
  } while (std::next_permutation(meaning.begin(), meaning.end()));
  EXPECT_THAT(parse_axis_order("bin,angle", ""), ElementsAre(2, 0, 1));
  for (const char* wrong : {"", "angle,angle,bin", "angle,slice,bin,x", "angle,slice,time"})
    EXPECT_THAT([&] { parse_axis_order(wrong, "--order"); }, refuses("--order must name"));
}

TEST_F(Volumes, FramesAreChosenAndJoined) {
  write_npy("a.npy", {6, 2, 3});
  const Volume all = open_volume("a.npy");
  const std::vector<std::size_t> order{4, 5, 0, 1, 2, 2, 5};
  expect_volume(
      joined({with_frames(all, {4, 5, 0}), with_frames(all, {1}), with_frames(all, {2, 2, 5})}, ""),
      {7, 2, 3}, [&](auto frame, auto j, auto k) { return place_code(order[frame], j, k); });
  for (const Extents& other : {Extents{1, 2, 4}, Extents{1, 3, 3}})
    EXPECT_THAT([&] { joined({all, {"b", other}}, ""); }, refuses("but a.npy has 2 x 3"));
}

TEST_F(Volumes, AScanNeedsAUsableShapeAndFieldsThatFit) {
  SourceSettings source{.views = {"scan.npy"}};
  const auto open = [&] { return open_scan(source, remarks); };
  for (const Extents& small : {Extents{2, 2, 8}, Extents{3, 2, 7}}) {
    write_npy("scan.npy", small);
    EXPECT_THAT(open, refuses("needs 3 views of 8 columns"));
  }
  write_npy("scan.npy", {3, 1, 65537});
  EXPECT_THAT(open, refuses("past the limit"));
  write_npy("scan.npy", {3, 2, 8});
  const auto lit = [](auto frame, auto j, auto k) { return 20000 + place_code(frame, j, k); };
  write_npy("flats.npy", {4, 2, 8}, lit);
  expect_volume(open().flats.value(), {4, 2, 8}, lit);
  write_npy("flats.npy", {4, 3, 8});
  EXPECT_THAT(open, refuses("but the scan's are 2 x 8"));
  source.flats = kNoFrames;
  EXPECT_FALSE(open().flats);
  write("scan.npy", "neither");
  EXPECT_THAT(open, refuses("is not a TIFF, HDF5, MATLAB"));
  write("scan.npy", "II");
  EXPECT_THAT(open, refuses("is empty, truncated"));
}

TEST(IndexRange, IsReadAsInPython) {
  for (const auto& [text, first, count] :
       {std::tuple{"", 0U, 9U}, {"2:5", 2, 3}, {":4", 0, 4}, {"7:", 7, 2}, {"8", 8, 1}}) {
    const IndexRange range = IndexRange::parse(text, 9, "--rows");
    EXPECT_EQ(std::pair(range.first, range.count),
              (std::pair<std::size_t, std::size_t>(first, count)));
  }
  for (const char* wrong : {"9", "3:3", "2:10", "-1:", "1:2:3", "a"})
    EXPECT_THAT([&] { IndexRange::parse(wrong, 9, "--rows"); }, refuses("--rows takes"));
}

}  // namespace
}  // namespace elipps::scans

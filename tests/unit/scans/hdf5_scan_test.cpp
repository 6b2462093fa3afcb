#include "elipps/experiments/own_data/scans/reading/hdf5_scan.h"

#include "elipps/core/io/arrays/hdf5_handle.h"
#include "elipps/tests/unit/scans/scan_fixture.h"

namespace elipps::scans {
namespace {

class Hdf5Scan : public ScanFolder {
 protected:
  // Adds a dataset to a.h5, or replaces it. Three axes are stored in compressed chunks.
  static void store(const std::string& path, const std::vector<hsize_t>& shape,
                    const std::vector<float>& values, const char* key = nullptr,
                    const std::string& text = "") {
    const auto lock = lock_hdf5();
    const Hdf5Handle file(fs::exists("a.h5")
                              ? H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT)
                              : H5Fcreate("a.h5", H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT));
    H5Ldelete(file, path.c_str(), H5P_DEFAULT);
    const Hdf5Handle links(H5Pcreate(H5P_LINK_CREATE));
    H5Pset_create_intermediate_group(links, 1);
    const Hdf5Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    if (shape.size() == 3 && !values.empty()) {
      const std::array<hsize_t, 3> chunk{1, shape[1], 2};
      H5Pset_chunk(creation, 3, chunk.data());
      H5Pset_deflate(creation, 1);
    }
    const Hdf5Handle space(H5Screate_simple(int(shape.size()), shape.data(), nullptr));
    const Hdf5Handle data(
        H5Dcreate2(file, path.c_str(), H5T_STD_I32BE, space, links, creation, H5P_DEFAULT));
    ASSERT_GE(H5Dwrite(data, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), 0);
    if (key == nullptr) return;
    const Hdf5Handle type(H5Tcopy(H5T_C_S1));
    H5Tset_size(type, text.size());
    const Hdf5Handle scalar(H5Screate(H5S_SCALAR));
    H5Awrite(Hdf5Handle(H5Acreate2(data, key, type, scalar, H5P_DEFAULT, H5P_DEFAULT)), type,
             text.data());
  }

  static void store_frames(const std::string& path, const Extents& shape) {
    store(path, {shape[0], shape[1], shape[2]}, values_in({{}, shape}));
  }

  RawScan open(const std::string& entry = "", const std::optional<AxisOrder>& order = {}) {
    return open_hdf5_scan("a.h5", entry, order, remarks);
  }
};

float with_first_axes_swapped(std::size_t frame, std::size_t row, std::size_t column) {
  return place_code(row, frame, column);
}

TEST_F(Hdf5Scan, DataExchangeGivesViewsFieldsAndAngles) {
  store_frames("exchange/data", {4, 3, 9});
  store_frames("exchange/data_white", {2, 3, 9});
  store("exchange/data_dark", {3, 9}, values_in({{}, {1, 3, 9}}));
  store("exchange/theta", {4}, {0, 45, 90, 135}, "units", "deg");
  store_frames("exchange_1/data", {1, 2, 2});
  const RawScan scan = open();
  EXPECT_EQ(scan.format, "data_exchange");
  EXPECT_THAT(scan.views.chunk, ElementsAre(1, 3, 2));
  expect_volume(scan.views, {4, 3, 9});
  expect_volume(scan.flats.value(), {2, 3, 9});
  expect_volume(scan.darks.value(), {1, 3, 9});
  EXPECT_THAT(scan.angles.value().values, ElementsAre(0, 45, 90, 135));
  EXPECT_EQ(scan.angles.value().unit, "deg");
  expect_volume(open("exchange_1").views, {1, 2, 2});
  expect_volume(open_hdf5_frames("a.h5", Role::flat, ""), {2, 3, 9});
  expect_volume(open_hdf5_frames("a.h5", Role::dark, ""), {1, 3, 9});
  expect_volume(open_hdf5_frames("a.h5", Role::dark, "exchange_1"), {1, 2, 2});
}

TEST_F(Hdf5Scan, TheStatedAxesHoldUnlessAnOrderIsGiven) {
  store("exchange/data", {3, 4, 9}, values_in({{}, {3, 4, 9}}), "axes", "y:theta:x");
  store("exchange/data_white", {3, 2, 9}, values_in({{}, {3, 2, 9}}), "axes", "y:theta_white:x");
  store("exchange/data_dark", {0, 3, 9}, {});
  expect_volume(open().views, {4, 3, 9}, with_first_axes_swapped);
  expect_volume(open().flats.value(), {2, 3, 9}, with_first_axes_swapped);
  EXPECT_FALSE(open().darks);
  expect_volume(open("", kProjectionOrder).views, {3, 4, 9});
}

TEST_F(Hdf5Scan, NxtomoSortsItsFramesByTheirKeys) {
  store_frames("one/instrument/camera/data", {7, 2, 9});
  store("one/instrument/camera/image_key", {7}, {2, 1, 0, 0, 3, 0, 1});
  store("one/sample/rotation_angle", {7}, {0, 0, 10, 20, 25, 30, 30});
  const auto frames = [](const std::vector<std::size_t>& chosen) -> ValueAt {
    return
        [=](auto frame, auto row, auto column) { return place_code(chosen[frame], row, column); };
  };
  {
    const RawScan scan = open();
    EXPECT_EQ(scan.format, "nxtomo");
    expect_volume(scan.views, {3, 2, 9}, frames({2, 3, 5}));
    expect_volume(scan.flats.value(), {2, 2, 9}, frames({1, 6}));
    expect_volume(scan.darks.value(), {1, 2, 9});
    EXPECT_THAT(scan.angles.value().values, ElementsAre(10, 20, 30));
    EXPECT_THAT(remarks.notes, ElementsAre(HasSubstr("Skipped 1 frames")));
  }
  store_frames("two/data/data", {2, 2, 9});
  store("two/data/image_key", {3}, {0, 0, 0});
  EXPECT_THAT([&] { open(); }, refuses("holds the scans one, two"));
  EXPECT_THAT([&] { open("two"); }, refuses("3 keys for 2 frames"));
  store("two/data/image_key_control", {2}, {-1, 0});
  expect_volume(open("two").views, {1, 2, 9}, frames({1}));
  store("two/data/data", {0, 2, 9}, {});
  EXPECT_THAT([&] { open("two"); }, refuses("is empty"));
}

TEST_F(Hdf5Scan, WhatIsNoScanIsRefused) {
  store_frames("frames", {4, 3, 9});
  EXPECT_THAT([&] { open(); }, refuses("has neither"));
  store("exchange/data", {0, 3, 9}, {});
  EXPECT_THAT([] { open_hdf5_frames("a.h5", Role::flat, ""); }, refuses("holds no frames"));
  store("exchange/data", {2, 2, 2, 2}, std::vector<float>(16));
  EXPECT_THAT([&] { open(); }, refuses("at most three axes"));
}

// Damage to HDF5's own tables is left out, since the library may crash on it.
TEST_F(Hdf5Scan, ACutFileAndASpoiltChunkAreRefused) {
  store_frames("exchange/data", {4, 30, 2});
  const std::string sound = bytes_of("a.h5");
  for (std::size_t size = 0; size < sound.size(); size += 97) {
    write("a.h5", sound.substr(0, size));
    EXPECT_THAT([&] { read_corner(open().views); }, refuses("a.h5"));
  }
  std::string spoilt = sound;
  spoilt.at(sound.rfind("\x78\x01") + 5) ^= 1;  // just past the start of a zlib stream
  write("a.h5", spoilt);
  EXPECT_THAT([&] { read_corner(open().views); }, refuses("a.h5:exchange/data"));
}

}  // namespace
}  // namespace elipps::scans

// A scratch folder, and volumes in which each value tells its own place.
#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/random.h"
#include "elipps/experiments/own_data/scans/reading/raw_scan.h"

namespace elipps::scans {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

using ValueAt = std::function<float(std::size_t frame, std::size_t row, std::size_t column)>;

inline float place_code(std::size_t frame, std::size_t row, std::size_t column) {
  return static_cast<float>(2000 * frame + 40 * row + column);
}

inline std::vector<float> values_in(const Box& box, const ValueAt& value = place_code) {
  std::vector<float> values;
  for (std::size_t i = 0; i < box.size[0]; ++i) {
    for (std::size_t j = 0; j < box.size[1]; ++j) {
      for (std::size_t k = 0; k < box.size[2]; ++k)
        values.push_back(value(box.start[0] + i, box.start[1] + j, box.start[2] + k));
    }
  }
  return values;
}

// Reads the whole volume, and boxes at random places.
inline void expect_volume(const Volume& volume, const Extents& shape,
                          const ValueAt& value = place_code) {
  ASSERT_EQ(volume.shape, shape);
  Random random(0);
  Box box{{}, shape};
  for (int attempt = 0; attempt < 20; ++attempt) {
    ASSERT_EQ(volume.read(box), values_in(box, value));
    for (std::size_t axis = 0; axis < 3; ++axis) {
      box.start[axis] = random.below(shape[axis]);
      box.size[axis] = 1 + random.below(shape[axis] - box.start[axis]);
    }
  }
}

inline auto refuses(const std::string& cause) {
  return testing::ThrowsMessage<InputError>(HasSubstr(cause));
}

class ScanFolder : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = testing::TempDir() + "scans-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    fs::current_path(folder_ = name);
  }
  void TearDown() override {
    fs::current_path(folder_.parent_path());
    fs::remove_all(folder_);
  }

  static void write(const fs::path& file, const std::string& bytes) {
    fs::create_directories(fs::absolute(file).parent_path());
    fs::remove(file);  // a reader may still map it
    std::ofstream(file, std::ios::binary) << bytes;
  }
  static void write_npy(const fs::path& file, const Extents& shape,
                        const ValueAt& value = place_code) {
    write(file, encode_npy({shape.begin(), shape.end()}, values_in({{}, shape}, value)));
  }
  static std::string bytes_of(const fs::path& file) {
    return (std::ostringstream() << std::ifstream(file, std::ios::binary).rdbuf()).str();
  }

  // Each damaged copy must be read, or refused with an InputError, and both must occur.
  static void damage(const std::string& sound, const std::function<void()>& read_damaged) {
    constexpr int kAttempts = 400;
    Random random(1);
    int refused = 0;
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      std::string bytes = sound;
      const std::size_t place = random.below(bytes.size());
      bytes[place] = static_cast<char>(attempt % 2 == 0 ? random.bits() : random.below(4));
      write("damaged", attempt % 5 == 0 ? bytes.substr(0, place) : bytes);
      try {
        read_damaged();
      } catch (const InputError&) {
        ++refused;
      }
    }
    EXPECT_GT(refused, 0);
    EXPECT_LT(refused, kAttempts);
  }

  // As much as a caller may ask for, however large a damaged file claims to be.
  static void read_corner(const Volume& volume) {
    Box box;
    for (std::size_t axis = 0; axis < 3; ++axis)
      box.size[axis] = std::min<std::size_t>(volume.shape[axis], 40);
    if (box.values() > 0) {
      EXPECT_EQ(volume.read(box).size(), box.values());
    }
  }

  Remarks remarks;

 private:
  fs::path folder_;
};

}  // namespace elipps::scans

#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "elipps/core/methods/statistics.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace {

TEST(Dicom, RealSlicesConvertAsWithPydicom) {
  const char* given = std::getenv("ELIPPS_TEST_DATA");
  const auto folder =
      std::filesystem::path(given == nullptr ? ELIPPS_SOURCE_DIR "/../shared/data" : given) /
      "dicom";
  std::ifstream expected(folder / "expected.csv");
  std::string line;
  if (!std::getline(expected, line)) GTEST_SKIP() << "no real CT data: set ELIPPS_TEST_DATA";
  int slices = 0;
  for (; std::getline(expected, line); ++slices) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream fields(line);
    std::string file;
    std::string patient;
    fields >> file >> patient;
    const std::vector<double> slice = read_dicom_slice(folder / file);
    for (const double found :
         {mean_of(slice), slice.at(100 * 362 + 200), slice.at(200 * 362 + 100)}) {
      double value = -1;
      fields >> value;
      EXPECT_NEAR(found, value, 1e-6) << file;  // six printed decimals
    }
  }
  EXPECT_EQ(slices, 4);
}

}  // namespace
}  // namespace elipps

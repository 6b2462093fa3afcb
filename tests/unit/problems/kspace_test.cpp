#include "elipps/core/inspection/kspace.h"

#include <gmock/gmock.h>

#include <cmath>

#include "elipps/core/random.h"

namespace elipps {
namespace {

using KspacePixel = std::function<double(int row, int column)>;
using KspacePlace = std::function<int(int row, int column)>;  // where an entry is taken from

// The symptoms of the image's k-space, after `place` has moved it. A negative place gives zero.
std::string kspace_symptoms(int side, const KspacePixel& pixel, const KspacePlace& place) {
  const auto problem = problem_of({.scan = MriScan{side, side, 1}, .sampling = {.stride = 2}});
  const int pixels = side * side;
  std::vector<double> image(problem->image.values()), input(image.size());
  for (int i = 0; i < pixels; ++i) image[i] = pixel(i / side, i % side);
  const std::vector<double> kspace = problem->forward(std::span<const double>(image));
  for (int i = 0; i < 2 * pixels; ++i) {
    const int from = place(i % pixels / side, i % side);
    if (from >= 0) input[i] = problem->input_set[i] * kspace[i / pixels * pixels + from];
  }
  std::string symptoms;
  for (const DataWarning& warning : kspace_warnings(*problem, 4, [&](auto) { return input; })) {
    symptoms += warning.symptom;
  }
  return symptoms;
}

TEST(Kspace, AMissingShiftAndSkippedColumnsAreNamed) {
  for (const int side : {32, 33}) {
    const int half = side / 2;
    const auto symptoms = [&](const KspacePlace& place) {
      return kspace_symptoms(
          side, [](int y, int x) { return std::hypot(y - 15, 0.8 * x - 13) < 10 ? 1 : 0; }, place);
    };
    const auto shifted = [&](int index) { return (index + half) % side; };
    EXPECT_EQ(symptoms([&](int y, int x) { return y * side + x; }), "");
    EXPECT_EQ(symptoms([&](int y, int x) { return std::abs(x - half) > 9 ? -1 : y * side + x; }),
              "");  // padded
    EXPECT_THAT(symptoms([&](int y, int x) { return shifted(y) * side + shifted(x); }),
                testing::HasSubstr("corner"));
    EXPECT_THAT(symptoms([&](int y, int x) { return shifted(y) * side + x; }),
                testing::HasSubstr("edge"));
    EXPECT_THAT(symptoms([&](int y, int x) { return (x - half) % 2 == 0 ? x * side + y : -1; }),
                testing::HasSubstr("transposed"));
  }
}

TEST(Kspace, WhiteNoiseRaisesNoAlarm) {
  Random random(0);
  for (int attempt = 0; attempt < 300; ++attempt) {
    const int side = 4 + attempt % 20;
    EXPECT_EQ(kspace_symptoms(
                  side, [&](int, int) { return random.uniform(-1, 1); },
                  [&](int y, int x) { return y * side + x; }),
              "");
  }
}

}  // namespace
}  // namespace elipps

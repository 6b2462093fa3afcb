// What the single laws say, through the public headers alone, where no shape is given.
#include <gmock/gmock.h>

#include <cmath>

#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/core/tomography/sampling.h"
#include "elipps/properties/laws.h"

namespace elipps {
namespace {

using testing::HasSubstr;

class SingleLaws : public testing::Test {
 protected:
  using Values = std::span<const double>;

  const Projector projector{{.image_size = 17, .angles = 16, .bins = 21}};
  const Symmetry d4 = d4_symmetry(projector.geometry());
  const Operator adjoint = [this](Values sinogram) { return projector.adjoint(sinogram); };

  void expect_all_fail(const Operator& forward, const char* words) const {
    for (const Check& check : {check_linearity(forward, 289), check_adjoint(forward, adjoint, 289),
                               check_intertwining(forward, d4.images, d4.measurements)}) {
      EXPECT_FALSE(check);
      EXPECT_THAT(check.witness, HasSubstr(words));
    }
  }
};

TEST_F(SingleLaws, AMapThatIsIdleOrBrokenFailsWithItsCause) {
  expect_all_fail([](Values) { return std::vector<double>(336); }, "only zeros");
  expect_all_fail([](Values) { return std::vector<double>(336, 2); }, "constant");
  expect_all_fail([](Values) { return std::vector<double>(336, NAN); }, "NaN");
  std::vector<double> buffer(336);
  expect_all_fail(
      [&](Values image) {
        const std::vector<double> sinogram = projector.project(image);
        for (std::size_t i = 0; i < buffer.size(); ++i) buffer[i] += sinogram[i];
        return buffer;
      },
      "accumulates");
  expect_all_fail(
      [&](Values image) {
        const_cast<double&>(image[20]) = 0;
        return projector.project(image);
      },
      "changes its input");
}

TEST_F(SingleLaws, TheIdentityHoldsWithAWarning) {
  const Operator identity = [](Values image) { return std::vector(image.begin(), image.end()); };
  testing::internal::CaptureStderr();
  const Check check = check_intertwining(identity, d4.images, d4.images);
  EXPECT_THAT(testing::internal::GetCapturedStderr(), HasSubstr("the identity"));
  EXPECT_TRUE(check);
  EXPECT_THAT(testing::PrintToString(check), HasSubstr("the identity"));
  EXPECT_FALSE(check_linearity(identity, 5, {.tolerance = 1}));
}

TEST_F(SingleLaws, ShapesAreReadOffTheGroupOrTheProbe) {
  const Operator mirrored = [&](Values image) { return projector.project(d4.images[4](image)); };
  EXPECT_THAT(check_intertwining(mirrored, d4.images, d4.measurements).witness,
              testing::AllOf(HasSubstr("(17, 17) that is 1 at (row, column)"),
                             HasSubstr("(16, 21) at (view, bin)"), HasSubstr("the other way")));
  EXPECT_THAT(check_tight_coverage(d4.measurements, supervision_mask(projector.geometry())).witness,
              HasSubstr("0 at (view, bin) = (4, 0)"));
  EXPECT_THAT(
      check_adjoint(mirrored, adjoint, 289, {.input_columns = 17, .output_columns = 21}).witness,
      HasSubstr("1 at (view, bin)"));
}

}  // namespace
}  // namespace elipps

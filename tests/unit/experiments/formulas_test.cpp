#include "elipps/reports/render/formulas.h"

#include <gtest/gtest.h>

namespace elipps::render {
namespace {

TEST(Formulas, BecomeMathMl) {
  EXPECT_EQ(typeset("so $T_ℓ A = 2.5 λ_{eff}$."),
            "so <math><msub><mi>T</mi><mi>ℓ</mi></msub><mi>A</mi><mo>=</mo><mn>2.5</mn>"
            "<msub><mi>λ</mi><mrow><mi>eff</mi></mrow></msub></math>.");
}

TEST(Formulas, LeaveMarkupAsText) {
  EXPECT_EQ(typeset("<b> $<a$ 5$"), "&lt;b&gt; <math><mo>&lt;</mo><mi>a</mi></math> 5$");
  EXPECT_EQ(typeset("$x_$ $x^{$"),
            "<math><mi>x</mi><mo>_</mo></math> <math><msup><mi>x</mi><mrow></mrow></msup></math>");
}

}  // namespace
}  // namespace elipps::render

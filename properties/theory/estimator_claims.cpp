#include "elipps/properties/oracles/finite_space.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

// Everything is a matrix times one standard normal vector, and conditioning on C ξ projects onto
// the rows of C. So this is the matrix of E[value ξ | given ξ].
Matrix gaussian_expectation(const Matrix& value, const Matrix& given) {
  return value * Matrix(pseudoinverse(given) * given);
}

double gaussian_risk(const Matrix& value, const Matrix& given) {
  return (value - gaussian_expectation(value, given)).squaredNorm();
}

void gaussian_architecture(Trial& trial) {
  const int pixels = trial.pick("N", 1, 3);
  const int observed = pixels + trial.pick("spare entries", 1, 4);
  Random random = trial.random();
  // Near the identity on top, so that P_I A is well conditioned.
  Matrix forward = gaussian_matrix(observed + 2, pixels, random);
  forward.topRows(pixels) = identity(pixels) + forward.topRows(pixels) / (2 * forward.norm());
  Matrix clean = Matrix::Zero(forward.rows(), pixels + observed);
  clean.leftCols(pixels) = forward * gaussian_matrix(pixels, pixels, random);
  Matrix input = clean.topRows(observed);
  input.rightCols(observed) = random.uniform(0.5, 2) * identity(observed);
  if (trial.drops("white_noise")) input(0, input.cols() - 1) += 1;

  const Matrix regression = gaussian_expectation(clean, input);
  const Matrix initial = pseudoinverse(forward.topRows(observed));
  trial.expect_small(
      (gaussian_expectation(clean, initial * input) - regression).norm() / (1 + clean.norm()),
      "conditioning on the pseudoinverse loses information");
  const Matrix lossy = gaussian_matrix(1, observed, random) * input;
  trial.expect_small(std::abs(gaussian_risk(clean, lossy) - gaussian_risk(clean, input) -
                              gaussian_risk(regression, lossy)) /
                         (1 + clean.squaredNorm()),
                     "the price of a lossy B is not the part of Z that it misses");
}

void plain_right_inverse(Trial& trial) {
  const Matrix forward{{1.0}, {0.0}};
  const Matrix initial{{1.0, 1.0}};
  const Matrix clean{{1.0, 0.0, 0.0}, {0.0, 0.0, 0.0}};  // of (X, ε₁, ε₂)
  const Matrix input{{1.0, 1.0, 0.0}, {0.0, 0.0, 1.0}};
  const Matrix round_trip = forward * initial;
  trial.expect(round_trip * forward == forward, "B is a right-inverse");
  trial.expect((round_trip - Matrix(forward * pseudoinverse(forward))).norm() > 0.5,
               "it is not a least-squares one");
  const double given_input = gaussian_risk(clean, input);
  const double given_sum = gaussian_risk(clean, initial * input);
  // By hand: unit signal in noise of variance v leaves the risk v / (1 + v).
  trial.expect_equal(given_input, 1.0 / 2, "the risk given Y");
  trial.expect_equal(given_sum, 2.0 / 3, "the risk given B(Y)");
  const double cost = gaussian_risk(gaussian_expectation(clean, input), initial * input);
  trial.expect_equal(cost, given_sum - given_input, "the price");
  trial.record("risk_given_input", given_input);
  trial.record("risk_given_b", given_sum);
  trial.record("price", cost);
}

// A = P_I = 1 and the noise is independent of X, so Condition 2.22.2 holds.
void sufficiency_is_not_minimal(Trial& trial) {
  Space space{{}, {}, {}, Vector::Ones(1), identity(1)};
  Variable initial;
  Variable squares;
  for (const double x : {-1, 0, 1}) {
    for (const double noise : {0, 9, 11}) {
      space.outcomes.push_back({1.0 / 9, scalar(x), scalar(x), scalar(x + noise)});
      initial.push_back(scalar(x + noise == 10 ? 0 : x + noise));
      squares.push_back(scalar(x * x));
    }
  }
  trial.expect_small(
      largest_gap(space.expectation(space[&Outcome::clean], initial), space.regression()),
      "B changes the conditional mean");
  const double dependence = largest_gap(space.expectation(squares, initial),
                                        space.expectation(squares, space[&Outcome::input]));
  trial.record("change_in_second_moment", dependence);
  if (dependence > trial.tolerance) {
    trial.refute(
        "Let $A = 1$, let $X$ be uniform on ${-1, 0, 1}$ and the independent noise on ${0, 9, "
        "11}$, and let $B$ be the identity but for $B(10) = 0$. At $Y_I = 0$ and $Y_I = 10$ the "
        "conditional mean is 0, so $B$ keeps it. But $X^2$ is 0 at the first and 1 at the second, "
        "so $B(Y_I)$ is not sufficient.");
  }
}

void mean_and_psnr(Trial& trial) {
  // Two equally likely one-pixel images, 0 and 1, that the data cannot tell apart.
  const auto mean_psnr = [](double guess) {
    return -10 * (std::log10(guess) + std::log10(1 - guess));
  };
  const auto psnr_of_mean = [](double guess) {
    return -10 * std::log10((guess * guess + (1 - guess) * (1 - guess)) / 2);
  };
  for (int percent = 1; percent < 100; ++percent) {
    trial.expect(psnr_of_mean(percent / 100.0) <= psnr_of_mean(0.5),
                 "the conditional mean has the best PSNR of the mean squared error");
  }
  trial.record("mean_psnr_of_conditional_mean", mean_psnr(0.5));
  trial.record("mean_psnr_of_guess_0.1", mean_psnr(0.1));
  trial.expect(mean_psnr(0.1) > mean_psnr(0.5), "another guess has a better mean PSNR");
}

}  // namespace

std::vector<Claim> estimator_claims() {
  return {{.id = "gaussian-architecture",
           .labels = {"thm:arch", "prop:price", "rem:minimal"},
           .statement = "For a Gaussian signal in white noise, the pseudoinverse keeps $E[AX | "
                        "Y_I]$, and any other linear $B$ costs the stated price. In closed form.",
           .hypotheses = {{"the noise is white", "white_noise"}},
           .test = gaussian_architecture,
           .tolerance = kSmallSystems,
           .cases = 60},
          {.id = "plain-right-inverse",
           .labels = {"rem:counterexample", "def:lsri"},
           .statement = "The paper's right-inverse that is not a least-squares one raises the risk "
                        "from 1/2 to 2/3.",
           .rests_on = {"price-of-factorizing"},
           .test = plain_right_inverse},
          {.id = "sufficiency-is-minimal",
           .labels = {"rem:minimal"},
           .statement =
               "$B_I$ keeps the conditional mean only if $B_I(Y_I)$ is a sufficient statistic.",
           .rests_on = {"price-of-factorizing"},
           .test = sufficiency_is_not_minimal,
           .refuted = true,
           .finding = "Sufficiency is enough, but it is not the minimal condition: it is enough "
                      "that $B_I(Y_I)$ determines the conditional mean, as the paper's own price "
                      "formula shows. No conclusion changes.",
           .consequence = Consequence::theory},
          {.id = "mean-and-psnr",
           .labels = {"rem:mmse"},
           .statement = "The conditional mean maximises the PSNR of the mean squared error, though "
                        "not always the mean of per-image PSNRs.",
           .test = mean_and_psnr,
           .tolerance = kExact,
           .finding = "The paper calls the conditional mean the best estimator in PSNR, which it "
                      "is for the PSNR of the mean squared error. The tables average PSNR over "
                      "images. No conclusion changes.",
           .consequence = Consequence::theory}};
}

}  // namespace elipps::claims

// The claims, by subject. Each function is defined in the file of its name.
#pragma once

#include "elipps/properties/suite/claim.h"

namespace elipps::claims {

// theory/: the paper's mathematics, on finite spaces and in closed form.
std::vector<Claim> invariance_claims();
std::vector<Claim> exact_learning_claims();
std::vector<Claim> frame_claims();
std::vector<Claim> construction_claims();
std::vector<Claim> factorization_claims();
std::vector<Claim> estimator_claims();
std::vector<Claim> ct_theorem_claims();

// code/: its conditions and figures for CT, on this implementation.
std::vector<Claim> group_claims();
std::vector<Claim> operator_claims();
std::vector<Claim> sampling_claims();
std::vector<Claim> coverage_claims();
std::vector<Claim> noise_claims();
std::vector<Claim> log_bias_claims();
std::vector<Claim> network_claims();
std::vector<Claim> score_claims();

// Condition cond:main, as far as it can be dropped.
inline std::vector<Hypothesis> main_condition(const std::vector<Hypothesis>& more = {}) {
  std::vector<Hypothesis> all = {
      {"(A4) the supervision noise is centred given X and the input noise", "centred_noise"},
      {"(A5) the T_l are closed under products", "group", false},
      {"(A6) (Y_I, AX) is jointly invariant", "invariance"},
      {"(A7) the copies of S cover all measurements evenly", "coverage"}};
  all.insert(all.end(), more.begin(), more.end());
  return all;
}

}  // namespace elipps::claims

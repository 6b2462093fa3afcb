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
std::vector<Claim> remark_claims();

// code/: its conditions and figures for CT, on this implementation.
std::vector<Claim> group_claims();
std::vector<Claim> operator_claims();
std::vector<Claim> sampling_claims();
std::vector<Claim> coverage_claims();
std::vector<Claim> noise_claims();
std::vector<Claim> log_bias_claims();
std::vector<Claim> network_claims();
std::vector<Claim> score_claims();
std::vector<Claim> problem_claims();  // one suite for every kind of problem
std::vector<Claim> method_claims();

// protocol/: the experiment that makes the tables.
std::vector<Claim> pair_claims();
std::vector<Claim> schedule_claims();
std::vector<Claim> descent_claims();
std::vector<Claim> scoring_claims();
std::vector<Claim> conclusion_claims();
std::vector<Claim> estimate_claims();  // of the risk, from held-out pairs

// Condition 2.9, as far as it can be dropped.
inline std::vector<Hypothesis> main_condition(const std::vector<Hypothesis>& more = {}) {
  std::vector<Hypothesis> all = {
      {"(A4) the supervision noise is centred given $X$ and the input noise", "centred_noise"},
      {.text = "(A5) the $T_ℓ$ are closed under products",
       .needed = false,
       .argument = "A map that commutes with each $T_ℓ$ commutes with their products and inverses, "
                   "and a law that each keeps is kept by those too. So the candidates and (A6) are "
                   "those of the generated group, which is countable. The regression function is "
                   "equivariant off a null set that this group keeps, and setting it to 0 there "
                   "gives a candidate. The identity between the risks uses one $T_ℓ$ at a time."},
      {"(A6) $(Y_I, AX)$ is jointly invariant", "invariance"},
      {"(A7) the copies of $S$ cover all measurements evenly", "coverage"}};
  all.insert(all.end(), more.begin(), more.end());
  return all;
}

}  // namespace elipps::claims

#include "elipps/properties/suite/claim.h"

#include "elipps/properties/suite/families.h"

namespace elipps::claims {

std::vector<Claim> all_claims() {
  std::vector<Claim> claims;
  for (const auto family :
       {invariance_claims,    exact_learning_claims, frame_claims,      construction_claims,
        factorization_claims, estimator_claims,      ct_theorem_claims, group_claims,
        operator_claims,      sampling_claims,       coverage_claims,   noise_claims,
        log_bias_claims,      network_claims,        score_claims,      problem_claims,
        method_claims,        pair_claims,           schedule_claims,   scoring_claims,
        conclusion_claims,    descent_claims,        estimate_claims,   remark_claims}) {
    for (Claim& claim : family()) claims.push_back(std::move(claim));
  }
  return claims;
}

std::vector<Unchecked> unchecked_statements() {
  return {
      {{"lem:joint-to-ce", "lem:global-version", "thm:arch"},
       "Measurability, square-integrability and the handling of null sets for general laws.",
       "Every map on a finite space is measurable and bounded. Continuous laws are covered only "
       "where they are Gaussian."},
      {{"tab:combined_results", "tab:combined_results-NoAug"},
       "The entries of the two tables.",
       "They are training results, which elipps reproduce computes and judges."},
      {{"fig:d4_detector_metrics", "fig:d4_sparse_metrics", "fig:nod4_detector_metrics",
        "fig:nod4_sparse_metrics", "fig:combined_visual_results",
        "fig:combined_visual_results-NoAug"},
       "The training curves, their peak at 900 to 1200 epochs without augmentation, and the "
       "pictures.",
       "They need the full protocol on LoDoPaB-CT, and the source holds no data for them."},
      {{"eq:countmodel"},
       "The mean line integrals 0.36 and 0.44, and the derivation of the factor 2.76.",
       "They depend on a subset of LoDoPaB-CT that the paper does not identify. tables.json gives "
       "the means of whatever data were used."},
      {{"sec:intro", "sec:scope"},
       "What other methods require, and that no earlier one learns from a fixed supervision set.",
       "These are statements about the literature."},
      {{"rem:nullspace", "rem:mmse"},
       "That a network's implicit bias settles the null space in practice, and that other "
       "criteria suit low-contrast detection better.",
       "They are not stated precisely enough to be false."}};
}

}  // namespace elipps::claims

// What a prover said of one proof. Apart from claims_report.h, so that proofs compile without JSON.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace elipps {

enum class ProofStatus { proved, failed, not_run };

std::string_view name_of(ProofStatus status);

// A fault that the proof must not survive.
struct ProofMutant {
  std::string fault;
  std::vector<std::string> counterexamples;  // each with a concrete size
};

struct ProofRecord {
  std::string id;
  std::string prover;  // with its version, if it ran
  ProofStatus status = ProofStatus::not_run;
  std::optional<std::string> reason;  // unless it is proved
  std::string statement;
  std::string assumes;
  std::string leaves_out;
  std::string file;
  // Z3 has these two.
  std::optional<int> goals;  // that it proved
  std::optional<ProofMutant> mutant;
  // Coq has these two. The instances show that the hypotheses can be met.
  std::optional<std::vector<std::string>> theorems;
  std::optional<std::vector<std::string>> instances;
};

}  // namespace elipps

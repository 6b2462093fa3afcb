// The real coqc, on small projects that are each wrong in one way.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "elipps/properties/proofs/proofs.h"

namespace elipps::claims {
namespace {

using testing::HasSubstr;

TEST(Coq, ProvesOnlyWhatIsClosed) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the plain build runs this";
#endif
  const std::map<std::string, std::string> files = {
      {"sound", "Sound.v"},  {"admitted", "Sound.v"}, {"by_axiom", "Later.v"},
      {"absent", "Sound.v"}, {"wrong", "Broken.v"},   {"unlisted", "Stray.v"}};
  std::vector<std::string> entries;
  entries.reserve(files.size());
  for (const auto& [name, file] : files) {
    entries.push_back(fmt::format(R"({{"claim": "{0}", "file": "{1}", "theorems": ["{0}"],
        "instances": ["met"], "statement": "", "assumes": "", "leaves_out": ""}})",
                                  name, file));
  }
  const std::string manifest = fmt::format("[{}]", fmt::join(entries, ","));
  const Sources sources = {
      {"properties/proofs/coq/proofs.json", manifest},
      {"properties/proofs/coq/_CoqProject", "-Q . Elipps\nSound.v\nBroken.v\nLater.v\n"},
      {"properties/proofs/coq/Sound.v",
       "Theorem sound : True. Proof. exact I. Qed.\nTheorem admitted : False. Admitted.\n"
       "Axiom anything : False.\n"},
      {"properties/proofs/coq/Broken.v", "Theorem wrong : False. Proof. exact I. Qed.\n"},
      {"properties/proofs/coq/Stray.v", "Theorem unlisted : True. Proof. exact I. Qed.\n"},
      {"properties/proofs/coq/Later.v",
       "From Elipps Require Import Sound.\nExample met : True. Proof. exact sound. Qed.\n"
       "Theorem by_axiom : False. Proof. exact anything. Qed.\n"}};
  std::map<std::string, std::string> reasons;
  for (const CheckedProof& proof : coq_job(sources).run([](const std::string&) { return true; })) {
    const ProofRecord& record = proof.record;
    if (record.status == ProofStatus::not_run) GTEST_SKIP() << record.reason.value_or("");
    EXPECT_EQ(record.status == ProofStatus::proved, proof.claims.at(0) == "sound") << record.id;
    reasons[proof.claims.at(0)] = record.reason.value_or("");
  }
  EXPECT_EQ(reasons.at("sound"), "");
  EXPECT_THAT(reasons.at("admitted"), HasSubstr("Axioms: "));
  EXPECT_THAT(reasons.at("by_axiom"), HasSubstr("anything"));
  EXPECT_THAT(reasons.at("absent"), HasSubstr("absent was not found"));
  EXPECT_THAT(reasons.at("wrong"), HasSubstr("coqc refuses Broken.v"));
  EXPECT_THAT(reasons.at("unlisted"), HasSubstr("not in _CoqProject"));
}

}  // namespace
}  // namespace elipps::claims

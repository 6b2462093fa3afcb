// Each way in which a proof can be hollow must end in `failed`. The audit runs the real proofs.
#include <gmock/gmock.h>

#include "elipps/properties/proofs/z3_proof.h"

namespace elipps::claims::symbolic {
namespace {

using testing::HasSubstr;

// That the mirror keeps a pixel's row, under these assumptions.
Proof mirror_keeps_rows(const std::function<Term(const Term& side, const Term& row)>& assumed) {
  const Law law = [assumed](z3::context& context, const Maps& maps) {
    const Term side = context.int_const("side");
    const Term row = context.int_const("row");
    Case all{"images", {side, row}, row >= 0 && side > row && assumed(side, row)};
    all.show("rows stay", maps.source_pixel(4, side, {row, row}).row == row);
    return std::vector{all};
  };
  return {.laws = {law}, .inject = [](Maps& maps) {
            maps.source_pixel = [](int, const Term& side, const Pixel& pixel) {
              return Pixel{z3::ite(side > 1000, pixel.row + 1, pixel.row), pixel.column};
            };
          }};
}

Term any_size(const Term& side, const Term&) { return side > 0; }

void expect_failure(const ProofRecord& record, const std::string& reason) {
  EXPECT_EQ(record.status, ProofStatus::failed);
  EXPECT_THAT(record.reason.value_or(""), HasSubstr(reason));
}

TEST(Z3Proof, RefutesItsMutantAtTheLeastSizeAndTracesTheProductsMap) {
  const CheckedProof proof = check(mirror_keeps_rows(any_size));
  EXPECT_EQ(proof.record.status, ProofStatus::proved);
  EXPECT_THAT(proof.record.mutant.value().counterexamples,
              testing::ElementsAre(HasSubstr("side = 1001, row = 0")));
  ASSERT_EQ(proof.calls.size(), 1U);
  EXPECT_THAT(proof.calls.begin()->first, testing::EndsWith("core/tomography/index_maps.h"));
}

TEST(Z3Proof, FailsOnAFaultThatOnlyALargeSizeShows) {
  const Proof proof = mirror_keeps_rows(any_size);
  Maps faulty;
  proof.inject(faulty);
  expect_failure(check(proof, faulty).record, "not so: rows stay (images, side = 1001");
}

TEST(Z3Proof, FailsOnAssumptionsThatCannotBeMet) {
  const auto impossible = [](const Term& side, const Term& row) { return side < row; };
  expect_failure(check(mirror_keeps_rows(impossible)).record, "cannot be met");
}

TEST(Z3Proof, FailsIfItsMutantSurvives) {
  const auto small = [](const Term& side, const Term&) { return side < 10; };
  expect_failure(check(mirror_keeps_rows(small)).record, "also holds for its mutant");
}

TEST(Z3Proof, FailsWithoutAGoal) {
  Proof proof = mirror_keeps_rows(any_size);
  proof.laws = {[](z3::context&, const Maps&) { return std::vector<Case>(); }};
  expect_failure(check(proof).record, "no goal");
}

TEST(Z3Proof, FailsIfZ3RunsOutOfSteps) {
  Proof proof = index_proofs().at(1);
  proof.step_limit = 100;
  expect_failure(check(proof).record, "no answer");
}

}  // namespace
}  // namespace elipps::claims::symbolic

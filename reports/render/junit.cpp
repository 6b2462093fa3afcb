#include "elipps/reports/render/junit.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "elipps/reports/render/formulas.h"
#include "elipps/reports/render/grid.h"
#include "elipps/reports/render/verdict_text.h"

namespace elipps::render {
namespace {

class TestSuite {
 public:
  explicit TestSuite(const char* name) : name_(name) {}

  void pass(const std::string& name, const std::string& output) {
    add(name, fmt::format("<system-out>{}</system-out>", html_text(output)));
  }

  void skip(const std::string& name, const std::string& reason) {
    ++skipped_;
    add(name, fmt::format(R"(<skipped message="{}"/>)", html_text(reason)));
  }

  void fail(const std::string& name, const std::string& message, const std::string& details) {
    ++failures_;
    add(name, fmt::format(R"(<failure message="{}">{}</failure>)", html_text(message),
                          html_text(details)));
  }

  std::string xml() const {
    if (tests_ == 0) return "";
    return fmt::format(
        "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"0\" skipped=\"{}\">\n{}  "
        "</testsuite>\n",
        name_, tests_, failures_, skipped_, cases_);
  }

 private:
  void add(const std::string& name, const std::string& content) {
    ++tests_;
    cases_ += fmt::format("    <testcase classname=\"{}\" name=\"{}\">{}</testcase>\n", name_,
                          html_text(name), content);
  }

  const char* name_;
  int tests_ = 0;
  int failures_ = 0;
  int skipped_ = 0;
  std::string cases_;
};

void add_claim(TestSuite& suite, const ClaimRecord& claim) {
  const std::string name = claim_title(claim);
  const std::string statement = without_dollars(claim.statement);
  if (claim.verdict == ClaimVerdict::not_run) return suite.skip(name, claim.reason.value_or(""));
  if (const auto& failure = claim.failure) {
    return suite.fail(name, failure->message,
                      fmt::format("{}\nshrunk input: {}\nreplay: {}", statement, failure->input,
                                  failure->replay));
  }
  const std::string witness = claim.witness ? "\n" + without_dollars(*claim.witness) : "";
  suite.pass(name, fmt::format("{}: {}{}", name_of(claim.verdict), statement, witness));
}

void add_proof(TestSuite& suite, const ProofRecord& proof) {
  const std::string statement = without_dollars(proof.statement);
  const std::string reason = proof.reason.value_or("");
  if (proof.status == ProofStatus::not_run) return suite.skip(proof.id, reason);
  if (proof.status == ProofStatus::failed) return suite.fail(proof.id, reason, statement);
  suite.pass(proof.id, fmt::format("proved by {}: {}", proof.prover, statement));
}

}  // namespace

std::string as_junit(const ClaimsReport& report) {
  TestSuite claims("elipps.claims");
  TestSuite proofs("elipps.proofs");
  TestSuite mutants("elipps.mutants");
  TestSuite others("elipps.audit");
  for (const ClaimRecord& claim : report.claims) add_claim(claims, claim);
  for (const ProofRecord& proof : proofs_in(report)) add_proof(proofs, proof);
  for (const MutantRecord& mutant : report.mutants.value_or(std::vector<MutantRecord>())) {
    if (mutant.killed) {
      mutants.pass(mutant.name, mutant.fault);
    } else {
      mutants.fail(mutant.name, "no claim catches it", mutant.fault);
    }
  }
  const std::vector<std::string> problems = other_problems(report);
  const char* title = "hypotheses, labels and links to code";
  if (!problems.empty()) {
    others.fail(title, problems[0], fmt::format("{}", fmt::join(problems, "\n")));
  } else if (report.mutants) {
    others.pass(title, "as recorded");
  }
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n" + claims.xml() +
         proofs.xml() + mutants.xml() + others.xml() + "</testsuites>\n";
}

}  // namespace elipps::render

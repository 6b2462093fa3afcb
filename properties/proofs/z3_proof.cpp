#include "elipps/properties/proofs/z3_proof.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "elipps/core/memory.h"

namespace elipps::claims::symbolic {
namespace {

class Solver {
 public:
  Solver(z3::context& context, unsigned step_limit) : solver_(context, z3::solver::simple()) {
    z3::params limits(context);
    limits.set("rlimit", step_limit);
    limits.set("ctrl_c", false);  // or Z3 takes the signal for itself, and the proof fails
    solver_.set(limits);
  }

  void assume(const Term& fact) { solver_.add(fact); }

  bool allows(const Term& fact, const std::string& subject) {
    solver_.push();
    solver_.add(fact);
    const z3::check_result answer = solver_.check();
    if (answer == z3::unknown) {
      throw std::runtime_error(
          fmt::format("{}: Z3 gave no answer ({})", subject, solver_.reason_unknown()));
    }
    solver_.pop();
    return answer == z3::sat;
  }

  // Fixes each unknown in turn at its least value, so that the answer is small and always the same.
  std::string least_values(const std::vector<Term>& unknowns, const std::string& subject) {
    std::string values;
    for (const Term& unknown : unknowns) {
      int low = 0;
      int high = 0;
      for (; !allows(unknown <= high, subject); high = 2 * high + 1) {
        if (high >= 1 << 29) return values + ", at a size beyond an int";
        low = high + 1;
      }
      while (low < high) {
        const int middle = low + (high - low) / 2;
        if (allows(unknown <= middle, subject)) {
          high = middle;
        } else {
          low = middle + 1;
        }
      }
      assume(unknown == low);
      values += fmt::format(", {} = {}", unknown.to_string(), low);
    }
    return values;
  }

 private:
  z3::solver solver_;
};

struct Search {
  int goals = 0;  // that hold
  std::optional<std::string> counterexample;
};

// Throws where Z3 decides nothing, or where there is nothing to decide.
Search search(const Law& law, const Maps& maps, unsigned step_limit) {
  z3::context context;
  Search found;
  for (const Case& one : law(context, maps)) {
    Solver solver(context, step_limit);
    if (!solver.allows(one.assumed, one.name)) {
      throw std::runtime_error(one.name + ": the assumptions cannot be met");
    }
    solver.assume(one.assumed);
    for (const auto& [subject, goal] : one.goals) {
      const std::string place = fmt::format("{} ({})", subject, one.name);
      if (solver.allows(!goal, place)) {
        solver.assume(!goal);
        found.counterexample = fmt::format("not so: {} ({}{})", subject, one.name,
                                           solver.least_values(one.unknowns, place));
        return found;
      }
      ++found.goals;
    }
  }
  if (found.goals == 0) throw std::runtime_error("a law has no goal");
  return found;
}

void prove(const Proof& proof, const Maps& maps, ProofRecord& record) {
  if (proof.laws.empty()) throw std::runtime_error("there is no law");
  int goals = 0;
  for (const Law& law : proof.laws) {
    const Search sound = search(law, maps, proof.step_limit);
    if (sound.counterexample) throw std::runtime_error(*sound.counterexample);
    goals += sound.goals;
  }
  record.goals = goals;
  Maps faulty = maps;
  proof.inject(faulty);
  ProofMutant& mutant = record.mutant.emplace(ProofMutant{proof.fault});
  for (const Law& law : proof.laws) {
    const Search broken = search(law, faulty, proof.step_limit);
    if (!broken.counterexample) throw std::runtime_error("it also holds for its mutant");
    mutant.counterexamples.push_back(*broken.counterexample);
  }
}

std::string z3_version() {
  unsigned major = 0;
  unsigned minor = 0;
  unsigned build = 0;
  unsigned revision = 0;
  Z3_get_version(&major, &minor, &build, &revision);
  return fmt::format("Z3 {}.{}.{}", major, minor, build);
}

}  // namespace

CheckedProof check(const Proof& proof, const Maps& maps) {
  ProofRecord record{.id = proof.id,
                     .prover = z3_version(),
                     .status = ProofStatus::failed,
                     .statement = proof.statement,
                     .assumes = proof.assumes,
                     .leaves_out = proof.leaves_out,
                     .file = "properties/proofs/index_proofs.cpp"};
  const CallTrace trace;
  try {
    prove(proof, maps, record);
    record.status = ProofStatus::proved;
  } catch (const std::runtime_error& error) {
    record.reason = error.what();
  } catch (const z3::exception& error) {
    record.reason = error.msg();
  }
  if (tells_of_shortage(record.reason.value_or(""))) throw std::bad_alloc();
  return {proof.claims, record, trace.sites()};
}

}  // namespace elipps::claims::symbolic

namespace elipps::claims {

std::vector<ProofJob> z3_jobs() {
  std::vector<ProofJob> jobs;
  for (const symbolic::Proof& proof : symbolic::index_proofs()) {
    const auto run = [proof](const IsWanted& is_wanted) -> std::vector<CheckedProof> {
      if (std::none_of(proof.claims.begin(), proof.claims.end(), is_wanted)) return {};
      return {symbolic::check(proof)};
    };
    jobs.push_back({.run = run, .runs_our_code = true});
  }
  return jobs;
}

}  // namespace elipps::claims

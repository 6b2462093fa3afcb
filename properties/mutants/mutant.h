// Faults of the kind that implementers make, each replacing one function of an Implementation.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "elipps/properties/suite/implementation.h"

namespace elipps::claims {

struct Mutant {
  std::string name;
  std::string fault;
  std::string function;  // the name of the slot that it replaces
  std::function<void(Implementation&)> inject;
  bool needs_networks = false;
};

// `faulty` takes the sound function first, then that function's arguments.
template <class Signature, class Faulty>
Mutant mutant(const char* name, const char* fault, Slot<Signature> Implementation::*slot,
              Faulty faulty) {
  return {name, fault, (Implementation().*slot).name, [slot, faulty](Implementation& code) {
            (code.*slot).function = std::bind_front(faulty, (code.*slot).function);
          }};
}

Action without_signs(const Action& action);

std::vector<Mutant> symmetry_mutants();
std::vector<Mutant> tomography_mutants();
std::vector<Mutant> measurement_mutants();
std::vector<Mutant> problem_mutants();
std::vector<Mutant> method_mutants();
std::vector<Mutant> network_mutants();
std::vector<Mutant> training_mutants();
std::vector<Mutant> table_mutants();

inline std::vector<Mutant> all_mutants() {
  std::vector<Mutant> all;
  for (const auto family :
       {symmetry_mutants, tomography_mutants, measurement_mutants, problem_mutants, method_mutants,
        network_mutants, training_mutants, table_mutants}) {
    for (Mutant& one : family()) all.push_back(std::move(one));
  }
  return all;
}

}  // namespace elipps::claims

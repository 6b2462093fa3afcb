// A proof by Z3 about the product's index maps, for all sizes: the sizes are unknown integers.
#pragma once

#include <z3++.h>

#include <utility>

#include "elipps/core/tomography/index_maps.h"
#include "elipps/properties/proofs/proofs.h"

namespace elipps::claims::symbolic {

using Term = z3::expr;
using Pixel = maps::Pixel<Term>;
using Entry = maps::Entry<Term>;
using Grid = maps::Grid<Term>;

// The product's own templates on z3::expr. A mutant replaces one of them.
struct Maps {
  Maps();

  std::function<Pixel(int element, const Term& side, const Pixel&)> source_pixel;
  std::function<Entry(int element, const Grid&, const Entry&)> source_entry;
  std::function<Term(const Grid&)> d4_keeps_views;
  std::function<Term(const Sampling&, const Entry&)> in_input_set;
  std::function<Term(const Grid&, const Sampling&)> d4_keeps_lattice;
  std::function<Term(const Grid&, const Entry&)> in_supervision_set;
  std::function<Term(const Grid&, const Entry&)> weight_in_quarters;
  std::function<Term(Arc, int lane, const Term& bins, const Term& bin)> lane_bin;
};

// For all values of the unknowns that meet `assumed`, each goal holds.
struct Case {
  std::string name;
  std::vector<Term> unknowns;  // none negative, the sizes first
  Term assumed;
  std::vector<std::pair<std::string, Term>> goals;

  void show(std::string subject, const Term& goal) { goals.emplace_back(std::move(subject), goal); }
};

using Law = std::function<std::vector<Case>(z3::context&, const Maps&)>;

struct Proof {
  std::string id;
  std::vector<std::string> claims;
  std::string statement;
  std::string assumes;
  std::string leaves_out;
  std::vector<Law> laws;  // each must refute the mutant
  std::string fault;
  std::function<void(Maps&)> inject;
  // Of one query, in Z3's own steps, so that no verdict depends on the clock.
  unsigned step_limit = 20'000'000;
};

std::vector<Proof> index_proofs();

// Proved only if the assumptions of each case can be met, no goal has a counterexample, and the
// mutant has one. An answer of "unknown" fails the proof.
CheckedProof check(const Proof& proof, const Maps& maps = {});

}  // namespace elipps::claims::symbolic

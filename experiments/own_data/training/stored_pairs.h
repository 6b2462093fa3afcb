// The pairs of a user's files, checked against a problem, as a fit or an evaluation takes them.
#pragma once

#include "elipps/core/inspection/pairs/pair_tests.h"
#include "elipps/core/methods/method.h"
#include "elipps/experiments/own_data/pairs/measured_inputs.h"
#include "elipps/experiments/own_data/pairs/pair_files.h"

namespace elipps {

struct PairSource {
  std::string pairs;
  std::string targets;     // if `pairs` is a file of inputs
  std::string setup_file;  // or else what the pairs say, completed by `layout`
  PairLayout layout;
};

// Throws InputError if the source and the files contradict each other, or say too little.
SetupFile setup_of_pairs(const PairSource& source, const PairFiles& files);

class StoredPairs {
 public:
  // Targets are read only as far as `needs` says. The problem must outlive this.
  StoredPairs(const PairSource& source, PairFiles files, const Problem& problem, LearnsFrom needs);

  Pairs pairs() const;  // which refer to this
  std::size_t count() const { return inputs_.count(); }
  const std::optional<double>& deviation() const { return deviation_; }  // as it is stated
  // What the tests of pairs find; nothing, if the targets are not read.
  std::vector<PairFinding> findings() const;
  void warn_of_faults() const;  // prints what is wrong among those to stderr
  std::string hash(const SetupFile& setup, bool with_objects) const;
  std::vector<std::string> fingerprints() const;  // of the inputs, in their order

 private:
  std::string name_;
  const Problem* problem_;
  std::optional<Dose> dose_;
  std::optional<double> deviation_;
  MeasuredInputs inputs_;
  std::optional<MaskedStack> targets_;
  std::vector<std::int64_t> objects_;
};

}  // namespace elipps

// Ranks reconstructions by their loss on S over pairs that they have not seen, with no clean image.
// `train`, `evaluate` and Python all come through here.
#pragma once

#include "elipps/core/methods/model.h"
#include "elipps/core/methods/statistics.h"

namespace elipps {

using ImageOfPair = std::function<Image(std::size_t pair)>;
using Reconstructor = std::function<std::vector<Image>(std::span<const Input>)>;

// A model, which has `reconstruct`, or else images that were made elsewhere.
struct Candidate {
  std::string name;
  Reconstructor reconstruct;
  ImageOfPair stored;
  std::size_t known_pairs = 0;  // how many of the pairs the model was fitted to

  // Zero outside the support. Throws InputError for one that is not finite.
  std::vector<Image> images(const Problem& problem, const Pairs& pairs, std::size_t first,
                            std::size_t count) const;
};

struct Evaluation {
  struct Entry {
    std::string name;
    double loss = 0;             // the mean of the next
    std::vector<double> losses;  // by pair
    // Of a model: the largest relative change of an image when the group moves before it and not
    // after. Stored images cannot be tested.
    std::optional<double> asymmetry;
    std::optional<double> psnr;  // means, if there are clean images; they decide nothing
    std::optional<double> ssim;
  };
  struct Comparison {
    std::string better;
    std::string worse;
    Interval difference;  // of the worse one's loss less the better one's, paired

    bool tells_apart() const { return difference.low > 0; }
  };

  std::string loss;  // its name
  std::size_t pairs = 0;
  std::size_t objects = 0;              // which the intervals take as independent
  std::vector<Entry> candidates;        // best first
  std::vector<Comparison> comparisons;  // of every two, in the order of the candidates
  std::vector<std::string> warnings;    // about single candidates
  std::vector<std::string> limits;      // what no estimate from these pairs can see

  std::vector<Candidate> ranked(std::span<const Candidate> given) const;  // best first
};

inline constexpr std::size_t kMostCandidates = 64;

struct EvaluationSettings {
  std::optional<Loss> loss;  // or else `loss_for_choosing`
  ImageOfPair truth;         // may be empty
  bool tests_symmetry = true;
};

// The pairs need targets. Throws InputError, naming the candidate, for stored images that are not
// finite, are blank, or are in other units than the inputs.
Evaluation evaluate(const Problem& problem, const Pairs& pairs,
                    std::span<const Candidate> candidates, const EvaluationSettings& settings = {});

}  // namespace elipps

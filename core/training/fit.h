// From pairs to a model. `train`, `reproduce`, `sensitivity` and Python all come through here.
#pragma once

#include "elipps/core/methods/search.h"
#include "elipps/core/training/context.h"

namespace elipps {

struct FitSettings {
  Architecture network;  // its size and form; the method and the problem supply the rest
  OptimizerSettings optimizer;
  Schedule schedule;
  std::uint64_t seed = 0;  // draws the first weights and the order of the pairs
  // The network sees images divided by this. Left empty, it brings them near [0, 1].
  std::optional<double> image_scale;
  // Scales the result of a user's own B to fit the inputs, since B may be an adjoint.
  bool fits_gain = true;
  bool masks_image = true;     // the loss sets the image to zero outside the support
  NamedTensors first_weights;  // from an earlier training, on any grid; none for a new network
  Pairs held_out;              // by which a network's training chooses its weights; may be none
};

struct Fitted {
  Model model;
  std::optional<Tuning> tuning;   // of a start that has parameters
  std::vector<Snapshot> history;  // empty without a network
  Defect defect = Defect::none;
  ValidationCurve validation;
};

Fitted fit(std::shared_ptr<const Problem> problem, const Pairs& pairs, const Method& method,
           FitSettings settings, const TrainingContext& context);

// The network that `fit` trains, if the method has one.
std::optional<Architecture> network_for(const Method& method, const Problem& problem,
                                        Architecture network);

// The weight of each measurement in the loss, which is zero where the method reads no target.
Mask weights_of_targets(const Method& method, const Problem& problem);

}  // namespace elipps

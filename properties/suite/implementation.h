// The code under test, as the claims see it. A mutant is a copy with one function replaced, so
// the product itself holds no switches.
#pragma once

#include <functional>
#include <memory>
#include <set>
#include <string>
#include <utility>

#include "elipps/core/learning/trainer.h"
#include "elipps/core/methods/risk.h"
#include "elipps/core/methods/splitting.h"
#include "elipps/core/protocol/conclusions.h"
#include "elipps/core/protocol/run_fit.h"
#include "elipps/core/symmetry/coverage.h"
#include "elipps/core/tomography/count_model.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps::claims {

using Values = std::vector<double>;
using View = std::span<const double>;
using Usage = std::set<std::string>;

Usage& slots_called();  // on this thread

inline Values scaled(Values values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}

// A function that notes that it was called. That tells which claims are about code, and which
// mutants a claim can notice at all.
template <class Signature>
struct Slot {
  const char* name;
  std::function<Signature> function;

  template <class... Arguments>
  auto operator()(Arguments&&... arguments) const {
    slots_called().insert(name);
    return function(std::forward<Arguments>(arguments)...);
  }
};

// A U-Net whose every weight is random, so that it is far from the identity.
struct RandomNetwork {
  Architecture architecture;
  std::uint64_t seed = 0;
  Execution execution;
  NamedTensors weights;             // in place of the random ones, if given
  std::optional<ImageShape> image;  // if it is not square and grey
};

struct LossAndGradient {
  double loss = 0;
  Values gradient;
  NamedTensors gradient_by_name;  // rounded to float
};

struct Trajectory {
  std::vector<NamedTensors> monitored;  // the weights at each monitored step
  Values losses;                        // the mean over the steps since the one before
  NamedTensors returned;
};

// Stands in for a network's two forms, as maps of x⁰.
struct Refiner {
  using Form = std::function<Values(const Values& initial)>;
  Form plain;     // Φ
  Form averaged;  // f, the mean over the group
};

// A profile, as the program reads it.
struct Study {
  Protocol protocol;
  std::size_t training_images = 0;
  std::size_t test_images = 0;
  bool scores_on_test = false;
  int seeds = 0;
};

struct Implementation {
  Implementation();  // the product's own functions
  static bool has_networks();
  // Moves networks, losses and their operators to that device. Whole trainings stay on the CPU,
  // since their claims compare bits.
  void run_networks_on(const Execution& place);

  Slot<Action(const Action&)> generate_group{"generate_group"};
  Slot<SignedPermutation(const SignedPermutation&)> inverse{"inverse"};
  Slot<std::vector<std::vector<std::size_t>>(const Action&)> orbits{"orbits"};
  Slot<std::vector<std::size_t>(const Action&, std::size_t)> stabilizer{"stabilizer"};
  Slot<Values(const Action&, View)> coverage{"coverage"};
  Slot<FrameBounds(View)> frame_bounds{"frame_bounds"};
  Slot<double(const Action&, const FrameBounds&)> stability_constant{"stability_constant"};
  Slot<Mask(const Action&)> design_weighted{"smallest_weighted_mask"};
  Slot<Mask(const Action&)> design_unweighted{"smallest_unweighted_mask"};

  Slot<Action(int)> image_action{"d4_on_images"};
  Slot<Action(const Geometry&)> sinogram_action{"d4_on_sinograms"};
  Slot<Values(const Geometry&, View)> project{"project"};
  Slot<Values(const Geometry&, View)> adjoint{"adjoint"};
  Slot<Values(const Geometry&, View)> fbp{"fbp"};
  Slot<Values(const Geometry&, const Sampling&, View)> extend{"extend"};
  Slot<Values(const Geometry&, const Sampling&, double, View)> initial{"initial_reconstruction"};
  Slot<Mask(const Geometry&, const Sampling&)> input_set{"input_set"};
  Slot<Mask(const Geometry&)> supervision_mask{"supervision_mask"};
  Slot<Mask(const Geometry&)> weighted_mask{"weighted_supervision_mask"};
  Slot<Mask(int)> disc_mask{"disc_mask"};

  Slot<Problem(const Setup&)> problem{"draft_problem"};
  Slot<Values(const Model&, View)> start{"Start::prepare"};
  Slot<decltype(split_readings)> split{"split_readings"};
  Slot<decltype(loss_on_supervision)> supervision_loss{"loss_on_supervision"};
  Slot<decltype(elipps::evaluate)> evaluate{"evaluate"};

  Slot<std::vector<std::int64_t>(const CountModel&, double, std::size_t, Random&)> draw_counts{
      "draw_count"};
  Slot<double(const CountModel&, std::int64_t, LogTransform)> line_integral{"line_integral"};
  Slot<double(const CountModel&, double)> approximate_bias{"approximate_log_bias"};
  Slot<double(const CountModel&, double, LogTransform)> exact_bias{"exact_log_bias"};
  Slot<NoisyPair(const Acquisition&, std::span<const float>, View, View, Random&)> acquire{
      "acquire"};

  Slot<double(View)> value_range{"value_range"};
  Slot<double(View, View, double)> psnr{"psnr"};
  Slot<double(View, View, int, double)> ssim{"ssim"};

  Slot<Splits(const Protocol&, const ImageSource&, const ImageSource&)> splits{"prepare_splits"};
  Slot<std::vector<Row>(const Protocol&)> rows{"rows_of"};
  Slot<std::vector<Run>(const Protocol&, std::uint64_t, int)> runs{"runs_of"};
  Slot<Training(const Protocol&, const Run&, const PreparedSplit&)> training{"training_of"};
  Slot<std::vector<Example>(const Training&, long, int, int)> batch{"batch_at"};
  Slot<double(const Schedule&, long)> rate{"rate_at"};
  Slot<Scores(const Protocol&, const Run&, const PreparedSplit&, const Refiner&)> score{
      "Scorer::as_trained"};
  Slot<std::optional<Scores>(const Protocol&, const Run&, const PreparedSplit&, const Refiner&)>
      score_averaged{"Scorer::averaged"};
  Slot<Cell(const Results&, const Row&, Metric)> cell{"cell_of"};
  Slot<bool(const Cell&, double, double)> matches{"matches_printed"};
  Slot<Interval(const SeedsByImages&, std::span<const std::int64_t>)> interval{
      "interval_over_seeds_and_patients"};
  Slot<Verdict(const Grounds&)> judge{"judge"};
  Slot<std::vector<JudgedConclusion>(const Results&)> conclusions{"judge_conclusions"};
  Slot<Study()> paper_profile{"paper_profile"};  // supplied by whoever reads profiles

  // Empty without LibTorch.
  Engine engine;
  Slot<Trajectory(const Training&)> train{"train"};
  Slot<Values(const RandomNetwork&, View)> network{"network"};
  Slot<Values(const RandomNetwork&, View, const Action&)> symmetrized{"symmetrize"};
  Slot<LossAndGradient(const RandomNetwork&, const Objective&, const std::vector<Example>&)> loss{
      "loss"};
  Slot<ProjectionWithGradient(const Problem&, const Execution&, View, View)> differentiate{
      "differentiate_projection"};
};

}  // namespace elipps::claims

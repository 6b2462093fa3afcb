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

inline Values scaled(Values values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}

// A function that notes that it was called. That tells which claims are about code, and which
// mutants a claim can notice at all.
template <class Signature>
struct Slot {
  const char* name;
  std::shared_ptr<Usage> usage;
  std::function<Signature> function;

  template <class... Arguments>
  auto operator()(Arguments&&... arguments) const {
    usage->insert(name);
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

  std::shared_ptr<Usage> usage = std::make_shared<Usage>();

  Slot<Action(const Action&)> generate_group{"generate_group", usage};
  Slot<SignedPermutation(const SignedPermutation&)> inverse{"inverse", usage};
  Slot<std::vector<std::vector<std::size_t>>(const Action&)> orbits{"orbits", usage};
  Slot<std::vector<std::size_t>(const Action&, std::size_t)> stabilizer{"stabilizer", usage};
  Slot<Values(const Action&, View)> coverage{"coverage", usage};
  Slot<FrameBounds(View)> frame_bounds{"frame_bounds", usage};
  Slot<double(const Action&, const FrameBounds&)> stability_constant{"stability_constant", usage};
  Slot<Mask(const Action&)> design_weighted{"smallest_weighted_mask", usage};
  Slot<Mask(const Action&)> design_unweighted{"smallest_unweighted_mask", usage};

  Slot<Action(int)> image_action{"d4_on_images", usage};
  Slot<Action(const Geometry&)> sinogram_action{"d4_on_sinograms", usage};
  Slot<Values(const Geometry&, View)> project{"project", usage};
  Slot<Values(const Geometry&, View)> adjoint{"adjoint", usage};
  Slot<Values(const Geometry&, View)> fbp{"fbp", usage};
  Slot<Values(const Geometry&, const Sampling&, View)> extend{"extend", usage};
  Slot<Values(const Geometry&, const Sampling&, double, View)> initial{"initial_reconstruction",
                                                                       usage};
  Slot<Mask(const Geometry&, const Sampling&)> input_set{"input_set", usage};
  Slot<Mask(const Geometry&)> supervision_mask{"supervision_mask", usage};
  Slot<Mask(const Geometry&)> weighted_mask{"weighted_supervision_mask", usage};
  Slot<Mask(int)> disc_mask{"disc_mask", usage};

  Slot<Problem(const Setup&)> problem{"draft_problem", usage};
  Slot<Values(const Model&, View)> start{"Start::prepare", usage};
  Slot<decltype(split_readings)> split{"split_readings", usage};
  Slot<decltype(loss_on_supervision)> supervision_loss{"loss_on_supervision", usage};
  Slot<decltype(elipps::evaluate)> evaluate{"evaluate", usage};

  Slot<std::vector<std::int64_t>(const CountModel&, double, std::size_t, Random&)> draw_counts{
      "draw_count", usage};
  Slot<double(const CountModel&, std::int64_t, LogTransform)> line_integral{"line_integral", usage};
  Slot<double(const CountModel&, double)> approximate_bias{"approximate_log_bias", usage};
  Slot<double(const CountModel&, double, LogTransform)> exact_bias{"exact_log_bias", usage};
  Slot<NoisyPair(const Acquisition&, std::span<const float>, View, View, Random&)> acquire{
      "acquire", usage};

  Slot<double(View)> value_range{"value_range", usage};
  Slot<double(View, View, double)> psnr{"psnr", usage};
  Slot<double(View, View, int, double)> ssim{"ssim", usage};

  Slot<Splits(const Protocol&, const ImageSource&, const ImageSource&)> splits{"prepare_splits",
                                                                               usage};
  Slot<std::vector<Row>(const Protocol&)> rows{"rows_of", usage};
  Slot<std::vector<Run>(const Protocol&, std::uint64_t, int)> runs{"runs_of", usage};
  Slot<Training(const Protocol&, const Run&, const PreparedSplit&)> training{"training_of", usage};
  Slot<std::vector<Example>(const Training&, long, int, int)> batch{"batch_at", usage};
  Slot<double(const Schedule&, long)> rate{"rate_at", usage};
  Slot<Scores(const Protocol&, const Run&, const PreparedSplit&, const Refiner&)> score{
      "Scorer::as_trained", usage};
  Slot<std::optional<Scores>(const Protocol&, const Run&, const PreparedSplit&, const Refiner&)>
      score_averaged{"Scorer::averaged", usage};
  Slot<Cell(const Results&, const Row&, Metric)> cell{"cell_of", usage};
  Slot<bool(const Cell&, double, double)> matches{"matches_printed", usage};
  Slot<Interval(const SeedsByImages&, std::span<const std::int64_t>)> interval{
      "interval_over_seeds_and_patients", usage};
  Slot<Verdict(const Grounds&)> judge{"judge", usage};
  Slot<std::vector<JudgedConclusion>(const Results&)> conclusions{"judge_conclusions", usage};
  Slot<Study()> paper_profile{"paper_profile", usage};  // supplied by whoever reads profiles

  // Empty without LibTorch.
  Engine engine;
  Slot<Trajectory(const Training&)> train{"train", usage};
  Slot<Values(const RandomNetwork&, View)> network{"network", usage};
  Slot<Values(const RandomNetwork&, View, const Action&)> symmetrized{"symmetrize", usage};
  Slot<LossAndGradient(const RandomNetwork&, const Objective&, const std::vector<Example>&)> loss{
      "loss", usage};
  Slot<ProjectionWithGradient(const Problem&, const Execution&, View, View)> differentiate{
      "differentiate_projection", usage};
};

}  // namespace elipps::claims

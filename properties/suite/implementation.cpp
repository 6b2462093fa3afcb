#include "elipps/properties/suite/implementation.h"

#include <cmath>

#include "elipps/core/metrics/image_quality.h"
#include "elipps/core/symmetry/mask_design.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/projector.h"

namespace elipps::claims {
namespace {

#ifdef ELIPPS_WITH_TORCH
Execution moved(Execution execution, const Execution& place) {
  execution.device = place.device;
  execution.precision = place.precision;
  return execution;
}

// A new network's output layer and biases are zero, which would hide most faults.
Network build(const RandomNetwork& wanted, const Execution& place) {
  Network network(wanted.architecture, wanted.seed, moved(wanted.execution, place));
  NamedTensors weights = network.weights();
  for (auto& [name, tensor] : weights) {
    if (!name.starts_with("output") && !name.ends_with("bias")) continue;
    Random random(wanted.seed, name);
    for (float& value : tensor.values) value = static_cast<float>(random.uniform(0.1, 0.4));
  }
  network.set_weights(wanted.weights.empty() ? weights : wanted.weights);
  return network;
}

Image shaped(const RandomNetwork& wanted, View image) {
  const auto side = static_cast<int>(std::lround(std::sqrt(image.size())));
  return {wanted.image.value_or(ImageShape{side, side}), {image.begin(), image.end()}};
}

void bind_networks(Implementation& code, const Execution& place) {
  code.network.function = [place](const RandomNetwork& wanted, View image) {
    return build(wanted, place).apply(shaped(wanted, image)).values;
  };
  code.symmetrized.function = [place](const RandomNetwork& wanted, View image,
                                      const Action& group) {
    return build(wanted, place).apply_symmetrized(shaped(wanted, image), group).values;
  };
  code.loss.function = [place](const RandomNetwork& wanted, const Objective& objective,
                               const std::vector<Example>& examples) {
    Network network = build(wanted, place);
    Learner learner(network, objective);
    const double loss = learner.backpropagate(examples);
    return LossAndGradient{loss, learner.flat_gradient(), learner.gradient()};
  };
  code.train.function = [](const Training& plan) {
    Trajectory path;
    const TrainingResult result = train(plan, {.monitor = [&](const Model& model) {
                                          path.monitored.push_back(model.weights);
                                          return Values();
                                        }});
    for (const Snapshot& snapshot : result.history) path.losses.push_back(snapshot.loss);
    path.returned = result.weights;
    return path;
  };
  code.differentiate.function = [place](const Problem& problem, const Execution& execution,
                                        View image, View cotangent) {
    return differentiate_projection(problem, moved(execution, place), image, cotangent);
  };
}
#endif

// The run is fitted and scored as in a study, with `network` in the place of a trained one.
template <class Score>
auto scored_with(Score score) {
  return [score](const Protocol& protocol, const Run& run, const PreparedSplit& test,
                 const Refiner& network) {
    const auto load = [&](const Model& model, const Execution&) {
      return [form = model.averaged ? network.averaged : network.plain](const Image& image) {
        return Image{image.shape, form(image.values)};
      };
    };
    const TrainingContext context{
        .engine = {[](const auto&, const auto&) { return TrainingResult(); }, load}};
    Scorer scorer(protocol, run, test, context);
    return (scorer.*score)(fit_run(protocol, run, test, context).model);
  };
}

void bind_protocol(Implementation& code) {
  code.splits.function = [](const Protocol& protocol, const ImageSource& train,
                            const ImageSource& test) {
    return prepare_splits(protocol, train, test, 1);
  };
  code.rows.function = rows_of;
  code.runs.function = runs_of;
  code.training.function = training_of;
  code.batch.function = &Training::batch_at;
  code.rate.function = &Schedule::rate_at;
  code.score.function = scored_with(&Scorer::as_trained);
  code.score_averaged.function = scored_with(&Scorer::averaged);
  code.cell.function = cell_of;
  code.matches.function = matches_printed;
  code.interval.function = interval_over_seeds_and_patients;
  code.judge.function = judge;
  code.conclusions.function = judge_conclusions;
}

}  // namespace

Usage& slots_called() {
  thread_local Usage called;
  return called;
}

bool Implementation::has_networks() {
#ifdef ELIPPS_WITH_TORCH
  return true;
#else
  return false;
#endif
}

Implementation::Implementation() {
  generate_group.function = [](const Action& given) { return elipps::generate_group(given); };
  inverse.function = &SignedPermutation::inverse;
  orbits.function = elipps::orbits;
  stabilizer.function = elipps::stabilizer;
  coverage.function = elipps::coverage;
  frame_bounds.function = elipps::frame_bounds;
  stability_constant.function = elipps::stability_constant;
  design_weighted.function = smallest_weighted_mask;
  design_unweighted.function = smallest_unweighted_mask;

  image_action.function = d4_on_images;
  sinogram_action.function = d4_on_sinograms;
  project.function = [](const Geometry& scan, View x) { return Projector(scan).project(x); };
  adjoint.function = [](const Geometry& scan, View y) { return Projector(scan).adjoint(y); };
  fbp.function = [](const Geometry& scan, View y) { return Projector(scan).fbp(y); };
  extend.function = [](const Geometry& scan, const Sampling& sampling, View y) {
    return elipps::extend(scan, sampling, y);
  };
  initial.function = [](const Geometry& scan, const Sampling& sampling, double scale, View y) {
    const Input input{std::vector<float>(y.begin(), y.end()), scale};
    return kInitialImage.prepare({problem_of({scan, sampling})})(input, 1).values;
  };
  input_set.function = elipps::input_set;
  supervision_mask.function = elipps::supervision_mask;
  weighted_mask.function = weighted_supervision_mask;
  disc_mask.function = elipps::disc_mask;
  problem.function = draft_problem;
  start.function = [](const Model& model, View y) {
    return model.start->prepare(model)({Values(y.begin(), y.end())}, 1).values;
  };
  split.function = split_readings;
  supervision_loss.function = loss_on_supervision;
  evaluate.function = elipps::evaluate;

  draw_counts.function = [](const CountModel& model, double clean, std::size_t size,
                            Random& random) {
    std::vector<std::int64_t> counts(size);
    for (std::int64_t& count : counts) count = model.draw_count(clean, random);
    return counts;
  };
  line_integral.function = &CountModel::line_integral;
  approximate_bias.function = &CountModel::approximate_log_bias;
  exact_bias.function = &CountModel::exact_log_bias;
  acquire.function = elipps::acquire;

  value_range.function = elipps::value_range;
  psnr.function = elipps::psnr;
  ssim.function = elipps::ssim;
  bind_protocol(*this);
#ifdef ELIPPS_WITH_TORCH
  engine = libtorch_engine();
#endif
  run_networks_on({});
}

void Implementation::run_networks_on([[maybe_unused]] const Execution& place) {
#ifdef ELIPPS_WITH_TORCH
  bind_networks(*this, place);
#endif
}

}  // namespace elipps::claims

#include "elipps/core/training/fit.h"

#include <cmath>
#include <mutex>

#include "elipps/core/methods/pair_sample.h"
#include "elipps/core/methods/risk.h"
#include "elipps/core/methods/splitting.h"

namespace elipps {
namespace {

constexpr std::size_t kPairsForScale = 16;

// The factor with which the result of B fits the inputs best.
double gain_of_initial(const Model& model, const Pairs& pairs) {
  const Problem& problem = *model.problem;
  const StartMap initial = kInitialImage.prepare(model);
  double products = 0;
  double squares = 0;
  for (const std::size_t index : typical_pairs(pairs, kPairsForScale)) {
    const Input input = pairs.at(index, 0).input;
    const std::vector<double> measured = input.readings();
    const std::vector<double> again = problem.forward(initial(input, 1).values);
    for (std::size_t i = 0; i < again.size(); ++i) {
      products += again[i] * measured[i];
      squares += problem.input_set[i] * again[i] * again[i];
    }
  }
  return products > 0 ? products / squares : 1;
}

// About the largest value of an image, whatever the units.
double typical_image_value(const Model& model, const Pairs& pairs) {
  const Problem& problem = *model.problem;
  // A chest's longest line integral is about a third of its side times its densest value.
  if (problem.has_views && !problem.setup.forward) return 3 * pairs.scale / problem.image.columns;
  const StartMap initial = kInitialImage.prepare(model);
  double largest = 0;
  for (const std::size_t index : typical_pairs(pairs, kPairsForScale)) {
    for (const double value : initial(pairs.at(index, 0).input, 1).values) {
      largest = std::max(largest, std::abs(value));
    }
  }
  if (largest == 0) throw InputError("the inputs of the pairs give a blank B y");
  return largest;
}

using OrderOfEpoch = decltype(Pairs::order);

// Every step asks for the order of its epoch, and would otherwise shuffle all pairs anew.
OrderOfEpoch remembered_order(const Pairs& pairs, std::uint64_t seed) {
  struct Latest {
    std::mutex guard;
    std::optional<long> epoch;
    std::vector<std::size_t> visits;
  };
  return [order = pairs.order, count = pairs.count, seed,
          latest = std::make_shared<Latest>()](long epoch) {
    const std::lock_guard lock(latest->guard);
    if (latest->epoch != epoch)
      latest->visits = order ? order(epoch) : shuffled_examples(count, seed, epoch);
    latest->epoch = epoch;
    return latest->visits;
  };
}

Training training_for(const Model& model, Pairs pairs, const Method& method,
                      const FitSettings& settings) {
  const bool splits = method.learns_from == LearnsFrom::rest_of_input;
  if (splits) pairs = split_pairs(model.problem, pairs, settings.seed);
  const auto example = [at = pairs.at, start = model.start->prepare(model),
                        scale = model.image_scale](std::size_t index, long epoch) {
    Pair pair = at(index, epoch);
    return Example{start(pair.input, scale).values, std::move(pair.targets)};
  };
  return {.objective = {.problem = model.problem,
                        .weights = weights_of_targets(method, *model.problem),
                        .symmetrized = method.trains_averaged(),
                        .loss = method.loss,
                        .measurement_scale = pairs.scale / model.image_scale,
                        .masks_image = settings.masks_image,
                        .skips_gaps = splits,
                        .input_images = model.start->images},
          .optimizer = settings.optimizer,
          .schedule = settings.schedule,
          .seed = settings.seed,
          .examples = pairs.count,
          .example = example,
          .order = remembered_order(pairs, settings.seed),
          .fixed_examples = pairs.fixed,
          .costly_examples = model.start->costly,
          .model = model};
}

}  // namespace

Mask weights_of_targets(const Method& method, const Problem& problem) {
  if (method.learns_from == LearnsFrom::everything) return Mask(problem.measurements(), 1);
  return method.learns_from == LearnsFrom::rest_of_input ? problem.input_set : problem.supervision;
}

std::optional<Architecture> network_for(const Method& method, const Problem& problem,
                                        Architecture network) {
  if (method.network == nullptr) return std::nullopt;
  network.kind = method.network;
  network.channels = problem.image.channels;
  network.input_images = method.start->images;
  if (method.corrects_start) network.output = OutputForm::residual;
  return network;
}

Fitted fit(std::shared_ptr<const Problem> problem, const Pairs& pairs, const Method& method,
           FitSettings settings, const TrainingContext& context) {
  Model model{.problem = problem,
              .start = method.start,
              .network = network_for(method, *problem, settings.network),
              .weights = std::move(settings.first_weights),
              .averaged = method.averaging != Averaging::never,
              .measurement_scale = pairs.scale};
  if (settings.fits_gain && problem->initial_kind == InitialKind::matrix) {
    model.initial_gain = gain_of_initial(model, pairs);
  }
  std::optional<Tuning> tuning;
  if (method.start->choose != nullptr) {
    const auto heed_stop = [&] {
      // The ranks of a job must stop together, which they do at their first step.
      if (context.processes.size() > 1 || !context.stop_requested || !context.stop_requested())
        return;
      throw Interrupted(context.name + " stopped; the same command takes it up again");
    };
    tuning = Search(model, pairs, typical_image_value(model, pairs), context.execution.threads,
                    heed_stop)
                 .run();
    model.parameters = tuning->parameters;
  }
  if (!model.network) return {std::move(model), tuning};
  model.image_scale =
      settings.image_scale ? *settings.image_scale : typical_image_value(model, pairs);
  Training training = training_for(model, pairs, method, settings);
  if (settings.held_out.count > 0) {
    const HeldOutLosses losses = held_out_losses(
        model, settings.held_out, {loss_for_choosing(*problem)}, context.execution.threads);
    training.held_out_loss = [losses](const ImageMap& network) { return losses(network)[0]; };
  }
  TrainingResult trained = context.engine.train(training, context);
  model.weights = std::move(trained.weights);
  return {std::move(model), tuning, std::move(trained.history), trained.defect, trained.validation};
}

}  // namespace elipps

// The table of methods, `fit` and the starts. Networks stay in Python, which takes their steps.
#include "elipps/core/inspection/strays.h"
#include "elipps/core/methods/risk.h"
#include "elipps/core/training/feeder.h"
#include "elipps/core/training/fit.h"
#include "elipps/experiments/python/bindings/pairs.h"

namespace elipps::python {
namespace {

// A function is a user's own A as much as a matrix is, so its units need not be the scan's.
std::shared_ptr<const Problem> problem_to_fit(const BoundProblem& bound) {
  auto problem = std::make_shared<Problem>(bound.problem);
  if (bound.adjoint != Adjoint::exact) problem->setup.forward = std::make_shared<SparseMatrix>();
  return problem;
}

py::dict parts_of(const Method& method) {
  constexpr const char* kAveraging[] = {"never", "at_test_time", "always"};
  constexpr const char* kLearnsFrom[] = {"nothing", "supervision", "rest_of_input", "everything"};
  return py::dict(
      "name"_a = method.name, "start"_a = method.start->name,
      "start_images"_a = method.start->images,
      "network"_a = method.network != nullptr ? std::optional(method.network->name) : std::nullopt,
      "averaging"_a = kAveraging[static_cast<int>(method.averaging)],
      "learns_from"_a = kLearnsFrom[static_cast<int>(method.learns_from)],
      "loss"_a = method.loss.name, "corrects_start"_a = method.corrects_start,
      "reads_targets"_a = method.reads_targets());
}

const Start& start_named(const std::string& name) {
  for (const Method& method : named_methods()) {
    if (method.start->name == name) return *method.start;
  }
  throw InputError("no method has the start \"" + name + '"');
}

FitSettings settings_from(py::handle given) {
  const auto form = given.attr("output_form").cast<std::string>();
  const auto* place = std::ranges::find(kOutputForms, form);
  if (place == kOutputForms.end()) {
    throw InputError("output_form must be direct, residual or sigmoid, not \"" + form + '"');
  }
  FitSettings settings{.network = {.width = integer_at(given, "width"),
                                   .depth = integer_at(given, "depth"),
                                   .leak = number_at(given, "leak"),
                                   .output = static_cast<OutputForm>(place - kOutputForms.begin())},
                       .schedule = {.steps = integer_at(given, "steps"),
                                    .batch = static_cast<std::size_t>(integer_at(given, "batch")),
                                    .learning_rate = number_at(given, "learning_rate"),
                                    .warmup_steps = integer_at(given, "warmup_steps"),
                                    .cosine_decay = true},
                       .seed = given.attr("seed").cast<std::uint64_t>()};
  settings.network.validate();
  return settings;
}

Array<float> stacked(const PackedBatch& batch, FloatsOrDoubles PackedExample::*part) {
  std::vector<float> all;
  for (const auto& example : batch) {
    const auto& values = std::get<std::vector<float>>((*example).*part);
    all.insert(all.end(), values.begin(), values.end());
  }
  return array_of(std::move(all));
}

// The loop is on this side, so that Python never holds a reference into the training. The feeder's
// threads may call Python, so it lives without the GIL.
void train_in_python(py::handle learner, const Training& training, const TrainingContext& context) {
  const Objective& objective = training.objective;
  {
    const py::gil_scoped_acquire held;
    const Architecture network = training.model.network.value();
    learner.attr("begin")(
        "output"_a = kOutputForms.at(static_cast<std::size_t>(network.output)),
        "input_images"_a = objective.input_images, "symmetrized"_a = objective.symmetrized,
        "weights"_a = objective.weights, "loss"_a = objective.loss.name,
        "measurement_scale"_a = objective.measurement_scale, "skips_gaps"_a = objective.skips_gaps,
        "gradient_clip"_a = training.optimizer.gradient_clip,
        "weight_decay"_a = training.optimizer.weight_decay);
  }
  Feeder feeder(training, ExamplePacker(objective, /*double_precision=*/false),
                {.cache_bytes = default_cache_bytes(1), .threads = context.feed_thread_count()});
  for (long step = 0; step < training.schedule.steps; ++step) {
    const PackedBatch batch = feeder.next();
    const py::gil_scoped_acquire held;
    learner.attr("step")(stacked(batch, &PackedExample::input),
                         stacked(batch, &PackedExample::measured), training.schedule.rate_at(step));
  }
}

// The package has checked the arrays. `targets` is empty for a method that reads none.
py::dict fit_arrays(const BoundProblem& bound, std::span<const double> inputs,
                    std::span<const double> targets, double scale, py::handle dose,
                    const std::string& name, py::handle given, py::handle learner, int threads) {
  Pairs pairs = pairs_of(bound.problem, inputs, targets, scale);
  pairs.dose = dose_from(dose);
  const Method method =
      method_named(name).with(loss_named(given.attr("loss").cast<std::string>(), bound.problem));
  const FitSettings settings = settings_from(given);
  TrainingContext context{.name = "the fit", .execution = {.threads = threads}};
  context.stop_requested = [] {
    poll_interruption();
    return false;
  };
  context.engine.train = [learner](const Training& training, const TrainingContext& around) {
    train_in_python(learner, training, around);
    return TrainingResult();  // the learner keeps the weights
  };
  const Fitted fitted =
      without_gil([&] { return fit(problem_to_fit(bound), pairs, method, settings, context); });
  py::object tuning = py::none();
  if (const auto& found = fitted.tuning) {
    tuning = py::make_tuple(found->start, found->parameters, found->chosen_by, found->pairs,
                            found->loss);
  }
  const Model& model = fitted.model;
  return py::dict("start"_a = model.start->name, "parameters"_a = model.parameters,
                  "averaged"_a = model.averaged, "measurement_scale"_a = model.measurement_scale,
                  "image_scale"_a = model.image_scale, "initial_gain"_a = model.initial_gain,
                  "tuning"_a = tuning);
}

std::vector<double> start_images(const BoundProblem& bound, const std::string& name,
                                 const StartParameters& parameters, double initial_gain,
                                 std::span<const double> inputs, int threads) {
  const Model model{.problem = problem_to_fit(bound),
                    .start = &start_named(name),
                    .parameters = parameters,
                    .initial_gain = initial_gain};
  StartMap start;
  try {
    start = model.start->prepare(model);
  } catch (const std::out_of_range&) {
    throw InputError("the start \"" + name + "\" lacks one of its parameters");
  }
  const std::size_t size = bound.problem.measurements();
  const std::size_t values = model.start->images * bound.problem.image.values();
  const ArrayMap each = ArrayMap::of_vectors(size, values, [&](auto input) {
    return start({std::vector(input.begin(), input.end())}, 1).values;
  });
  return each(inputs, threads);
}

// The scale of the inputs, and what is to be said of the stray values that do not set it.
std::pair<double, std::string> scale_of(const BoundProblem& bound, std::span<const double> inputs) {
  const std::size_t size = bound.problem.measurements();
  Strays strays = Strays::in_measurements(bound.problem, inputs.size() / size);
  for (std::size_t first = 0; first < inputs.size(); first += size)
    strays.add(inputs.subspan(first, size));
  return {strays.largest(), strays.any() ? strays.description() : ""};
}

}  // namespace

void bind_methods(py::module_& module) {
  module.def("named_methods", [] {
    py::list methods;
    for (const Method& method : named_methods()) methods.append(parts_of(method));
    return methods;
  });
  module.def(
      "weights_of_targets",
      [](const std::string& method, const BoundProblem& bound) {
        return weights_of_targets(method_named(method), bound.problem);
      },
      "method"_a, "problem"_a);
  module.def(
      "usual_loss",
      [](const std::string& method, const BoundProblem& bound) {
        return usual_loss(method_named(method), bound.problem).name;
      },
      "method"_a, "problem"_a);
  module.def(
      "dose_of",
      [](const CountModel& counts, bool single_scan, double scale) {
        const Dose dose = dose_of({counts, single_scan}, scale);
        return std::pair(dose.photons, dose.attenuation);
      },
      "counts"_a, "single_scan"_a, "scale"_a);
  module.def("scale_of", scale_of, kWithoutGil, "problem"_a, "inputs"_a);
  module.def("fit", fit_arrays, "problem"_a, "inputs"_a, "targets"_a, "scale"_a, "dose"_a,
             "method"_a, "settings"_a, "learner"_a, "threads"_a);
  module.def("start_images", start_images, kWithoutGil, "problem"_a, "start"_a, "parameters"_a,
             "initial_gain"_a, "inputs"_a, "threads"_a);
}

}  // namespace elipps::python

// `evaluate`, on candidates that are Python's functions or arrays.
#include "elipps/core/methods/evaluation.h"

#include "elipps/experiments/python/bindings/pairs.h"

namespace elipps::python {
namespace {

// A name, a function from a stack of inputs to one of images or else such a stack, and how many of
// the pairs it was fitted to. The arrays keep their memory while the GIL is released.
using GivenCandidate = std::tuple<std::string, std::variant<py::function, Doubles>, std::size_t>;

ImageOfPair images_in(std::span<const double> stack, const ImageShape& shape) {
  return [=](std::size_t pair) {
    poll_interruption();
    return Image{shape, row_of(stack, pair, shape.values())};
  };
}

Reconstructor reconstructor_from(py::handle function, const ImageShape& shape) {
  return [map = operator_from(function), shape](std::span<const Input> inputs) {
    std::vector<double> stack;
    for (const Input& input : inputs) {
      const std::vector<double> readings = input.readings();
      stack.insert(stack.end(), readings.begin(), readings.end());
    }
    const std::vector<double> made = map(stack);
    std::vector<Image> images;
    images.reserve(inputs.size());
    for (std::size_t i = 0; i < inputs.size(); ++i)
      images.push_back({shape, row_of(made, i, shape.values())});
    return images;
  };
}

py::dict fields_of(const Evaluation& found) {
  py::list candidates;
  for (const Evaluation::Entry& one : found.candidates) {
    candidates.append(py::make_tuple(one.name, one.loss,
                                     py::tuple(py::cast(one.losses).attr("tolist")()),
                                     one.asymmetry, one.psnr, one.ssim));
  }
  py::list comparisons;
  for (const Evaluation::Comparison& one : found.comparisons) {
    comparisons.append(py::make_tuple(one.better, one.worse, one.difference.mean,
                                      one.difference.low, one.difference.high, one.tells_apart()));
  }
  return py::dict("loss"_a = found.loss, "pairs"_a = found.pairs, "objects"_a = found.objects,
                  "candidates"_a = candidates, "comparisons"_a = comparisons,
                  "warnings"_a = found.warnings, "limits"_a = found.limits);
}

// `truth` and `objects` may be empty.
py::dict evaluate_arrays(const BoundProblem& bound, std::span<const double> inputs,
                         std::span<const double> targets, double scale,
                         const std::vector<GivenCandidate>& given, std::span<const double> truth,
                         const std::vector<std::int64_t>& objects,
                         const std::optional<std::string>& loss) {
  const Problem& problem = bound.problem;
  Pairs pairs = pairs_of(problem, inputs, targets, scale);
  pairs.objects = objects;
  std::vector<Candidate> candidates;
  for (const auto& [name, source, known_pairs] : given) {
    Candidate candidate{.name = name, .known_pairs = known_pairs};
    if (const auto* stack = std::get_if<Doubles>(&source)) {
      candidate.stored = images_in(span_of(*stack), problem.image);
    } else {
      candidate.reconstruct = reconstructor_from(std::get<py::function>(source), problem.image);
    }
    candidates.push_back(std::move(candidate));
  }
  EvaluationSettings settings;
  if (loss) settings.loss = loss_named(*loss, problem);
  if (!truth.empty()) settings.truth = images_in(truth, problem.image);
  return fields_of(without_gil([&] { return evaluate(problem, pairs, candidates, settings); }));
}

}  // namespace

void bind_evaluation(py::module_& module) {
  module.def("evaluate", evaluate_arrays, "problem"_a, "inputs"_a, "targets"_a, "scale"_a,
             "candidates"_a, "truth"_a, "objects"_a, "loss"_a);
}

}  // namespace elipps::python

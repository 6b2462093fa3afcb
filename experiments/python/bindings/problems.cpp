// A problem from Python. The package has checked that all parts fit each other in size.
#include "elipps/experiments/python/bindings/problems.h"

#include "elipps/core/inspection/inspectable_beam.h"
#include "elipps/core/problems/named_generators.h"
#include "elipps/experiments/own_data/pairs/pair_conditions.h"
#include "elipps/experiments/own_data/setups/remedies.h"
#include "elipps/experiments/python/bindings/pairs.h"

namespace elipps::python {
namespace {

bool is_function(py::handle part) { return PyCallable_Check(part.ptr()) != 0; }

std::shared_ptr<const SparseMatrix> matrix_from(py::handle given) {
  if (given.is_none() || is_function(given)) return nullptr;
  const auto [rows, columns] = given.attr("shape").cast<std::pair<std::int32_t, std::int32_t>>();
  SparseMatrix matrix{rows, columns};
  const auto row = vector_of<std::int32_t>(given.attr("rows"));
  const auto column = vector_of<std::int32_t>(given.attr("columns"));
  const auto value = vector_of<double>(given.attr("values"));
  for (std::size_t i = 0; i < value.size(); ++i) {
    matrix.entries.push_back({row.at(i), column.at(i), value[i]});
  }
  return std::make_shared<const SparseMatrix>(std::move(matrix));
}

Mask mask_from(py::handle given) { return given.is_none() ? Mask() : vector_of<double>(given); }

ArrayMap map_from(py::handle function, std::size_t from, std::size_t to) {
  const Operator map = function.is_none() ? Operator() : operator_from(function);
  return ArrayMap::of_vectors(from, to, [=](auto vector) {
    if (!map)
      throw InputError("this needs the adjoint of the forward operator, but none was given");
    std::vector<double> result = map(std::vector<double>(vector.begin(), vector.end()));
    if (result.size() != to) throw InputError("an operator's result has the wrong size");
    return result;
  });
}

Setup setup_from(py::handle parts) {
  Setup setup{.sampling = sampling_from(parts.attr("sampling")),
              .sector = sector_named(parts.attr("sector").cast<std::string>()),
              .forward = matrix_from(parts.attr("forward")),
              .initial = matrix_from(parts.attr("initial")),
              .lists_all_elements = parts.attr("lists_all_elements").cast<bool>(),
              .support = mask_from(parts.attr("support")),
              .input_set = mask_from(parts.attr("input_set")),
              .supervision = mask_from(parts.attr("supervision")),
              .cgls_steps = integer_at(parts, "cgls_steps"),
              .tolerance = number_at(parts, "tolerance"),
              .named = parts.attr("named").cast<std::vector<std::string>>()};
  if (!parts.attr("scan").is_none()) setup.scan = scan_from(parts.attr("scan"));
  const auto axes = parts.attr("image_shape").cast<std::vector<int>>();
  if (!setup.scan && (axes.size() == 2 || axes.size() == 3)) {
    setup.image_shape = {axes.end()[-2], axes.back(), axes.size() == 3 ? axes[0] : 1};
  }
  if (!parts.attr("listed").is_none()) setup.listed = symmetry_from(parts.attr("listed"));
  return setup;
}

BoundProblem bound_problem(const py::object& parts) {
  const int pixels = integer_at(parts, "pixels");
  const int measurements = integer_at(parts, "measurements");
  const py::object forward = parts.attr("forward");
  const py::object adjoint = parts.attr("adjoint");
  const py::object initial = parts.attr("initial");
  const Setup setup = setup_from(parts);
  const bool is_code = is_function(forward);
  const ArrayMap there = is_code ? map_from(forward, pixels, measurements) : ArrayMap();
  const ArrayMap back = is_code ? map_from(adjoint, measurements, pixels) : ArrayMap();
  BoundProblem bound{parts, without_gil([&] {
                       for (const std::string& name : setup.named)
                         image_map(name, setup);  // throws for a bad name
                       return is_code ? draft_with_functions(
                                            setup, there, back,
                                            {std::size_t(measurements), std::size_t(pixels)})
                                      : draft_problem(setup);
                     })};
  if (is_code) bound.adjoint = adjoint.is_none() ? Adjoint::missing : Adjoint::claimed;
  Problem& problem = bound.problem;
  if (is_function(initial)) {
    problem.initial_kind = InitialKind::matrix;  // the kind of a user's own B
    problem.initial = reading_only(problem.input_set, map_from(initial, measurements, pixels));
  }
  return bound;
}

py::tuple report_fields(const CheckReport& report) {
  py::list conditions;
  for (const Condition& one : report.conditions) {
    conditions.append(py::make_tuple(one.id, one.statement, name_of(one.verdict), one.evidence,
                                     one.residual, one.witness, one.advice));
  }
  py::object coverage = py::none();
  if (const auto& facts = report.coverage) {
    coverage = py::make_tuple(facts->group_order, py::dict(py::cast(facts->histogram)),
                              facts->tight, facts->lower, facts->upper, facts->uncovered_count,
                              facts->uncovered_entries, facts->stability_constant);
  }
  return py::make_tuple(conditions, coverage, report.theorem, report.conclusion);
}

// The settings of a CT scan that a remedy may change.
py::dict beam_fields(const std::optional<Scan>& scan) {
  const auto fields_of = []<class Kind>(const Kind& kind) {
    if constexpr (requires { kind.angles; }) {
      return py::dict("angles"_a = kind.angles, "bins"_a = kind.bins,
                      "angle_offset"_a = kind.angle_offset,
                      "detector_offset"_a = kind.detector_offset);
    } else {
      return py::dict();
    }
  };
  return scan ? std::visit(fields_of, *scan) : py::dict();
}

// Of each: the fields of the report, and the parts of the changed problem.
py::list remedy_fields(const BoundProblem& bound) {
  py::list all;
  for (const ReadyRemedy& ready :
       without_gil([&] { return remedies_for(bound.problem, bound.adjoint); })) {
    const Remedy& remedy = ready.remedy;
    const Setup& setup = ready.setup;
    all.append(py::make_tuple(
        py::make_tuple(remedy.id, remedy.text, remedy.generators, remedy.group_order,
                       remedy.measurements, remedy.supervised, remedy.measured_twice, remedy.keys),
        py::dict("beam"_a = beam_fields(setup.scan), "stride"_a = setup.sampling.stride,
                 "sector"_a = name_of(setup.sector), "named"_a = setup.named,
                 "listed"_a =
                     setup.listed ? py::object(to_python(*setup.listed)) : py::object(py::none()),
                 "lists_all_elements"_a = setup.lists_all_elements,
                 "keeps_initial"_a = ready.keeps_initial, "support"_a = array_of(setup.support),
                 "input_set"_a = array_of(setup.input_set),
                 "supervision"_a = array_of(setup.supervision))));
  }
  return all;
}

// `objects` may be empty.
py::tuple check_pairs(const BoundProblem& bound, std::span<const double> inputs,
                      std::span<const double> targets, double scale,
                      const std::vector<std::int64_t>& objects, py::handle dose,
                      std::optional<double> deviation) {
  Pairs pairs = pairs_of(bound.problem, inputs, targets, scale);
  pairs.objects = objects;
  pairs.dose = dose_from(dose);
  return report_fields(without_gil([&] {
    return with_findings(check_problem(bound.problem, bound.adjoint),
                         test_pairs(bound.problem, pairs, deviation));
  }));
}

}  // namespace

void bind_problems(py::module_& module) {
  module.def("check_pairs", check_pairs, "problem"_a, "inputs"_a, "targets"_a, "scale"_a,
             "objects"_a, "dose"_a, "deviation"_a);
  module.def(
      "scan_shapes",
      [](py::handle scan) {
        const Modality modality = modality_of(scan_from(scan));
        return py::make_tuple(py::tuple(py::cast(modality.image.axes())),
                              py::tuple(py::cast(modality.measurement_shape)));
      },
      "scan"_a);
  py::class_<BoundProblem>(module, "Problem")
      .def(py::init(&bound_problem), "parts"_a)
      .def("maps",
           [](const BoundProblem& bound) {
             return std::tuple(bound.problem.forward, bound.problem.adjoint, bound.problem.initial);
           })
      .def("masks",
           [](const BoundProblem& bound) {
             return std::tuple(bound.problem.support, bound.problem.input_set,
                               bound.problem.supervision);
           })
      .def("group", [](const BoundProblem& bound) { return bound.problem.group; })
      .def("fault", [](const BoundProblem& bound) { return bound.problem.fault(); })
      .def("remedies", remedy_fields)
      .def(
          "layout_fault",
          [](const BoundProblem& bound, std::span<const double> input) {
            return transposition_of(bound.problem, input);
          },
          kWithoutGil, "input"_a)
      .def("check", [](const BoundProblem& bound) {
        return report_fields(
            without_gil([&] { return check_problem(bound.problem, bound.adjoint); }));
      });
}

}  // namespace elipps::python

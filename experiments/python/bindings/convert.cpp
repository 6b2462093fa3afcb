#include "elipps/experiments/python/bindings/convert.h"

namespace elipps::python {
namespace {

unsigned long main_thread = 0;

// Raises what Python's handler does, such as KeyboardInterrupt.
void heed_signals() {
  const py::gil_scoped_acquire held;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

template <class T>
T value_at(py::handle object, const char* name, const char* kind) {
  const py::object value = object.attr(name);
  try {
    return value.cast<T>();
  } catch (const py::cast_error&) {
    throw InputError(std::string(name) + " must be " + kind + ", not " +
                     py::repr(value).cast<std::string>());
  }
}

template <class Beam>
Beam beam_from(py::handle scan) {
  Beam beam{integer_at(scan, "image_size"), integer_at(scan, "angles"), integer_at(scan, "bins"),
            number_at(scan, "bin_spacing"), number_at(scan, "angle_offset")};
  beam.detector_offset = number_at(scan, "detector_offset");
  return beam;
}

}  // namespace

void note_main_thread() {
  const py::object thread = py::module_::import("threading").attr("main_thread")();
  main_thread = thread.attr("ident").cast<unsigned long>();
}

LongCall::LongCall()
    : watch_(PyThread_get_thread_ident() == main_thread ? heed_signals : nullptr) {}

int integer_at(py::handle object, const char* name) {
  return value_at<int>(object, name, "a whole number of 32 bits");
}

double number_at(py::handle object, const char* name) {
  return value_at<double>(object, name, "a number");
}

Scan scan_from(py::handle scan) {
  const auto kind = py::getattr(scan, "kind", py::str()).cast<std::string>();
  if (kind == "parallel_beam") return beam_from<Geometry>(scan);
  if (kind == "fan_beam") {
    auto geometry = beam_from<fan::Geometry>(scan);
    geometry.source_distance = number_at(scan, "source_distance");
    geometry.detector_distance = number_at(scan, "detector_distance");
    return geometry;
  }
  if (kind == "mri") {
    return MriScan{integer_at(scan, "rows"), integer_at(scan, "columns"),
                   integer_at(scan, "center_lines")};
  }
  if (kind == "inpainting") {
    return InpaintingScan{integer_at(scan, "rows"), integer_at(scan, "columns")};
  }
  throw py::type_error("expected a scan such as elipps.Geometry, not " +
                       py::repr(scan).cast<std::string>());
}

Sampling sampling_from(py::handle sampling) {
  if (!py::hasattr(sampling, "stride")) {
    throw py::type_error("expected an elipps.Sampling, not " +
                         py::repr(sampling).cast<std::string>());
  }
  const int stride = integer_at(sampling, "stride");
  if (stride < 1) throw InputError("stride must be at least 1, not " + std::to_string(stride));
  return {task_named(value_at<std::string>(sampling, "task", "text")), stride};
}

SignedPermutation permutation_from(py::handle permutation) {
  return SignedPermutation(vector_of<std::int32_t>(permutation.attr("sources")),
                           vector_of<std::int8_t>(permutation.attr("signs")));
}

Action action_from(py::handle action) {
  std::vector<SignedPermutation> elements;
  for (const py::handle element : action.attr("elements")) {
    elements.push_back(permutation_from(element));
  }
  return Action(std::move(elements), action.attr("names").cast<std::vector<std::string>>());
}

Symmetry symmetry_from(py::handle symmetry) {
  Symmetry both{action_from(symmetry.attr("images")), action_from(symmetry.attr("measurements"))};
  if (both.images.order() != both.measurements.order()) {
    throw InputError("the two actions differ in order");
  }
  return both;
}

CountModel count_model_from(py::handle model) {
  const CountModel counts{number_at(model, "photons"), number_at(model, "attenuation")};
  counts.validate();
  return counts;
}

Probe probe_from(py::handle fields) {
  const auto [vectors, seed, tolerance] = fields.cast<std::tuple<int, std::uint64_t, double>>();
  return {vectors, seed, tolerance};
}

ArrayLayout array_layout_from(py::handle fields) {
  const auto [shape, is_complex] = fields.cast<std::pair<Shape, bool>>();
  return {shape, is_complex};
}

MapLayout map_layout_from(py::handle pair) {
  const auto [input, output] = pair.cast<std::pair<py::object, py::object>>();
  return {array_layout_from(input), array_layout_from(output)};
}

py::tuple to_python(const SignedPermutation& permutation) {
  return py::make_tuple(array_of(permutation.sources()), array_of(permutation.signs()));
}

py::tuple to_python(const Action& action) {
  py::list elements;
  py::list names;
  for (std::size_t l = 0; l < action.order(); ++l) {
    elements.append(action[l]);
    names.append(action.name(l));
  }
  return py::make_tuple(elements, names);
}

py::tuple to_python(const Symmetry& symmetry) {
  return py::make_tuple(symmetry.images, symmetry.measurements);
}

py::tuple to_python(const Finding& finding) {
  const Check& check = finding.check;
  return py::make_tuple(check.residual, check.tolerance, check.witness, finding.cause, check.caveat,
                        check.vacuous);
}

Operator operator_from(py::handle function) {
  return [function](std::span<const double> vector) {
    const py::gil_scoped_acquire held;
    return vector_of<double>(function(std::vector(vector.begin(), vector.end())));
  };
}

}  // namespace elipps::python

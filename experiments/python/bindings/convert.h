// Between Python's values and the library's. The package keeps its values in plain Python classes,
// which pickle and compare by themselves, and passes arrays flat. Shapes are its business.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>
#include <span>
#include <vector>

#include "elipps/core/interruption.h"
#include "elipps/core/problems/setup.h"
#include "elipps/core/tomography/count_model.h"
#include "elipps/properties/findings.h"

namespace elipps::python {

namespace py = pybind11;
using py::literals::operator""_a;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Doubles = Array<double>;

template <class T>
std::span<const T> span_of(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::vector<T> vector_of(py::handle values) {
  const auto array = values.cast<Array<T>>();
  return {array.data(), array.data() + array.size()};
}

// Takes over the vector's memory.
template <class T>
Array<T> array_of(std::vector<T> values) {
  auto* kept = new std::vector<T>(std::move(values));
  const py::capsule owner(kept, [](void* vector) { delete static_cast<std::vector<T>*>(vector); });
  return Array<T>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

// Only that thread sees a signal, so the others need not take the GIL to ask for one.
void note_main_thread();

// While it lives, other threads may run Python, and a signal may end the work.
class LongCall {
 public:
  LongCall();

 private:
  InterruptionWatch watch_;
  py::gil_scoped_release released_;
};

// For a bound function that touches no Python object: its arguments are converted before it runs.
inline constexpr py::call_guard<LongCall> kWithoutGil;

// `work` must touch no Python object.
template <class Work>
auto without_gil(Work work) {
  const LongCall call;
  return work();
}

// Each throws InputError, naming the attribute, if it holds something else.
int integer_at(py::handle object, const char* name);
double number_at(py::handle object, const char* name);

Scan scan_from(py::handle scan);
Sampling sampling_from(py::handle sampling);
SignedPermutation permutation_from(py::handle permutation);
Action action_from(py::handle action);
Symmetry symmetry_from(py::handle symmetry);
CountModel count_model_from(py::handle model);
Probe probe_from(py::handle fields);
ArrayLayout array_layout_from(py::handle fields);  // shape, is_complex
MapLayout map_layout_from(py::handle pair);

py::tuple to_python(const SignedPermutation& permutation);  // sources, signs
py::tuple to_python(const Action& action);                  // elements, names
py::tuple to_python(const Symmetry& symmetry);              // images, measurements
py::tuple to_python(const Finding& finding);                // the fields of elipps.Check
inline Doubles to_python(std::vector<double> values) { return array_of(std::move(values)); }

// Takes the GIL for each call. It holds no reference, so `function` must outlive it.
Operator operator_from(py::handle function);

// Lets bound functions take a T through `from`, and return one through `to_python`.
template <class T, auto from = nullptr>
class Converted {
 public:
  static constexpr auto name = py::detail::const_name("object");
  template <class>
  using cast_op_type = const T&;

  bool load(py::handle given, bool /*convert*/) {
    try {
      value_.emplace(from(given));
    } catch (const py::cast_error&) {
      return false;  // a TypeError
    }
    return true;
  }
  operator const T&() const { return value_.value(); }

  static py::handle cast(T value, py::return_value_policy /*policy*/, py::handle /*parent*/) {
    return to_python(std::move(value)).release();
  }

 private:
  std::optional<T> value_;
};

void bind_tomography(py::module_& module);
void bind_noise(py::module_& module);
void bind_problems(py::module_& module);
void bind_methods(py::module_& module);
void bind_evaluation(py::module_& module);

}  // namespace elipps::python

namespace pybind11::detail {

#define ELIPPS_CONVERT(Type, from) \
  template <>                      \
  struct type_caster<elipps::Type> \
      : elipps::python::Converted<elipps::Type, elipps::python::from> {}
ELIPPS_CONVERT(Sampling, sampling_from);
ELIPPS_CONVERT(SignedPermutation, permutation_from);
ELIPPS_CONVERT(Action, action_from);
ELIPPS_CONVERT(Symmetry, symmetry_from);
ELIPPS_CONVERT(CountModel, count_model_from);
ELIPPS_CONVERT(Probe, probe_from);
ELIPPS_CONVERT(ArrayLayout, array_layout_from);
ELIPPS_CONVERT(MapLayout, map_layout_from);
ELIPPS_CONVERT(Operator, operator_from);
#undef ELIPPS_CONVERT

template <>
struct type_caster<elipps::Finding> : elipps::python::Converted<elipps::Finding> {};
template <>
struct type_caster<std::vector<double>> : elipps::python::Converted<std::vector<double>> {};

template <>
struct type_caster<std::span<const double>> : pyobject_caster<elipps::python::Doubles> {
  template <class>
  using cast_op_type = std::span<const double>;
  operator std::span<const double>() const { return elipps::python::span_of(value); }
};

}  // namespace pybind11::detail

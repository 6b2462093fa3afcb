#include "elipps/core/problems/modality.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/fan/projector.h"
#include "elipps/core/tomography/fan/sampling.h"
#include "elipps/core/tomography/plain_projector.h"
#include "elipps/core/tomography/projector.h"
#include "elipps/core/tomography/ramp.h"
#include "elipps/experiments/python/bindings/convert.h"

namespace elipps::python {
namespace {

// Calls `function` without the GIL, on a valid parallel or fan beam. The functions of the
// geometry's own namespace are then found by their arguments.
template <class Function>
auto on_beam(py::handle geometry, Function function) {
  const Scan scan = scan_from(geometry);
  const auto validated = [&](const auto& beam) {
    beam.validate();
    return without_gil([&] { return function(beam); });
  };
  if (const auto* parallel = std::get_if<Geometry>(&scan)) return validated(*parallel);
  if (const auto* fan_beam = std::get_if<fan::Geometry>(&scan)) return validated(*fan_beam);
  throw py::type_error("this needs the geometry of a CT scan; elipps.Problem takes any scan");
}

using ThreeMaps = std::tuple<ArrayMap, ArrayMap, ArrayMap>;

template <class Beam>
ThreeMaps maps_of(const Beam& beam) {
  return {ArrayMap::of_stacks([beam](auto images, int) { return beam.project(images); }),
          ArrayMap::of_stacks([beam](auto sinograms, int) { return beam.adjoint(sinograms); }),
          ArrayMap::of_stacks([beam](auto sinograms, int) { return beam.fbp(sinograms); })};
}

ThreeMaps projector_maps(const Geometry& geometry, int threads) {
  return maps_of(Projector(geometry, threads));
}

ThreeMaps projector_maps(const fan::Geometry& geometry, int threads) {
  return maps_of(fan::Projector(geometry, threads));
}

ThreeMaps plain_maps(py::handle given) {
  const Scan scan = scan_from(given);
  if (!std::holds_alternative<Geometry>(scan)) {
    throw py::type_error("the plain projector needs a parallel beam");
  }
  const Geometry geometry = std::get<Geometry>(scan);
  const auto plain = [&](decltype(&plain_project) function, std::size_t from, std::size_t to) {
    return ArrayMap::of_vectors(from, to, [=](auto vector) {
      return function(geometry, std::vector<double>(vector.begin(), vector.end()));
    });
  };
  return {plain(plain_project, geometry.pixels(), geometry.measurements()),
          plain(plain_adjoint, geometry.measurements(), geometry.pixels()),
          plain(plain_fbp, geometry.measurements(), geometry.pixels())};
}

template <class T>
py::array applied(const ArrayMap& map, const Array<T>& stack, int threads) {
  return array_of(without_gil([&] { return map(span_of(stack), threads); }));
}

void bind_operators(py::module_& module) {
  py::class_<ArrayMap>(module, "ArrayMap")
      .def(
          "__call__",
          [](const ArrayMap& map, const py::array& stack, int threads) {
            return py::isinstance<py::array_t<float>>(stack) ? applied<float>(map, stack, threads)
                                                             : applied<double>(map, stack, threads);
          },
          "stack"_a, "threads"_a);
  module.def(
      "projector",
      [](py::handle geometry, int threads) {
        return on_beam(geometry, [&](const auto& beam) { return projector_maps(beam, threads); });
      },
      "geometry"_a, "threads"_a);
  module.def("plain_projector", plain_maps, "geometry"_a);
  module.def(
      "extension",
      [](py::handle geometry, const Sampling& sampling) {
        return on_beam(geometry, [&](const auto& beam) {
          require_invariant_lattice(beam, sampling);
          return ArrayMap::of_vectors(beam.measurements(), beam.measurements(), [=](auto sinogram) {
            return extend(beam, sampling, sinogram);
          });
        });
      },
      "geometry"_a, "sampling"_a);
  module.def("ram_lak", ram_lak, "lag"_a);
}

void bind_scans(py::module_& module) {
  module.def(
      "validate_geometry",
      [](py::handle geometry) { on_beam(geometry, [](const auto&) { return 0; }); }, "geometry"_a);
  module.def(
      "validate_sampling", [](const Sampling&) {}, "sampling"_a);
  module.def(
      "covering_spacing",
      [](py::handle geometry) {
        return fan::covering_spacing(std::get<fan::Geometry>(scan_from(geometry)));
      },
      "geometry"_a);
  module.def("usual_center_lines", MriScan::usual_center_lines, "rows"_a);
  module.def("d4_on_images", d4_on_images, kWithoutGil, "image_size"_a);
  module.def(
      "d4_on_sinograms",
      [](py::handle geometry) {
        return on_beam(geometry, [](const auto& beam) { return d4_on_sinograms(beam); });
      },
      "geometry"_a);
  module.def(
      "input_set",
      [](py::handle geometry, const Sampling& sampling) {
        return on_beam(geometry, [&](const auto& beam) { return input_set(beam, sampling); });
      },
      "geometry"_a, "sampling"_a);
  module.def(
      "supervision_mask",
      [](py::handle geometry, bool weighted) {
        return on_beam(geometry, [&](const auto& beam) {
          return weighted ? weighted_supervision_mask(beam) : supervision_mask(beam);
        });
      },
      "geometry"_a, "weighted"_a);
  module.def("disc_mask", disc_mask, "image_size"_a);
}

}  // namespace

void bind_tomography(py::module_& module) {
  bind_operators(module);
  bind_scans(module);
}

}  // namespace elipps::python

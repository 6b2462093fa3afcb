#include "elipps/core/memory.h"
#include "elipps/core/metrics/image_quality.h"
#include "elipps/core/printable.h"
#include "elipps/core/symmetry/mask_design.h"
#include "elipps/experiments/python/bindings/convert.h"
#include "elipps/properties/setup_check.h"

namespace elipps::python {
namespace {

void bind_groups(py::module_& module) {
  module.def(
      "validate_permutation", [](const SignedPermutation&) {}, "map"_a);
  module.def(
      "inverse", [](const SignedPermutation& map) { return map.inverse(); }, "map"_a);
  module.def("product", std::multiplies<SignedPermutation>(), "second"_a, "first"_a);
  module.def(
      "action_names", [](const Action& action) { return py::list(to_python(action)[1]); },
      "action"_a);
  module.def("generate_group", py::overload_cast<const Action&, std::size_t>(generate_group),
             kWithoutGil, "generators"_a, "max_order"_a);
  module.def("generate_symmetry", py::overload_cast<const Symmetry&, std::size_t>(generate_group),
             kWithoutGil, "generators"_a, "max_order"_a);
  module.def("missing_product", missing_product, kWithoutGil, "action"_a);
  module.def("orbits", orbits, kWithoutGil, "action"_a);
  module.def("stabilizer", stabilizer, "action"_a, "coordinate"_a);
}

void bind_coverage(py::module_& module) {
  module.def("coverage", coverage, kWithoutGil, "action"_a, "mask"_a);
  module.def(
      "frame_bounds",
      [](std::span<const double> counts) {
        const FrameBounds bounds = frame_bounds(counts);
        return py::make_tuple(bounds.lower, bounds.upper, bounds.uncovered, bounds.tight);
      },
      "coverage"_a);
  module.def(
      "stability_constant",
      [](const Action& action, double lower) {
        return stability_constant(action, {.lower = lower});
      },
      "action"_a, "lower"_a);
  module.def("smallest_weighted_mask", smallest_weighted_mask, kWithoutGil, "action"_a);
  module.def("smallest_unweighted_mask", smallest_unweighted_mask, kWithoutGil, "action"_a);
}

void bind_metrics(py::module_& module) {
  module.def("value_range", value_range, "image"_a);
  module.def("psnr", psnr, kWithoutGil, "truth"_a, "image"_a, "range"_a);
  module.def("ssim", ssim, kWithoutGil, "truth"_a, "image"_a, "columns"_a, "range"_a);
}

void bind_laws(py::module_& module) {
  module.def("check_equal", diagnose_equal, kWithoutGil, "found"_a, "expected"_a, "tolerance"_a,
             "layout"_a);
  module.def(
      "check_closure", [](const Action& action) { return Finding{check_closure(action)}; },
      kWithoutGil, "action"_a);
  module.def(
      "check_joint_closure",
      [](const Symmetry& family) { return Finding{check_joint_closure(family)}; }, kWithoutGil,
      "family"_a);
  module.def("check_invariant_set", diagnose_invariant_set, kWithoutGil, "action"_a, "mask"_a,
             "layout"_a);
  module.def("check_tight_coverage", diagnose_tight_coverage, kWithoutGil, "action"_a, "mask"_a,
             "layout"_a);
  module.def("check_linearity", diagnose_linearity, kWithoutGil, "map"_a, "dimension"_a, "probe"_a,
             "layout"_a);
  module.def("check_adjoint", diagnose_adjoint, kWithoutGil, "forward"_a, "adjoint"_a,
             "dimension"_a, "probe"_a, "layout"_a);
  module.def("check_intertwining", diagnose_intertwining, kWithoutGil, "map"_a, "source"_a,
             "target"_a, "probe"_a, "layout"_a);
  module.def(
      "place", [](const ArrayLayout& layout, std::size_t entry) { return layout.place(entry); },
      "layout"_a, "entry"_a);
  module.def("printable", printable, "text"_a);
  module.def("tells_of_shortage", tells_of_shortage, "message"_a);
  module.attr("no_theorem") = kNoTheorem;
  module.def("theorem_title", theorem_title, "label"_a);
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.doc() = "The C++ library on flat arrays. Use it through the package elipps.";
  module.attr("version") = ELIPPS_VERSION;
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const InputError& error) {
      PyErr_SetString(PyExc_ValueError, printable(error.what()).c_str());
    } catch (const std::bad_alloc& error) {
      PyErr_SetString(PyExc_MemoryError, describe_shortage(error).c_str());
    } catch (const std::system_error& error) {
      if (!is_shortage(error)) throw;
      PyErr_SetString(PyExc_MemoryError, describe_shortage(error).c_str());
    }
  });
  note_main_thread();
  bind_groups(module);
  bind_coverage(module);
  bind_tomography(module);
  bind_noise(module);
  bind_metrics(module);
  bind_laws(module);
  bind_problems(module);
  bind_methods(module);
  bind_evaluation(module);
}

}  // namespace elipps::python

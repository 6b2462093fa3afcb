#include <fmt/format.h>

#include <cstring>
#include <mutex>
#include <type_traits>

#include "elipps/experiments/python/bindings/convert.h"

namespace elipps::python {
namespace {

// Draws happen without the GIL, so threads that share a stream take turns.
class SharedRandom {
 public:
  SharedRandom(std::uint64_t seed, const std::string& purpose) : random_(seed, purpose) {}

  template <class Draw>
  auto with(Draw draw) {
    const std::lock_guard turn(guard_);
    return draw(random_);
  }

 private:
  Random random_;
  std::recursive_mutex guard_;  // a signal's handler may pickle a stream in mid-draw
};

// The engine's bytes, and its next draw, which shows whether another C++ library reads them alike.
py::tuple position_of(SharedRandom& stream) {
  static_assert(std::is_trivially_copyable_v<Random>);
  Random copy =
      without_gil([&] { return stream.with([](const Random& random) { return random; }); });
  std::string state(sizeof copy, '\0');
  std::memcpy(state.data(), &copy, sizeof copy);
  return py::make_tuple(py::bytes(state), copy.bits());
}

std::unique_ptr<SharedRandom> random_at(const std::string& state, std::uint64_t next_bits) {
  auto stream = std::make_unique<SharedRandom>(0, "");
  stream->with([&](Random& random) {
    if (state.size() == sizeof random) std::memcpy(&random, state.data(), sizeof random);
    if (state.size() != sizeof random || Random(random).bits() != next_bits) {
      throw InputError("this Random is damaged, or was pickled on another kind of system");
    }
  });
  return stream;
}

LogTransform transform_named(const std::string& name) {
  if (name == "clipped") return LogTransform::clipped;
  if (name == "bias_corrected") return LogTransform::bias_corrected;
  throw InputError(R"(the transform must be "clipped" or "bias_corrected", not ")" + name + '"');
}

// The exact bias sums a series whose length grows with the count.
double countable(const CountModel& model, double line_integral) {
  constexpr double kMostPhotons = 1e12;
  if (model.expected_count(line_integral) <= kMostPhotons) return line_integral;
  throw InputError(fmt::format("a line integral of {} gives no count of up to {} photons",
                               line_integral, kMostPhotons));
}

// The results have the shape of `values`.
template <class T, class Function>
py::array each_of(const Array<T>& values, Function function) {
  return array_of(without_gil([&] {
           std::vector<decltype(function(T()))> results;
           results.reserve(values.size());
           for (const T value : span_of(values)) {
             if (results.size() % 64 == 0) poll_interruption();
             results.push_back(function(value));
           }
           return results;
         }))
      .reshape(std::vector(values.shape(), values.shape() + values.ndim()));
}

void bind_count_model(py::module_& module) {
  module.def(
      "validate_count_model", [](const CountModel&) {}, "model"_a);
  module.def(
      "expected_count",
      [](const CountModel& model, const Doubles& line_integrals) {
        return each_of(line_integrals, [&](double value) { return model.expected_count(value); });
      },
      "model"_a, "line_integrals"_a);
  module.def(
      "line_integral",
      [](const CountModel& model, const Array<std::int64_t>& counts, const std::string& name) {
        const LogTransform transform = transform_named(name);
        return each_of(counts,
                       [&](std::int64_t count) { return model.line_integral(count, transform); });
      },
      "model"_a, "counts"_a, "transform"_a);
  module.def(
      "approximate_log_bias",
      [](const CountModel& model, const Doubles& line_integrals) {
        return each_of(line_integrals,
                       [&](double value) { return model.approximate_log_bias(value); });
      },
      "model"_a, "line_integrals"_a);
  module.def(
      "exact_log_bias",
      [](const CountModel& model, const Doubles& line_integrals, const std::string& name) {
        const LogTransform transform = transform_named(name);
        return each_of(line_integrals, [&](double value) {
          return model.exact_log_bias(countable(model, value), transform);
        });
      },
      "model"_a, "line_integrals"_a, "transform"_a);
}

void bind_draws(py::module_& module) {
  py::class_<SharedRandom>(module, "Random",
                           "A stream of random numbers: one for each seed and purpose, as in C++. "
                           "A copy or a pickle goes on from the same position.")
      .def(py::init<std::uint64_t, const std::string&>(), "seed"_a, "purpose"_a = "");
  module.def("position_of", position_of, "random"_a);
  module.def("random_at", random_at, "state"_a, "next_bits"_a);
  module.def(
      "draw_count",
      [](const CountModel& model, const Doubles& line_integrals, SharedRandom& stream) {
        return each_of(line_integrals, [&](double value) {
          return stream.with([&](Random& random) { return model.draw_count(value, random); });
        });
      },
      "model"_a, "line_integrals"_a, "random"_a);
  module.def(
      "first_of_thinned",
      [](const Array<std::int64_t>& counts, SharedRandom& stream) {
        return each_of(counts, [&](std::int64_t count) {
          return stream.with([&](Random& random) { return thin(count, random).first; });
        });
      },
      "counts"_a, "random"_a);
  module.def(
      "acquire",
      [](py::handle given, const Array<float>& clean, std::span<const double> input_set,
         std::span<const double> supervision, SharedRandom& stream) {
        const Acquisition acquisition{count_model_from(given.attr("counts")),
                                      py::bool_(given.attr("single_scan")),
                                      transform_named(py::str(given.attr("target_transform")))};
        NoisyPair pair = without_gil([&] {
          return stream.with([&](Random& random) {
            return acquire(acquisition, span_of(clean), input_set, supervision, random);
          });
        });
        return py::make_tuple(array_of(std::move(pair.input)), array_of(std::move(pair.target)));
      },
      "acquisition"_a, "clean"_a, "input_set"_a, "supervision"_a, "random"_a);
}

}  // namespace

void bind_noise(py::module_& module) {
  bind_count_model(module);
  bind_draws(module);
}

}  // namespace elipps::python

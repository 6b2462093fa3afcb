// What a method is fitted to: pairs (y_I, y_S), whether they are simulated or read from files.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <variant>
#include <vector>

#include "elipps/core/tomography/count_model.h"

namespace elipps {

using FloatsOrDoubles = std::variant<std::vector<float>, std::vector<double>>;

// y_I = unit · values, in the problem's measurement shape and zero outside I. B runs in the
// precision of the values.
struct Input {
  FloatsOrDoubles values;
  double unit = 1;

  std::vector<double> readings() const {
    std::vector<double> all = std::visit(
        [](const auto& stored) { return std::vector<double>(stored.begin(), stored.end()); },
        values);
    for (double& reading : all) reading *= unit;
    return all;
  }
};

// A measurement of the object in position ℓ of the group.
struct Target {
  std::size_t element = 0;           // ℓ
  std::vector<double> measurements;  // read only where the loss has a weight
};

struct Pair {
  Input input;
  std::vector<Target> targets;
};

// A reading y stands for photons · exp(−attenuation · y) counted photons.
struct Dose {
  double photons = 0;
  double attenuation = 0;  // per unit of the readings

  // No ray brings more than the open beam, and the logarithm is taken of at least one photon.
  double inverse_variance(double reading) const {
    const double count =
        std::min(photons, std::max(1.0, photons * std::exp(-attenuation * reading)));
    return count * attenuation * attenuation;
  }
};

// The dose of a scan whose measurements were divided by `scale` for the count model.
inline Dose dose_of(const Acquisition& acquisition, double scale) {
  const CountModel counts =
      acquisition.single_scan ? acquisition.counts.halved() : acquisition.counts;
  return {counts.photons, counts.attenuation / scale};
}

struct Pairs {
  std::size_t count = 0;
  std::function<Pair(std::size_t index, long epoch)> at;  // safe to call from any thread
  double scale = 1;   // the size of the largest measurement; the targets come divided by it
  bool fixed = true;  // every epoch has the same pairs
  // The pairs of an epoch, in the order of use. Without it, they are shuffled.
  std::function<std::vector<std::size_t>(long epoch)> order;
  std::optional<Dose> dose;  // of the inputs, if they are counts and it is known
  // Pairs with one id show one object, so they are not independent. Empty if that is not known.
  std::vector<std::int64_t> objects;

  Pairs only(const std::vector<std::size_t>& indices) const {
    Pairs part{
        .count = indices.size(),
        .at = [at = at, indices](std::size_t i, long epoch) { return at(indices[i], epoch); },
        .scale = scale,
        .fixed = fixed,
        .dose = dose};
    for (std::size_t i = 0; i < indices.size() && !objects.empty(); ++i)
      part.objects.push_back(objects[indices[i]]);
    return part;
  }
};

}  // namespace elipps

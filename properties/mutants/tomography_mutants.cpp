#include <algorithm>
#include <cmath>

#include "elipps/core/tomography/projector.h"
#include "elipps/properties/mutants/mutant.h"

namespace elipps::claims {
namespace {

// Moves each row of a matrix to the right by a part of one entry.
Values shifted(Values values, int columns, double part) {
  for (std::size_t i = values.size(); i-- > 0;) {
    values[i] += part * ((i % columns == 0 ? 0 : values[i - 1]) - values[i]);
  }
  return values;
}

// Replaces each entry by edit(view, bin, value).
template <class Edit>
Values edited(Values values, int bins, Edit edit) {
  for (int i = 0; i < static_cast<int>(values.size()); ++i) {
    values[i] = edit(i / bins, i % bins, values[i]);
  }
  return values;
}

std::vector<Mutant> operator_mutants() {
  using Code = Implementation;
  return {
      mutant("half-pixel-centre", "The image's centre is at n/2, not (n - 1)/2.", &Code::project,
             [](const auto& sound, const Geometry& scan, View image) {
               return sound(scan, shifted({image.begin(), image.end()}, scan.image_size, 0.5));
             }),
      mutant("y-points-down", "The projector takes y to grow with the row.", &Code::project,
             [](const auto& sound, const Geometry& scan, View image) {
               const int n = scan.image_size;
               return sound(scan, edited(Values(image.size()), n, [&](int row, int column, double) {
                              return image[(n - 1 - row) * n + column];
                            }));
             }),
      mutant("no-path-length", "Each crossed row counts 1, however slanted the ray.",
             &Code::project,
             [](const auto& sound, const Geometry& scan, View image) {
               return edited(sound(scan, image), scan.bins, [&](int view, int, double value) {
                 const double angle = scan.angle(view);
                 return value * std::max(std::abs(std::cos(angle)), std::abs(std::sin(angle)));
               });
             }),
      mutant(
          "fbp-for-adjoint", "The filtered backprojection stands in for the adjoint.",
          &Code::adjoint,
          [](const auto&, const Geometry& scan, View data) { return Projector(scan).fbp(data); }),
      mutant("unmatched-adjoint", "The backprojection is off by a hundredth of a bin.",
             &Code::adjoint,
             [](const auto& sound, const Geometry& scan, View data) {
               return sound(scan, shifted({data.begin(), data.end()}, scan.bins, 0.01));
             }),
      mutant("fbp-over-full-turn", "FBP weights each view by 2π/N.", &Code::fbp,
             [](const auto& sound, const Geometry& scan, View data) {
               return scaled(sound(scan, data), 2);
             }),
      mutant("filter-off-centre", "The ramp filter is centred one bin to the side.", &Code::fbp,
             [](const auto& sound, const Geometry& scan, View data) {
               return sound(scan, shifted({data.begin(), data.end()}, scan.bins, 1));
             }),
      mutant(
          "wrap-without-reversal", "E wraps to view 0 without reversing the detector.",
          &Code::extend,
          [](const auto& sound, const Geometry& scan, const Sampling& sampling, View data) {
            const int last = scan.angles - sampling.stride;
            return edited(sound(scan, sampling, data), scan.bins, [&](int view, int bin, double y) {
              if (sampling.task != Task::sparse || view <= last) return y;
              return y + (data[bin] - data[scan.bins - 1 - bin]) * (view - last) / sampling.stride;
            });
          }),
      mutant("repeat-for-interpolation", "E repeats the previous kept bin.", &Code::extend,
             [](const auto& sound, const Geometry& scan, const Sampling& sampling, View data) {
               return edited(sound(scan, sampling, data), scan.bins,
                             [&](int view, int bin, double y) {
                               return sampling.task == Task::sparse
                                          ? y
                                          : data[view * scan.bins + bin - bin % sampling.stride];
                             });
             }),
      mutant("normalisation-not-undone", "B_I forgets to multiply by the sinogram's maximum.",
             &Code::initial,
             [](const auto& sound, const Geometry& scan, const Sampling& sampling, double,
                View data) { return sound(scan, sampling, 1, data); }),
      mutant("last-view-left-out", "The initial reconstruction stops one view early.",
             &Code::initial,
             [](const auto& sound, const Geometry& scan, const Sampling& sampling, double scale,
                View data) {
               Values shortened(data.begin(), data.end() - scan.bins);
               shortened.resize(data.size());
               return sound(scan, sampling, scale, shortened);
             }),
      mutant(
          "zero-filling", "B_I reconstructs from zeros in the gaps.", &Code::initial,
          [](const auto&, const Geometry& scan, const Sampling& sampling, double scale, View data) {
            Values kept = input_set(scan, sampling);
            for (std::size_t i = 0; i < kept.size(); ++i) kept[i] *= scale * data[i];
            return Projector(scan).fbp(kept);
          })};
}

std::vector<Mutant> mask_mutants() {
  using Code = Implementation;
  return {
      mutant("lattice-starts-at-one", "The kept indices are 1, 5, 9, and so on.", &Code::input_set,
             [](const auto& sound, const Geometry& scan, const Sampling& sampling) {
               Mask set = sound(scan, sampling);
               std::rotate(set.rbegin(), set.rbegin() + scan.bins + 1, set.rend());
               return set;
             }),
      mutant("any-lattice-accepted", "A lattice that D4 does not keep is not refused.",
             &Code::input_set,
             [](const auto&, const Geometry& scan, const Sampling& sampling) {
               return edited(
                   Values(scan.measurements()), scan.bins, [&](int view, int bin, double) {
                     return (sampling.task == Task::sparse ? view : bin) % sampling.stride == 0;
                   });
             }),
      mutant("closed-sector", "The unweighted mask includes the view π/4.", &Code::supervision_mask,
             [](const auto&, const Geometry& scan) {
               return edited(weighted_supervision_mask(scan), scan.bins,
                             [](int, int, double weight) { return weight > 0; });
             }),
      mutant("centre-bin-left-out", "The mask takes s > 0.", &Code::supervision_mask,
             [](const auto& sound, const Geometry& scan) {
               return edited(sound(scan), scan.bins, [&](int, int bin, double weight) {
                 return bin > scan.detector_center() ? weight : 0;
               });
             }),
      mutant("corners-halved-once", "Where two edges meet, the weight is 1/2 and not 1/4.",
             &Code::weighted_mask,
             [](const auto& sound, const Geometry& scan) {
               return edited(sound(scan), scan.bins,
                             [](int, int, double weight) { return weight == 0.25 ? 0.5 : weight; });
             }),
      mutant("half-open-weights", "The weighted mask stops before the view π/4.",
             &Code::weighted_mask,
             [](const auto& sound, const Geometry& scan) {
               return edited(sound(scan), scan.bins, [&](int view, int, double weight) {
                 return 4 * view < scan.angles ? weight : 0;
               });
             }),
      mutant("disc-off-centre", "The disc is centred at n/2.", &Code::disc_mask,
             [](const auto&, int n) {
               return edited(Values(n * n), n, [n](int row, int column, double) {
                 return std::hypot(row - n / 2.0, column - n / 2.0) <= n / 2.0;
               });
             })};
}

}  // namespace

std::vector<Mutant> tomography_mutants() {
  std::vector<Mutant> all = operator_mutants();
  for (Mutant& one : mask_mutants()) all.push_back(std::move(one));
  return all;
}

}  // namespace elipps::claims

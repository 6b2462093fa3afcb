// Joseph's parallel-beam projector A, its exact adjoint, and the filtered backprojection B:
//   A[(θ, s), (x, y)] = max(0, 1 − |s − x cos θ − y sin θ| / m) / m,  m = max(|cos θ|, |sin θ|).
// Each operator takes one array or a stack of them, end to end. Results do not depend on the
// thread count, no matrix is stored, and a Projector may be shared between threads.
#pragma once

#include <span>
#include <vector>

#include "elipps/core/tomography/geometry.h"

namespace elipps {

class Projector {
 public:
  explicit Projector(const Geometry& geometry, int threads = 1);

  const Geometry& geometry() const { return geometry_; }

  std::vector<float> project(std::span<const float> images) const;
  std::vector<double> project(std::span<const double> images) const;

  std::vector<float> adjoint(std::span<const float> sinograms) const;
  std::vector<double> adjoint(std::span<const double> sinograms) const;

  // Ram-Lak filter and linear backprojection. Only the disc that every view sees is meaningful.
  std::vector<float> fbp(std::span<const float> sinograms) const;
  std::vector<double> fbp(std::span<const double> sinograms) const;

 private:
  Geometry geometry_;
  int threads_;
};

}  // namespace elipps

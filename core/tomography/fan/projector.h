// Joseph's projector A for the fan beam, its exact adjoint, and the filtered backprojection B.
// The ray (β, u) is the parallel-beam ray of projector.h with θ = β − γ and s = D sin γ, where γ is
// the bin's fan angle and D the source's distance.
// Each operator takes one array or a stack of them, end to end. Results do not depend on the
// thread count, no matrix is stored, and a Projector may be shared between threads.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "elipps/core/tomography/fan/geometry.h"

namespace elipps::fan {

struct Layout;

class Projector {
 public:
  explicit Projector(const Geometry& geometry, int threads = 1);

  const Geometry& geometry() const { return geometry_; }

  std::vector<float> project(std::span<const float> images) const;
  std::vector<double> project(std::span<const double> images) const;

  std::vector<float> adjoint(std::span<const float> sinograms) const;
  std::vector<double> adjoint(std::span<const double> sinograms) const;

  // The weight cos γ, half the Ram-Lak filter, and linear backprojection with the weight 1/U²,
  // where U · D is a pixel's depth as the source sees it. Only the disc that every view sees is
  // meaningful.
  std::vector<float> fbp(std::span<const float> sinograms) const;
  std::vector<double> fbp(std::span<const double> sinograms) const;

 private:
  Geometry geometry_;
  int threads_;
  std::shared_ptr<const Layout> layout_;  // immutable, so copies share it
};

}  // namespace elipps::fan

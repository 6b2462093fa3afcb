// A finite probability space for the paper's model, on which every expectation is a sum.
// The two sides of a theorem are computed apart: conditional expectations by averaging over
// atoms, and minimisers by least squares over a class of maps.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "elipps/properties/oracles/linear_algebra.h"

namespace elipps::claims {

struct Outcome {
  double probability = 0;
  Vector image;   // X
  Vector clean;   // AX
  Vector input;   // Y_I
  Vector target;  // Y_S on S; other entries are never weighted
};

// One value for each outcome.
using Variable = std::vector<Vector>;

// Numbers distinct vectors. Vectors within 1e-8 of each other are one.
class Atoms {
 public:
  std::size_t add(const Vector& value);
  std::optional<std::size_t> find(const Vector& value) const;
  std::size_t size() const { return values_.size(); }
  const Vector& operator[](std::size_t index) const { return values_[index]; }

 private:
  std::multimap<double, std::size_t> by_projection_;
  Variable values_;
};

// The maps R ∘ f ∘ key with f(from_ℓ k) = to_ℓ f(k). Empty families leave f free.
struct MapClass {
  Variable key;
  Family from;
  Family to;
  Matrix readout;  // R
};

struct Space {
  Family images;        // S_ℓ
  Family measurements;  // T_ℓ
  Matrix forward;       // A; empty if it is not linear
  Vector input_set;     // the diagonal of P_I
  Matrix weights;       // P_S, W, or any positive semidefinite form
  std::vector<Outcome> outcomes;

  Eigen::Index dimension() const { return input_set.size(); }
  Variable operator[](Vector Outcome::*member) const;
  void normalize();

  Variable expectation(const Variable& value, const Variable& given) const;
  // Z = E[AX | Y_I].
  Variable regression() const;
  // E[(a − b)ᵀ form (a − b)], by default E‖a − b‖².
  double distance(const Variable& a, const Variable& b, const Matrix& form = {}) const;
  // E‖W^½ (prediction − Y_S)‖².
  double masked_risk(const Variable& prediction) const;
  double risk_ratio() const;  // c / L
  // The largest change in an atom's probability when `family` moves all of `parts` together.
  double invariance_defect(const std::vector<Variable>& parts, const Family& family) const;

  MapClass equivariant_maps() const;
  // f(key) of the minimiser of distance(R f(key), goal, form) that has the least norm.
  Variable minimizer(const MapClass& maps, const Variable& goal, const Matrix& form) const;
  Variable masked_minimizer(const MapClass& maps) const;

  std::string describe() const;
};

Variable mapped(const Variable& variable, const VectorMap& map);
Variable mapped(const Variable& variable, const Matrix& matrix);
Variable sum_of(const Variable& a, const Variable& b, double factor_of_b = 1);
// max |a − b| over outcomes and entries, relative to max(1, max |b|).
double largest_gap(const Variable& a, const Variable& b);

}  // namespace elipps::claims

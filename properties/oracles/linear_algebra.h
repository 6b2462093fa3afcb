// Dense linear algebra for the oracles. The decompositions compile slowly, so they live here once.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <span>
#include <vector>

#include "elipps/core/random.h"
#include "elipps/core/symmetry/action.h"

namespace elipps::claims {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Family = std::vector<Matrix>;
using VectorMap = std::function<Vector(const Vector&)>;

inline Vector scalar(double value) { return Vector::Constant(1, value); }
Matrix identity(Eigen::Index size);
Matrix gaussian_matrix(Eigen::Index rows, Eigen::Index columns, Random& random);
Vector gaussian_vector(Eigen::Index size, Random& random);
Matrix diagonal(const Vector& entries);
Vector as_vector(std::span<const double> values);
std::vector<double> as_values(const Vector& vector);
Family matrices_of(const Action& action);
Action action_of(const Family& signed_permutations);
Matrix matrix_of(const std::function<std::vector<double>(std::span<const double>)>& linear_map,
                 std::size_t dimension);

// Singular values below 1e-9 of the largest, or of 1, count as zero.
Matrix pseudoinverse(const Matrix& matrix);
Matrix null_space(const Matrix& matrix);  // orthonormal columns
Vector singular_values(const Matrix& matrix);

// Σ_ℓ T_ℓᵀ W T_ℓ.
Matrix frame_operator(const Family& family, const Matrix& weights);

// (1/L) Σ_ℓ to_ℓ⁻¹ ∘ map ∘ from_ℓ.
VectorMap group_average(const VectorMap& map, const Family& from, const Family& to);

// A smooth map with no symmetry, that is not linear.
VectorMap random_map(Eigen::Index inputs, Eigen::Index outputs, Random& random);

}  // namespace elipps::claims

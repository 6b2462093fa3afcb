#include "elipps/properties/oracles/linear_algebra.h"

#include <Eigen/SVD>

namespace elipps::claims {
namespace {

using Decomposition = Eigen::JacobiSVD<Matrix, Eigen::HouseholderQRPreconditioner>;

Eigen::Index rank_of(const Decomposition& svd) {
  const Vector& values = svd.singularValues();
  return (values.array() > 1e-9 * std::max(values[0], 1.0)).count();
}

}  // namespace

Matrix identity(Eigen::Index size) { return Matrix::Identity(size, size); }

Matrix gaussian_matrix(Eigen::Index rows, Eigen::Index columns, Random& random) {
  Matrix matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = random.normal();
  return matrix;
}

Vector gaussian_vector(Eigen::Index size, Random& random) {
  return gaussian_matrix(size, 1, random);
}

Matrix diagonal(const Vector& entries) { return entries.asDiagonal(); }

Vector as_vector(std::span<const double> values) {
  return Eigen::Map<const Vector>(values.data(), static_cast<Eigen::Index>(values.size()));
}

std::vector<double> as_values(const Vector& vector) { return {vector.begin(), vector.end()}; }

Family matrices_of(const Action& action) {
  Family family;
  for (const SignedPermutation& element : action) {
    Matrix matrix = Matrix::Zero(element.size(), element.size());
    for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
      matrix(row, element.sources()[row]) = element.signs()[row];
    }
    family.push_back(std::move(matrix));
  }
  return family;
}

Action action_of(const Family& signed_permutations) {
  std::vector<SignedPermutation> elements;
  for (const Matrix& matrix : signed_permutations) {
    std::vector<std::int32_t> sources(matrix.rows());
    std::vector<std::int8_t> signs(matrix.rows());
    for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
      matrix.row(row).cwiseAbs().maxCoeff(&sources[row]);
      signs[row] = matrix(row, sources[row]) < 0 ? -1 : 1;
    }
    elements.emplace_back(std::move(sources), std::move(signs));
  }
  return Action(std::move(elements));
}

Matrix matrix_of(const std::function<std::vector<double>(std::span<const double>)>& linear_map,
                 std::size_t dimension) {
  std::vector<double> unit(dimension);
  Matrix matrix(linear_map(unit).size(), dimension);
  for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
    unit[column] = 1;
    matrix.col(column) = as_vector(linear_map(unit));
    unit[column] = 0;
  }
  return matrix;
}

Matrix pseudoinverse(const Matrix& matrix) {
  if (matrix.size() == 0) return Matrix::Zero(matrix.cols(), matrix.rows());
  const Decomposition svd(matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Eigen::Index rank = rank_of(svd);
  const Matrix right = svd.matrixV().leftCols(rank);
  const Matrix left = svd.matrixU().leftCols(rank).transpose();
  return right * diagonal(svd.singularValues().head(rank).cwiseInverse()) * left;
}

Matrix null_space(const Matrix& matrix) {
  const Decomposition svd(matrix, Eigen::ComputeFullV);
  return svd.matrixV().rightCols(matrix.cols() - rank_of(svd));
}

Vector singular_values(const Matrix& matrix) { return Decomposition(matrix).singularValues(); }

Matrix frame_operator(const Family& family, const Matrix& weights) {
  Matrix sum = Matrix::Zero(weights.rows(), weights.cols());
  for (const Matrix& element : family) sum += Matrix(element.transpose()) * weights * element;
  return sum;
}

VectorMap group_average(const VectorMap& map, const Family& from, const Family& to) {
  Family back;
  for (const Matrix& element : to) back.push_back(pseudoinverse(element));
  return [map, from, back](const Vector& vector) {
    Vector sum = Vector::Zero(back[0].rows());
    for (std::size_t l = 0; l < from.size(); ++l) sum += back[l] * map(from[l] * vector);
    return Vector(sum / static_cast<double>(from.size()));
  };
}

VectorMap random_map(Eigen::Index inputs, Eigen::Index outputs, Random& random) {
  const Eigen::Index hidden = outputs + 2;
  const Matrix first = gaussian_matrix(hidden, inputs, random) / std::sqrt(inputs);
  const Vector shift = gaussian_vector(hidden, random);
  const Matrix second = gaussian_matrix(outputs, hidden, random);
  return [=](const Vector& vector) {
    const Vector inner = first * vector + shift;
    return Vector(second * Vector(inner.array().sin()));
  };
}

}  // namespace elipps::claims

#include "elipps/properties/oracles/small_groups.h"

#include <algorithm>
#include <numeric>

namespace elipps::claims {
namespace {

std::size_t place_in(const Family& family, const Matrix& matrix) {
  const auto same = [&](const Matrix& other) { return (other - matrix).norm() < 1e-8; };
  return std::find_if(family.begin(), family.end(), same) - family.begin();
}

// Row i has its entry in column |images[i]| − 1, with the sign of images[i].
Matrix signed_matrix(const std::vector<int>& images) {
  Matrix matrix = Matrix::Zero(images.size(), images.size());
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    matrix(row, std::abs(images[row]) - 1) = images[row] < 0 ? -1 : 1;
  }
  return matrix;
}

double determinant_sign(Matrix matrix) {
  double sign = 1;
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    Eigen::Index column = 0;
    matrix.row(row).cwiseAbs().maxCoeff(&column);
    sign *= matrix(row, column) * (column == row ? 1 : -1);
    matrix.col(row).swap(matrix.col(column));
  }
  return sign;
}

Matrix regular_matrix(const Family& group, const Matrix& element) {
  Matrix matrix = Matrix::Zero(group.size(), group.size());
  for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
    matrix(place_in(group, element * group[column]), column) = 1;
  }
  return matrix;
}

Matrix direct_sum(const Matrix& first, const Matrix& second) {
  Matrix sum = Matrix::Zero(first.rows() + second.rows(), first.cols() + second.cols());
  sum.topLeftCorner(first.rows(), first.cols()) = first;
  sum.bottomRightCorner(second.rows(), second.cols()) = second;
  return sum;
}

}  // namespace

Family closure_of(const Family& generators) {
  Family group = {identity(generators[0].rows())};
  for (std::size_t known = 0; known < group.size(); ++known) {
    for (const Matrix& generator : generators) {
      const Matrix product = generator * group[known];
      if (place_in(group, product) == group.size()) group.push_back(product);
    }
  }
  return group;
}

SmallGroup pick_group(Trial& trial) {
  const std::vector<std::pair<std::string, std::vector<std::vector<int>>>> catalogue = {
      {"C2", {{2, 1}}},
      {"C3", {{2, 3, 1}}},
      {"C4", {{2, 3, 4, 1}}},
      {"signed C4", {{-2, 1}}},
      {"C2 x C2", {{2, 1, 3, 4}, {1, 2, 4, 3}}},
      {"D3", {{2, 3, 1}, {1, 3, 2}}},
      {"C2 x C3", {{2, 1, 3, 4, 5}, {1, 2, 4, 5, 3}}},
      {"D4", {{2, 3, 4, 1}, {1, 4, 3, 2}}},
      {"signed D4", {{-2, 1}, {-1, 2}}}};
  const auto& [name, images] = catalogue[trial.pick("group", 0, int(catalogue.size()) - 1)];
  trial.input += " (" + name + ")";
  Family generators(images.size());
  std::transform(images.begin(), images.end(), generators.begin(), signed_matrix);
  SmallGroup group{name, closure_of(generators)};
  for (const Matrix& generator : generators) {
    group.generators.push_back(place_in(group.elements, generator));
  }
  return group;
}

Representation pick_representation(Trial& trial, const SmallGroup& group, const std::string& space,
                                   int least_blocks, Signs signs) {
  Representation sum{Family(group.elements.size())};
  for (int left = trial.pick(space + " blocks", least_blocks, least_blocks + 1); left > 0; --left) {
    // The first block is faithful, so that the elements are distinct.
    const bool is_first = sum.block_sizes.empty();
    const int kind = trial.pick("kind", is_first && signs == Signs::none ? 1 : 0, is_first ? 1 : 2);
    const bool twisted = !is_first && signs == Signs::allowed && trial.flip("twisted");
    Matrix block;
    for (std::size_t l = 0; l < group.elements.size(); ++l) {
      block = identity(1);
      if (kind == 0) block = group.elements[l];
      if (kind == 1) block = regular_matrix(group.elements, group.elements[l]);
      if (twisted) block *= determinant_sign(group.elements[l]);
      if (signs == Signs::none) block = block.cwiseAbs();
      sum.elements[l] = direct_sum(sum.elements[l], block);
    }
    sum.block_sizes.push_back(block.rows());
  }
  return sum;
}

Family conjugated(const Representation& representation, Random& random) {
  Matrix basis;
  for (const Eigen::Index size : representation.block_sizes) {
    // Within ½ of the identity in norm, so that its condition number is at most 3.
    const Matrix tilt = gaussian_matrix(size, size, random);
    basis = direct_sum(basis, identity(size) + tilt / (2 * tilt.norm()));
  }
  const Matrix inverse = pseudoinverse(basis);
  Family family;
  for (const Matrix& element : representation.elements) family.push_back(basis * element * inverse);
  return family;
}

std::vector<std::vector<Eigen::Index>> orbits_by_search(const Family& family) {
  Matrix reach = Matrix::Zero(family[0].rows(), family[0].cols());
  for (const Matrix& element : closure_of(family)) reach += element.cwiseAbs();
  std::vector<std::vector<Eigen::Index>> found;
  for (Eigen::Index first = 0; first < reach.rows(); ++first) {
    std::vector<Eigen::Index> orbit;
    for (Eigen::Index other = 0; other < reach.rows(); ++other) {
      if (reach(first, other) > 0) orbit.push_back(other);
    }
    if (orbit[0] == first) found.push_back(std::move(orbit));
  }
  return found;
}

Vector random_tight_mask(const Family& group, Random& random) {
  const auto all = orbits_by_search(group);
  std::size_t share = 0;  // of each orbit, 1/share is taken
  for (const auto& orbit : all) share = std::gcd(share, orbit.size());
  Vector mask = Vector::Zero(group[0].rows());
  for (const auto& orbit : all) {
    const std::vector<std::size_t> order = random.permutation(orbit.size());
    for (std::size_t i = 0; i < orbit.size() / share; ++i) mask[orbit[order[i]]] = 1;
  }
  return mask;
}

Vector random_tight_weights(const Family& group, Random& random) {
  Vector weights = Vector::Zero(group[0].rows());
  for (const auto& orbit : orbits_by_search(group)) {
    const double total = static_cast<double>(orbit.size()) / static_cast<double>(group.size());
    const double split = random.uniform(0.1, 0.9);
    weights[orbit[random.below(orbit.size())]] += total * split;
    weights[orbit[random.below(orbit.size())]] += total * (1 - split);
  }
  return weights;
}

}  // namespace elipps::claims

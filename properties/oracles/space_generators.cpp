#include "elipps/properties/oracles/space_generators.h"

namespace elipps::claims {
namespace {

Matrix averaged(const Matrix& matrix, const Space& frame) {
  Matrix sum = Matrix::Zero(matrix.rows(), matrix.cols());
  for (std::size_t l = 0; l < frame.images.size(); ++l) {
    sum += Matrix(frame.measurements[l].transpose()) * matrix * frame.images[l];
  }
  return sum / static_cast<double>(frame.images.size());
}

// Newton's iteration for the polar factor keeps an intertwiner one. It is stopped once the
// nonzero singular values lie in [1, 2].
Matrix conditioned(Matrix matrix) {
  do {
    matrix = (matrix + Matrix(pseudoinverse(matrix).transpose())) / 2;
  } while (singular_values(matrix)[0] > 2);
  return matrix;
}

Vector pick_supervision(const Trial& trial, const Family& group, Supervision kind, Random& random) {
  Vector mask = kind == Supervision::tight_weights ? random_tight_weights(group, random)
                                                   : random_tight_mask(group, random);
  if (kind == Supervision::any_mask) {
    for (double& entry : mask) entry = random.uniform() < 0.35 ? 1 : 0;
    mask[0] = 1;
  }
  if (trial.drops("coverage")) {
    const auto all = orbits_by_search(group);
    for (const Eigen::Index entry : all.back()) mask[entry] = 0;
  }
  return mask;
}

// One element of each coset of a cyclic subgroup H: as a rule not a group, yet tight for the
// mask summed over H.
void replace_group_by_transversal(Space& space, Random& random) {
  const Family group = space.measurements;
  const Family subgroup = closure_of({group[1 + random.below(group.size() - 1)]});
  space.weights = frame_operator(subgroup, space.weights);
  space.measurements.clear();
  Atoms reached;
  for (const std::size_t index : random.permutation(group.size())) {
    if (reached.find(group[index].reshaped())) continue;
    space.measurements.push_back(group[index]);
    for (const Matrix& h : subgroup) reached.add(Matrix(h * group[index]).reshaped());
  }
}

Variable orbit_of(const Family& group, const Vector& vector) {
  Variable orbit;
  for (const Matrix& element : group) orbit.push_back(element * vector);
  return orbit;
}

}  // namespace

Space pick_frame(Trial& trial, const SpaceWish& wish, Random& random) {
  const SmallGroup group = pick_group(trial);
  const Representation measurements = pick_representation(trial, group, "data", 2, wish.signs);
  const Representation images = pick_representation(trial, group, "image", 1, wish.signs);
  Space frame{images.elements, measurements.elements};
  frame.weights = diagonal(pick_supervision(trial, frame.measurements, wish.supervision, random));
  frame.input_set = Vector::Ones(frame.weights.rows());
  frame.input_set.tail(measurements.block_sizes.back()).setZero();
  if (trial.drops("invariant_input")) frame.input_set[0] = 0;
  if (wish.skewed) {
    frame.measurements = conjugated(measurements, random);
    frame.images = conjugated(images, random);
  }
  return frame;
}

Matrix random_intertwiner(const Space& frame, Random& random) {
  const Eigen::Index pixels = frame.images[0].rows();
  const auto draw = [&] {
    return averaged(gaussian_matrix(frame.dimension(), pixels, random), frame);
  };
  const Matrix observed = diagonal(frame.input_set);
  const Matrix hidden = identity(frame.dimension()) - observed;
  const Matrix seen = conditioned(observed * draw());
  const Matrix row_space = pseudoinverse(seen) * seen;
  const Matrix unseen = conditioned(hidden * draw() * Matrix(identity(pixels) - row_space));
  return averaged(seen + unseen + Matrix(conditioned(hidden * draw()) * row_space), frame);
}

void add_invariant_law(Trial& trial, Space& space, const VectorMap& forward, Random& random) {
  const std::size_t order = space.measurements.size();
  for (int inputs = trial.pick("input orbits", 1, 3); inputs > 0; --inputs) {
    Vector input = space.input_set.cwiseProduct(gaussian_vector(space.dimension(), random));
    if (trial.flip("with stabiliser")) {
      const Family subgroup = closure_of({space.measurements[1 + random.below(order - 1)]});
      const Variable copies = orbit_of(subgroup, input);
      for (std::size_t h = 1; h < copies.size(); ++h) input += copies[h];
    }
    for (int images = 2; images > 0; --images) {
      const Vector image = gaussian_vector(space.images[0].rows(), random);
      double probability = random.uniform(0.2, 1);
      for (std::size_t l = 0; l < order; ++l) {
        if (trial.drops("invariance")) probability = random.uniform(0.2, 1);
        const Vector copy = space.images[l] * image;
        space.outcomes.push_back({probability, copy, forward(copy), space.measurements[l] * input});
      }
    }
  }
  space.normalize();
}

void add_supervision_noise(const Trial& trial, Space& space, Random& random) {
  std::vector<Outcome> split;
  for (const Outcome& outcome : space.outcomes) {
    const Vector noise =
        gaussian_vector(space.dimension(), random) * (0.5 + outcome.clean.norm() / 4);
    const double chance = random.uniform(0.2, 0.8);
    // Without centring, the target repeats the noise of the input.
    const Vector centre = trial.drops("centred_noise") ? outcome.input : outcome.clean;
    for (const double signed_chance : {chance, chance - 1}) {
      split.push_back(outcome);
      split.back().probability *= 1 - std::abs(signed_chance);
      split.back().target = centre + signed_chance * noise;
    }
  }
  space.outcomes = std::move(split);
}

Space invariant_space(Trial& trial, const SpaceWish& wish, Random& random) {
  Space space = pick_frame(trial, wish, random);
  VectorMap forward = group_average(random_map(space.images[0].rows(), space.dimension(), random),
                                    space.images, space.measurements);
  if (!wish.skewed && !trial.flip("nonlinear")) {
    space.forward = random_intertwiner(space, random);
    forward = [matrix = space.forward](const Vector& image) { return Vector(matrix * image); };
  }
  add_invariant_law(trial, space, forward, random);
  add_supervision_noise(trial, space, random);
  if (trial.drops("group")) replace_group_by_transversal(space, random);
  trial.exhibit = [space] { return space.describe(); };
  return space;
}

MapClass FactorizedSpace::factorized() const {
  return {mapped((*this)[&Outcome::input], initial), {}, {}, forward};
}

MapClass FactorizedSpace::equivariant_factorized() const {
  return {mapped((*this)[&Outcome::input], initial), images, images, forward};
}

Matrix lossy_initial(const FactorizedSpace& space) {
  Matrix mean = Matrix::Zero(space.initial.rows(), space.initial.rows());
  for (const Matrix& element : space.images) mean += element;
  return Matrix(mean / static_cast<double>(space.images.size())) * space.initial;
}

FactorizedSpace factorized_space(Trial& trial, Signs signs, Random& random) {
  FactorizedSpace space{pick_frame(trial, {.signs = signs}, random)};
  space.forward = random_intertwiner(space, random);
  const Matrix observe = diagonal(space.input_set) * space.forward;
  space.initial = pseudoinverse(observe);
  const Matrix onto_rest = diagonal(space.input_set) - Matrix(observe * space.initial);

  // One value of the noise in range(P_I A) turns the second image's data into the first's,
  // so that the posterior is not a point.
  const Eigen::Index pixels = space.forward.cols();
  const Variable images = {gaussian_vector(pixels, random), gaussian_vector(pixels, random)};
  Variable in_range = orbit_of(space.measurements, observe * Vector(images[0] - images[1]));
  in_range.push_back(Vector::Zero(space.dimension()));
  const Variable off_range =
      orbit_of(space.measurements, onto_rest * gaussian_vector(space.dimension(), random));
  for (std::size_t which = 0; which < images.size(); ++which) {
    double probability = random.uniform(0.2, 1);
    for (const Vector& image : orbit_of(space.images, images[which])) {
      if (trial.drops("invariance")) probability = random.uniform(0.2, 1);
      const Vector clean = space.forward * image;
      for (const Vector& parallel : in_range) {
        const bool silenced = (trial.drops("independent_noise") && which == 0) ||
                              (trial.drops("independent_parts") && &parallel == &in_range.back());
        for (const Vector& rest : off_range) {
          const Vector input = space.input_set.cwiseProduct(clean) + parallel;
          space.outcomes.push_back({probability, image, clean, silenced ? input : input + rest});
        }
      }
    }
  }
  space.normalize();
  add_supervision_noise(trial, space, random);
  if (trial.drops("least_squares")) space.initial = lossy_initial(space);
  if (trial.drops("intertwining_b")) {
    // Adding a map into the kernel of P_I A leaves a least-squares right-inverse.
    const Matrix into_kernel = identity(pixels) - Matrix(space.initial * observe);
    space.initial += into_kernel * gaussian_matrix(pixels, space.dimension(), random);
  }
  if (trial.drops("intertwining")) {
    // Still a group on the images, but no longer the one that A and B_I carry over.
    space.images = conjugated({space.images, {pixels}}, random);
  }
  trial.exhibit = [copy = Space(space)] { return copy.describe(); };
  return space;
}

}  // namespace elipps::claims

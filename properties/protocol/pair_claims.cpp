// What each method is given to learn from.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/plain_projector.h"
#include "elipps/properties/protocol/studies.h"
#include "elipps/properties/suite/families.h"

namespace elipps::claims {
namespace {

void clean_sinograms(Trial& trial) {
  const Protocol protocol = pick_protocol(trial);
  Random random = trial.random();
  const auto train =
      random_images(trial.pick("training images", 1, 4), geometry_of(protocol), 0.9, random);
  const auto test =
      random_images(trial.pick("test images", 1, 3), geometry_of(protocol), 0.5, random);
  const auto source = [](const std::vector<std::vector<float>>& images) {
    return ImageSource{images.size(), [&images](std::size_t index) { return images[index]; }};
  };
  const Splits found = trial.code.splits(protocol, source(train), source(test));
  const Splits expected{split_of(train, geometry_of(protocol)),
                        split_of(test, geometry_of(protocol))};
  const auto joined = [](const PreparedSplit& split) {
    Values all;
    for (const auto& sinogram : split.measurements)
      all.insert(all.end(), sinogram.begin(), sinogram.end());
    return all;
  };
  trial.expect_equal(joined(found.train), joined(expected.train), "the training sinograms");
  trial.expect_equal(joined(found.test), joined(expected.test), "the test sinograms");
  trial.expect(found.test.images == test, "the test images are kept as the ground truth");
  trial.expect_equal(found.train.scale, expected.train.scale, "the training split's scale");
  trial.expect_equal(found.test.scale,
                     (protocol.training_maximum ? expected.train : expected.test).scale,
                     "the test split's scale");
}

// The pair of one copy of an image, with its input already reconstructed.
PlainScans prescribed_pair(const Protocol& protocol, const Run& run, const PreparedSplit& split,
                           std::size_t image, std::size_t element, long epoch) {
  const SignedPermutation turn = d4_on_sinograms(geometry_of(protocol))[element];
  const std::vector<float> clean = turn(split.measurements[image]);
  const auto scans_of = [&](std::span<const float> sinogram, std::size_t copy, View input_set) {
    const std::uint64_t draw = protocol.fresh_noise ? epoch : 0;
    return plain_scans(protocol, run, sinogram, split.scale, input_set, sector_for(protocol, run),
                       Random(run.seed, fmt::format("training noise, {}", name_of(run.task)),
                              {image, copy, draw}));
  };
  const Mask lattice = lattice_for(protocol, run);
  const TrainingSettings& training = protocol.training;
  const bool shares_input = element != 0 && training.fused_step && takes_all_copies(run) &&
                            (run.method.name == "elipps" || training.same_pairs);
  PlainScans pair = scans_of(clean, element, shares_input ? Mask(lattice.size()) : lattice);
  if (shares_input) pair.input = turn(scans_of(split.measurements[image], 0, lattice).input);
  if (run.variant == Variant::fresh_targets) {
    const Random random(run.seed, fmt::format("fresh target, {}", name_of(run.task)),
                        {image, static_cast<std::uint64_t>(epoch)});
    pair.target = plain_scans(protocol, run, clean, split.scale, Mask(lattice.size()),
                              sector_for(protocol, run), random)
                      .target;
  }
  if (run.method.name == "supervised") {
    for (std::size_t i = 0; i < clean.size(); ++i) pair.target[i] = clean[i] / split.scale;
  }
  pair.input = plain_initial_image(protocol, run, pair.input, split.scale);
  return pair;
}

void training_pairs(Trial& trial) {
  const Protocol protocol = pick_protocol(trial);
  const long epoch = trial.pick("epoch", 0, 3);
  Random random = trial.random();
  const PreparedSplit split =
      split_of(random_images(2, geometry_of(protocol), 0.9, random), geometry_of(protocol));
  const Action images = d4_on_images(geometry_of(protocol).image_size);
  for (const Run& run : pick_runs(trial)) {
    const Training training = trial.code.training(protocol, run, split);
    const bool fused = takes_fused_step(protocol, run);
    const std::size_t copies = takes_all_copies(run) && !fused ? 8 : 1;
    trial.expect(training.examples == 2 * copies,
                 run.id() + " has an example for each pair or orbit");
    for (std::size_t index = 0; index < training.examples; ++index) {
      const Example example = training.example(index, epoch);
      const std::size_t first = run.variant == Variant::random_orientation
                                    ? Random(run.seed, "orientation", {index}).below(8)
                                    : index % copies;
      trial.expect(example.targets.size() == (fused ? 8 : 1),
                   run.id() + " has a target for each pair");
      for (std::size_t l = 0; l < example.targets.size(); ++l) {
        const PlainScans expected =
            prescribed_pair(protocol, run, split, index / copies, first + l, epoch);
        const std::string subject = fmt::format("{}, example {}: ", run.id(), index);
        trial.expect(example.targets[l].element == l, subject + "a target names its element");
        trial.expect_equal(images[l](example.input), expected.input, subject + "the input");
        trial.expect_equal(example.targets[l].measurements, expected.target,
                           subject + "the target");
      }
    }
  }
}

void objectives(Trial& trial) {
  const Protocol protocol = pick_protocol(trial);
  Random random = trial.random();
  const PreparedSplit split =
      split_of(random_images(1, geometry_of(protocol), 0.9, random), geometry_of(protocol));
  for (const Run& run : pick_runs(trial)) {
    const Objective found = trial.code.training(protocol, run, split).objective;
    const Mask everywhere(geometry_of(protocol).measurements(), 1);
    trial.expect_equal(found.weights,
                       run.method.name == "supervised" ? everywhere : sector_for(protocol, run),
                       run.id() + ": the mask of the loss");
    trial.expect(found.symmetrized == (run.method.name == "elipps"),
                 run.id() + " is symmetrised in training exactly if it is ELIPPS");
    trial.expect(found.loss == run.method.loss &&
                     found.problem->setup.scan == protocol.setup.scan &&
                     found.measurement_scale == split.scale,
                 run.id() + " has its own loss, on the scan and at the scale of its targets");
  }
}

// With next to no noise, a pair tells which copy of which image it was measured from. This turns
// the images, where the product permutes sinograms, and knows nothing of the order of examples.
void augmentation(Trial& trial) {
  Protocol protocol = pick_protocol(trial);
  protocol.dose.photons = 1e9;
  const Geometry& geometry = geometry_of(protocol);
  Random random = trial.random();
  const auto originals = random_images(2, geometry, 0.9, random);
  const PreparedSplit split = split_of(originals, geometry);
  const Action group = trial.code.image_action(geometry.image_size);
  std::vector<Values> copies;
  for (const std::vector<float>& image : originals) {
    for (const SignedPermutation& element : group) {
      copies.push_back(plain_project(geometry, element(Values(image.begin(), image.end()))));
    }
  }
  for (const Run& run : pick_runs(trial)) {
    if (run.variant == Variant::thinning) continue;  // its coin tosses would take too long
    const Training training = trial.code.training(protocol, run, split);
    std::vector<int> times(copies.size());
    for (std::size_t index = 0; index < training.examples; ++index) {
      const Example example = training.example(index, 0);
      for (const Target& target : example.targets) {
        const Mask& mask = training.objective.weights;
        const Values measured = scaled(product_of(target.measurements, mask), split.scale);
        for (std::size_t copy = 0; copy < copies.size(); ++copy) {
          times[copy] +=
              check_equal(measured, product_of(copies[copy], mask), trial.tolerance) &&
              check_equal(group[target.element](example.input),
                          plain_initial_image(protocol, run, copies[copy], 1), trial.tolerance);
        }
      }
    }
    for (const auto first : {times.begin(), times.begin() + 8}) {
      const bool is_right = std::count(first, first + 8, 1) == (takes_all_copies(run) ? 8 : 1) &&
                            *std::max_element(first, first + 8) == 1 &&
                            (run.variant == Variant::random_orientation || *first == 1);
      trial.expect(is_right,
                   fmt::format("{} sees the prescribed copies of an image; it sees them {} times",
                               run.id(), fmt::join(first, first + 8, ", ")));
    }
  }
}

}  // namespace

std::vector<Claim> pair_claims() {
  return {
      {.id = "clean-sinograms",
       .labels = {"sec:3.1"},
       .statement =
           "Each split holds the sinograms $Ax$ of its images, and is normalised by their maximum.",
       .rests_on = {"projector-definition"},
       .test = clean_sinograms,
       .tolerance = kFloatSums,
       .cases = 20},
      {.id = "augmentation-is-complete",
       .labels = {"sec:3.1", "sec:ablation"},
       .statement = "With augmentation a method sees each of an image's eight copies once, in "
                    "input and target alike. The ablation sees only the original, and the row with "
                    "a random orientation one copy.",
       .rests_on = {"projector-intertwines"},
       .test = augmentation,
       .tolerance =
           {3e-3,
            "about 20 deviations of the noise at 1e9 photons; two copies differ by about 0.1"},
       .cases = 12},
      {.id = "training-pairs",
       .labels = {"sec:3.5", "eq:acquisition", "eq:partial", "prop:orbit"},
       .statement = "Count for count, every row learns from the FBP of one noisy scan on $I$ and "
                    "from a second scan on $S$. Only the supervised rows get the clean, whole "
                    "sinogram, and each extra row changes only what it names.",
       .rests_on = {"independent-scans", "poisson-thinning", "initial-reconstruction"},
       .test = training_pairs,
       .tolerance = kFloatSums,
       .cases = 60},
      {.id = "training-objectives",
       .labels = {"sec:3.5"},
       .statement = "Naive training and ELIPPS share the mask $P_S$, the supervised loss has none, "
                    "and only ELIPPS is symmetrised in training.",
       .rests_on = {"loss-definition"},
       .test = objectives,
       .tolerance = kExact,
       .cases = 12}};
}

}  // namespace elipps::claims

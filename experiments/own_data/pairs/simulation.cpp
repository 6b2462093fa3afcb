#include "elipps/experiments/own_data/pairs/simulation.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/inspection/strays.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/array_path.h"
#include "elipps/core/memory.h"
#include "elipps/core/problems/grey_images.h"
#include "elipps/core/terminal.h"
#include "elipps/experiments/datasets/sources.h"
#include "elipps/experiments/own_data/setups/check.h"

namespace elipps {
namespace {

constexpr std::size_t kMaxSimulatedValues = std::size_t{1} << 30U;  // all are held in memory

struct ProblemImages {
  std::size_t count = 0;
  std::function<std::vector<float>(std::size_t index)> image;
  std::vector<std::int64_t> patients;  // empty if the source does not say
};

bool reads_one_stack(const Simulation& simulation) {
  return simulation.split.empty() && names_array_file(simulation.source);
}

std::shared_ptr<const Problem> simulated_problem(const Simulation& simulation) {
  if (simulation.setup_file.empty()) {
    const int stored_size = reads_one_stack(simulation)
                                ? static_cast<int>(squeezed(open_npy(simulation.source)).rows())
                                : Geometry().image_size;
    const int size = simulation.size.value_or(stored_size);
    return problem_of(
        {.scan = Geometry{size, simulation.angles.value_or(Geometry().angles), size},
         .sampling = {simulation.task.empty() ? Sampling().task : task_named(simulation.task),
                      simulation.stride.value_or(Sampling().stride)},
         .sector = simulation.weighted ? Sector::weighted : Sector::half_open});
  }
  if (simulation.size || simulation.angles || !simulation.task.empty() || simulation.stride ||
      simulation.weighted) {
    throw InputError(
        "--setup takes the place of --size, --angles, --task, --stride and --weighted");
  }
  auto problem =
      std::make_shared<const Problem>(draft_problem(read_setup(simulation.setup_file).setup));
  require_image_shape(problem->setup, simulation.setup_file);
  require_masks(*problem, simulation.setup_file);
  if (!problem->group_fault.empty()) {
    throw InputError(simulation.setup_file + ": " + problem->group_fault);
  }
  return problem;
}

Noise noise_of(const Simulation& simulation, const Problem& problem) {
  constexpr double kUsualDeviation = 0.01;  // of images in [0, 1], under an A that keeps norms
  if (simulation.photons && simulation.deviation)
    throw InputError("--deviation excludes --photons");
  Noise noise{{.single_scan = simulation.single_scan}};
  if (simulation.photons || (problem.has_views && !simulation.deviation)) {
    noise.acquisition.counts.photons = simulation.photons.value_or(CountModel().photons);
    noise.acquisition.counts.validate();
    return noise;
  }
  noise.deviation = simulation.deviation.value_or(kUsualDeviation);
  if (!(*noise.deviation >= 0 && *noise.deviation <= 1e30)) {
    throw InputError(fmt::format("--deviation must be 0 to 1e30, not {}", *noise.deviation));
  }
  return noise;
}

Random phase_of(const Simulation& simulation, std::size_t index) {
  return Random(simulation.seed, simulation.split == "test" ? "test phase" : "training phase",
                {index});
}

// A stack that has the problem's own shape is taken as it is, in any unit. CT images are not, since
// the count model expects values in [0, 1].
std::optional<ProblemImages> images_in_own_shape(const Simulation& simulation,
                                                 const Problem& problem) {
  if (!reads_one_stack(simulation) || problem.has_views) return std::nullopt;
  const RecordFile file = open_npy_records(simulation.source);
  const ImageShape shape = problem.image;
  std::optional<RecordFile> stack = as_stack_of(file, shape.axes());
  // Two grey images are not one complex one.
  const bool is_grey =
      shape.channels > 1 && !file.is_complex && (!stack || !stack->has_stack_axis());
  if (is_grey) stack = as_stack_of(file, ImageShape{shape.rows, shape.columns}.axes());
  if (!stack) return std::nullopt;
  return ProblemImages{
      stack->count(), [=](std::size_t index) {
        const std::vector<double> values = stack->record(index);
        const std::vector<float> image(values.begin(), values.end());
        if (!std::all_of(image.begin(), image.end(),
                         [](float value) { return std::isfinite(value); })) {
          throw InputError(fmt::format("{}: image {} is not finite", file.name, index));
        }
        return is_grey ? image_from_grey(shape, image, phase_of(simulation, index)) : image;
      }};
}

ProblemImages grey_images_for(const Simulation& simulation, const ImageShape& shape) {
  Split split;
  if (reads_one_stack(simulation)) {
    split = stacked_images({simulation.source});
  } else {
    const bool tests = simulation.split == "test";
    Subset subset;
    if (simulation.count) (tests ? subset.test : subset.train) = *simulation.count;
    const Dataset dataset =
        load_dataset(simulation.source, subset, tests ? SplitsInUse::test : SplitsInUse::train);
    print_notes(dataset);
    split = tests ? dataset.test : dataset.train;
  }
  return {split.count,
          [=](std::size_t index) {
            const std::vector<float> square =
                split.image(index, std::max(shape.rows, shape.columns));
            return image_from_grey(shape, cropped_to(shape, square), phase_of(simulation, index));
          },
          split.patients};
}

void require_valid_choices(const Simulation& simulation) {
  const std::string& orientation = simulation.orientation;
  if (orientation != "stored" && orientation != "random" && orientation != "all") {
    throw InputError("--orientation takes stored, random or all");
  }
  if (simulation.count && *simulation.count < 1) throw InputError("--count must be positive");
  if (!simulation.split.empty() && simulation.split != "train" && simulation.split != "test") {
    throw InputError("--split takes train or test");
  }
}

// Fills the truth, and the inputs with the clean measurements.
void measure_copies(const ProblemImages& images, SimulatedPairs& pairs, int threads) {
  const Problem& problem = *pairs.problem;
  const Action& group = problem.group.images;
  const std::size_t copies = pairs.count / images.count;
  parallel_for(images.count, threads, [&](std::size_t object) {
    std::vector<float> image = images.image(object);
    for (std::size_t i = 0; i < image.size(); ++i)
      image[i] *= static_cast<float>(problem.support[i]);
    const std::size_t first = pairs.orientation == "random"
                                  ? Random(pairs.seed, "orientation", {object}).below(group.order())
                                  : 0;
    for (std::size_t copy = 0; copy < copies; ++copy) {
      const std::size_t index = object * copies + copy;
      const std::vector<float> turned = group[first + copy](image);
      const std::vector<float> clean = problem.forward(turned);
      std::copy(turned.begin(), turned.end(), &pairs.truth[index * turned.size()]);
      std::copy(clean.begin(), clean.end(), &pairs.input[index * clean.size()]);
    }
  });
}

// Counts are drawn relative to the largest measurement, so a stray value would set the dose of all.
void screen_for_strays(const ProblemImages& images, const SimulatedPairs& pairs,
                       const std::string& source) {
  const Problem& problem = *pairs.problem;
  Strays strays = Strays::in_images(problem.image.rows, problem.image.columns);
  for (std::size_t index = 0; index < images.count; ++index) {
    const std::vector<float> image = images.image(index);
    std::vector<double> seen(image.begin(), image.end());
    for (std::size_t i = 0; i < seen.size(); ++i) seen[i] *= problem.support[i];
    strays.add(seen);
  }
  if (!strays.any()) return;
  if (pairs.noise.deviation) return print_err("warning: {}: {}\n", source, strays.description());
  throw InputError(fmt::format("{}: {}; that would set the dose, so mend it or give --deviation",
                               source, strays.description()));
}

// The patient of each pair, or else its image. The slices of a single patient count as those of an
// imported scan do, so that a block of them can be held out.
std::vector<float> objects_of(const ProblemImages& images, std::size_t pairs) {
  const std::size_t listed = std::min(images.count, images.patients.size());
  const bool by_patient =
      listed > 0 && std::ranges::count(std::span(images.patients).first(listed),
                                       images.patients[0]) < static_cast<std::ptrdiff_t>(listed);
  std::map<std::int64_t, std::size_t> numbers;
  std::vector<float> objects;
  for (std::size_t image = 0; image < images.count; ++image) {
    const std::int64_t id = by_patient ? images.patients[image] : static_cast<std::int64_t>(image);
    const std::size_t number = numbers.try_emplace(id, numbers.size()).first->second;
    objects.insert(objects.end(), pairs / images.count, static_cast<float>(number));
  }
  return numbers.size() == pairs ? std::vector<float>() : objects;
}

}  // namespace

SimulatedPairs simulate_pairs(const Simulation& simulation, int threads) {
  require_valid_choices(simulation);
  SimulatedPairs pairs{.problem = simulated_problem(simulation),
                       .orientation = simulation.orientation,
                       .seed = simulation.seed};
  const Problem& problem = *pairs.problem;
  pairs.noise = noise_of(simulation, problem);
  const std::optional<ProblemImages> own = images_in_own_shape(simulation, problem);
  ProblemImages images = own ? *own : grey_images_for(simulation, problem.image);
  images.count = std::min<std::size_t>(images.count, simulation.count.value_or(images.count));
  pairs.count = images.count * (pairs.orientation == "all" ? problem.group.images.order() : 1);
  const std::size_t entries = problem.measurements();
  if (pairs.count * (2 * entries + problem.image.values()) > kMaxSimulatedValues) {
    throw InputError(fmt::format("{} pairs of this size exceed {} values; lower --count",
                                 pairs.count, kMaxSimulatedValues));
  }
  // The truth is encoded while the inputs are, so those two are held twice.
  const std::size_t held = pairs.count * (3 * entries + 2 * problem.image.values());
  require_memory(static_cast<double>(held * sizeof(float)),
                 fmt::format("simulating {} pairs", pairs.count), "lower --count or their size");
  if (own) screen_for_strays(images, pairs, simulation.source);
  pairs.truth.resize(pairs.count * problem.image.values());
  pairs.input.resize(pairs.count * entries);
  pairs.target.resize(pairs.count * entries);
  pairs.objects = objects_of(images, pairs.count);
  measure_copies(images, pairs, threads);
  pairs.largest_measurement = largest_magnitude(pairs.input);
  if (pairs.largest_measurement == 0) throw InputError("all measurements of these images are zero");

  const Scanner scanner(pairs.problem, pairs.noise, pairs.largest_measurement);
  parallel_for(pairs.count, threads, [&](std::size_t index) {
    Random random(simulation.seed, simulation.split == "test" ? "test pairs" : "pairs", {index});
    const NoisyPair noisy = scanner.measure({&pairs.input[index * entries], entries}, random);
    for (std::size_t i = 0; i < entries; ++i) {
      const auto scale = static_cast<float>(scanner.scale());
      pairs.input[index * entries + i] = problem.input_set[i] == 0 ? NAN : scale * noisy.input[i];
      pairs.target[index * entries + i] =
          problem.supervision[i] == 0 ? NAN : scale * noisy.target[i];
    }
  });
  return pairs;
}

}  // namespace elipps

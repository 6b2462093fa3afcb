#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/io/png.h"
#include "elipps/core/learning/model.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/experiments/cli/learning/machine_options.h"
#include "elipps/experiments/pairs/measured_inputs.h"
#include "elipps/experiments/tables/running/progress.h"

namespace elipps::cli {
namespace {

constexpr std::size_t kMaxReconstructedValues = std::size_t{1} << 29U;  // held in memory

struct ReconstructOptions {
  std::string model;
  std::string input;
  std::string out;
  bool any_scale = false;
  bool overwrite = false;
  MachineOptions machine;
};

void require_fitting_layout(const Model& model, const PairLayout& layout,
                            const std::string& origin) {
  const Geometry& geometry = model.geometry;
  if ((layout.task.empty() || layout.task == name_of(model.sampling.task)) &&
      layout.stride.value_or(model.sampling.stride) == model.sampling.stride &&
      layout.angles.value_or(geometry.angles) == geometry.angles &&
      layout.bins.value_or(geometry.bins) == geometry.bins) {
    return;
  }
  throw InputError(fmt::format(
      "{}: does not fit the model, which is for the {} task with stride {}, {} angles and {} bins",
      origin, name_of(model.sampling.task), model.sampling.stride, geometry.angles, geometry.bins));
}

// Patients differ by a factor of two or so; other units differ by far more.
void require_fitting_scale(const Model& model, double largest, const std::string& origin) {
  if (largest >= model.sinogram_scale / 8 && largest <= model.sinogram_scale * 4) return;
  throw InputError(fmt::format(
      "{}: reaches {:.4g}, but the model was trained on sinograms that reach {:.4g}; convert the "
      "units, or give --any-scale",
      origin, largest, model.sinogram_scale));
}

int reconstruct_images(const ReconstructOptions& options) {
  const Execution execution = options.machine.execution();
  const Model model = read_model(options.model);
  const PairFiles files = open_pairs(options.input);
  require_fitting_layout(model, files.layout, options.input);
  const std::size_t side = model.geometry.image_size;
  if (files.input.count() * side * side > kMaxReconstructedValues) {
    throw InputError(fmt::format("{}: its images would have over {} values; split the stack",
                                 files.input.name, kMaxReconstructedValues));
  }
  const MeasuredInputs inputs(files.input, model.geometry, model.sampling);
  if (!options.any_scale) require_fitting_scale(model, inputs.largest(), files.input.name);

  Network network(model.architecture, 0, execution);
  network.set_weights(model.weights);
  const Action group = d4_on_images(model.geometry.image_size);
  const Mask disc = disc_mask(model.geometry.image_size);
  Progress progress;
  progress.expect("reconstructing", 1);
  std::vector<float> images;
  for (std::size_t index = 0; index < inputs.count(); ++index) {
    progress.report("reconstructing", static_cast<long>(index), static_cast<long>(inputs.count()));
    const std::vector<double> initial = inputs.initial_image(index, model.image_scale);
    const std::vector<double> image =
        model.symmetrized ? network.apply_symmetrized(initial, group) : network.apply(initial);
    for (std::size_t i = 0; i < image.size(); ++i) {
      images.push_back(static_cast<float>(disc[i] * model.image_scale * image[i]));
      if (!std::isfinite(images.back()))
        throw std::runtime_error("the reconstruction is not finite");
    }
  }

  std::filesystem::path file(options.out);
  if (file.extension() != ".npy") file /= "images.npy";
  const Shape shape =
      files.input.shape.size() == 3 ? Shape{inputs.count(), side, side} : Shape{side, side};
  write_new_file(file, encode_npy(shape, images), options.overwrite);
  const double white = *std::max_element(images.begin(), images.end());
  for (std::size_t index = 0; index < inputs.count(); ++index) {
    const std::vector<double> image(&images[index * side * side],
                                    &images[index * side * side] + side * side);
    write_new_file(file.parent_path() / fmt::format("{}-{:04}.png", file.stem().string(), index),
                   encode_png(image, model.geometry.image_size, 0, white), options.overwrite);
  }
  fmt::print("Wrote {} images to {}, and a PNG of each beside it\n", inputs.count(), file.string());
  return kAsExpected;
}

}  // namespace

std::vector<Command> reconstruct_commands() {
  const auto options = std::make_shared<ReconstructOptions>();
  Command command{
      "reconstruct",
      "Images from a model and inputs y_I",
      {{"MODEL", "A model.pt of train, or a runs/*.pt of reproduce", &options->model, true},
       {"INPUT", "A .npy file of sinograms, or pairs as for train", &options->input, true},
       {"--any-scale", "Accept sinograms far from the size of the training data",
        &options->any_scale},
       {"--out", "A .npy file, or a folder for images.npy", &options->out, true},
       {"--overwrite", "Replace files that have other content", &options->overwrite}},
      [options](const Invocation&) { return reconstruct_images(*options); }};
  options->machine.declare(command.options, false);
  return {command};
}

}  // namespace elipps::cli

#include "elipps/experiments/own_data/training/reconstruction.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/result_limit.h"
#include "elipps/core/io/bytes/png.h"
#include "elipps/core/io/folders/draft_set.h"
#include "elipps/core/io/models/model_file.h"
#include "elipps/core/io/setups/scan_settings.h"
#include "elipps/core/problems/grey_images.h"
#include "elipps/core/terminal.h"
#include "elipps/core/training/memory_need.h"
#include "elipps/experiments/jobs/progress.h"
#include "elipps/experiments/own_data/pairs/measured_inputs.h"
#include "elipps/experiments/own_data/pairs/pair_files.h"
#include "elipps/experiments/own_data/training/tiff_stack.h"

namespace elipps {
namespace {

std::vector<float> apply_model(const Model& model, const MeasuredInputs& inputs,
                               const TrainingContext& context) {
  const Reconstructor reconstructor = context.reconstructor_of(model);
  Progress progress;
  progress.expect("reconstructing", 1);
  std::vector<float> images;
  images.reserve(inputs.count() * model.problem->image.values());
  const std::size_t threads = context.execution.threads;
  for (std::size_t first = 0; first < inputs.count(); first += threads) {
    progress.report("reconstructing", static_cast<long>(first), static_cast<long>(inputs.count()));
    std::vector<Input> some;
    for (std::size_t index = first; index < std::min(first + threads, inputs.count()); ++index)
      some.push_back(inputs[index]);
    for (const Image& image : reconstructor(some))
      images.insert(images.end(), image.values.begin(), image.values.end());
  }
  return images;
}

std::filesystem::path preview_of(const WrittenImages& written, std::size_t index) {
  return written.file.parent_path() /
         fmt::format("{}-{:04}.png", written.file.stem().string(), index);
}

// Those of a longer stack. A user may have taken some away, or named a file x-2024.png.
void retire_further_previews(DraftSet& drafts, const WrittenImages& written) {
  constexpr std::size_t kLongestGap = 100;
  for (std::size_t index = written.count, last = index; index <= last + kLongestGap; ++index) {
    if (!std::filesystem::exists(preview_of(written, index))) continue;
    drafts.retire(preview_of(written, index));
    last = index;
  }
}

// All share one grey scale, from zero to the largest value that no stray input has caused.
void add_previews(DraftSet& drafts, const WrittenImages& written, std::span<const float> images,
                  const ImageShape& shape, const Strays& strays) {
  const auto grey = [&](std::size_t index) {
    const std::span<const float> image = images.subspan(index * shape.values(), shape.values());
    return grey_of({shape, {image.begin(), image.end()}}).values;
  };
  double white = -HUGE_VAL;
  for (std::size_t index = 0; index < written.count; ++index) {
    if (!strays.are_in(index)) white = std::max(white, std::ranges::max(grey(index)));
  }
  if (white == -HUGE_VAL) white = std::ranges::max(grey(0));
  for (std::size_t index = 0; index < written.count; ++index) {
    drafts.add(preview_of(written, index), encode_png(grey(index), shape.columns, 0, white));
  }
}

}  // namespace

void require_fitting_layout(const Setup& setup, const PairLayout& layout,
                            const std::string& origin) {
  if (fits(layout, setup)) return;
  throw InputError(fmt::format(
      "{}: does not fit the model, which is for the {} task with stride {}, on {} with {}", origin,
      name_of(setup.sampling.task), setup.sampling.stride, kScanNames[setup.scan->index()],
      json_of(*setup.scan).dump()));
}

// Patients differ by a factor of two or so; other units differ by far more.
void require_fitting_scale(const Model& model, double largest, const std::string& origin) {
  if (largest >= model.measurement_scale / 8 && largest <= model.measurement_scale * 4) return;
  throw InputError(fmt::format(
      "{}: reaches {:.4g}, but the model was trained on inputs that reach {:.4g}; convert the "
      "units, or give --any-scale",
      origin, largest, model.measurement_scale));
}

WrittenImages reconstruct(const ReconstructRequest& request, const TrainingContext& context) {
  const Model model = read_model(request.model);
  if (model.network) context.engine.require();
  const Problem& problem = *model.problem;
  const PairFiles files = open_pairs(request.input);
  require_fitting_layout(problem.setup, files.layout, request.input);
  require_result_fits(
      MaskedStack(files.input, problem, problem.input_set).count() * problem.image.values(),
      sizeof(float), files.input.name);
  require_memory_to_apply(model, context.execution, request.model);
  const MeasuredInputs inputs(files.input, problem);
  if (inputs.strays().any()) {
    print_err("warning: {}: {}. {}\n", files.input.name, inputs.strays().description(),
              kStrayAdvice);
  }
  if (!request.any_scale) require_fitting_scale(model, inputs.largest(), files.input.name);
  const std::vector<float> images = apply_model(model, inputs, context);

  WrittenImages written{inputs.count(), request.out};
  const bool is_tiff = names_tiff(written.file);
  if (!is_tiff && written.file.extension() != ".npy") written.file /= "images.npy";
  Shape shape = problem.image.axes();
  if (inputs.stack().has_stack_axis()) shape.insert(shape.begin(), inputs.count());
  DraftSet drafts(request.overwrite);
  drafts.add(written.file,
             is_tiff ? encode_tiff(problem.image, images) : encode_npy(shape, images));
  add_previews(drafts, written, images, problem.image, inputs.strays());
  retire_further_previews(drafts, written);
  drafts.commit();
  return written;
}

}  // namespace elipps

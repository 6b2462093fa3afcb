#include "elipps/core/learning/torch/masked_loss.h"

#include <algorithm>

#include "elipps/core/call_trace.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/ramp.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {

MaskedLoss::MaskedLoss(const Objective& objective, const Execution& execution)
    : objective_(objective),
      options_(options_for(execution)),
      project_(objective.geometry, execution),
      sinogram_group_(d4_on_sinograms(objective.geometry)) {
  const Geometry& geometry = objective.geometry;
  if (frame_bounds(coverage(sinogram_group_, objective.weights)).upper == 0) {
    throw InputError("the supervision mask is empty");
  }
  if (objective.symmetrized) symmetrize_.emplace(d4_on_images(geometry.image_size), options_);
  field_of_view_ = to_tensor<double>(disc_mask(geometry.image_size), options_)
                       .view({geometry.image_size, geometry.image_size});

  const at::Tensor weights =
      to_tensor<double>(objective.weights, at::kDouble).view({geometry.angles, geometry.bins});
  const at::Tensor used = weights.nonzero();
  const auto first = to_vector<std::int64_t>(used.amin(0));
  const auto end = to_vector<std::int64_t>(used.amax(0) + 1);
  for (std::int64_t view = first[0]; view < end[0]; ++view) {
    for (std::int64_t bin = first[1]; bin < end[1]; ++bin) {
      block_.push_back(view * geometry.bins + bin);
    }
  }
  root_weights_ = weights.slice(0, first[0], end[0]).slice(1, first[1], end[1]).sqrt().to(options_);

  if (objective.loss == Loss::ramp) {
    const int bins = static_cast<int>(end[1] - first[1]);
    std::vector<double> toeplitz;
    for (int row = 0; row < bins; ++row) {
      for (int column = 0; column < bins; ++column) toeplitz.push_back(ram_lak(row - column));
    }
    ramp_ = to_tensor<double>(toeplitz, options_).view({bins, bins});
  }
}

at::Tensor MaskedLoss::inputs_of(std::span<const Example> examples) const {
  std::vector<at::Tensor> inputs;
  for (const Example& example : examples) {
    if (example.input.size() != objective_.geometry.pixels()) {
      throw InputError("a training input does not have the geometry's size");
    }
    inputs.push_back(to_tensor<double>(example.input, options_).view(field_of_view_.sizes()));
  }
  return at::stack(inputs);
}

// @paper eq:loss_elipps2
at::Tensor MaskedLoss::operator()(const UNet& network, std::span<const Example> examples) const {
  note_call();
  const at::Tensor images = inputs_of(examples);
  return misfit(symmetrize_ ? (*symmetrize_)(network, images) : network(images), examples);
}

at::Tensor MaskedLoss::of_inputs(std::span<const Example> examples) const {
  return misfit(inputs_of(examples), examples);
}

// @paper thm:main, cor:subclass, eq:loss_elipps2, prop:orbit, rem:weights, rem:mmse
at::Tensor MaskedLoss::misfit(const at::Tensor& images, std::span<const Example> examples) const {
  note_call();
  const std::size_t measurements = objective_.geometry.measurements();
  std::vector<std::int64_t> sources;
  std::vector<double> measured;
  for (std::size_t index = 0; index < examples.size(); ++index) {
    for (const Target& target : examples[index].targets) {
      if (target.sinogram.size() != measurements || target.element >= sinogram_group_.order()) {
        throw InputError("a training target does not fit the geometry");
      }
      const std::vector<std::int32_t>& moved = sinogram_group_[target.element].sources();
      for (const std::size_t entry : block_) {
        sources.push_back(static_cast<std::int64_t>(index * measurements) + moved[entry]);
        measured.push_back(objective_.weights[entry] == 0 ? 0 : target.sinogram[entry]);
      }
    }
  }
  const at::Tensor predicted =
      project_(images * field_of_view_)
          .view({-1})
          .gather(0, to_tensor<std::int64_t>(sources, options_.dtype(at::kLong)));
  const at::Tensor residual =
      (predicted / objective_.sinogram_scale - to_tensor<double>(measured, options_))
          .view({-1, root_weights_.size(0), root_weights_.size(1)}) *
      root_weights_;
  return (residual * (ramp_.defined() ? residual.matmul(ramp_) : residual)).sum();
}

}  // namespace elipps

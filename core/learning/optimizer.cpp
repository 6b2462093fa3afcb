#include "elipps/core/learning/optimizer.h"

#include <cmath>

#include "elipps/core/call_trace.h"

namespace elipps {
namespace {

constexpr double kMeanDecay = 0.9;
constexpr double kEpsilon = 1e-8;
constexpr double kCovarianceDecay = 0.97;
constexpr long kStepsPerBasis = 20;
constexpr std::int64_t kLargestMergedMode = 160;  // an eigenbasis costs the cube of its mode

double square_decay(OptimizerKind kind) { return kind == OptimizerKind::adam ? 0.999 : 0.99; }

}  // namespace

Optimizer::Optimizer(const LayerStack& network, const OptimizerSettings& settings)
    : network_(&network),
      kind_(settings.kind),
      weight_decay_(settings.weight_decay),
      mean_(at::zeros_like(network.flat())),
      square_(at::zeros_like(network.flat())) {
  for (const auto& [name, view] : network.by_parameter(network.flat())) {
    if (view.dim() != 4) continue;
    filters_.push_back(view);
    if (kind_ != OptimizerKind::soap) continue;
    const std::int64_t taps = view.size(2) * view.size(3);
    std::vector<std::int64_t> modes = {view.size(0), view.size(1), taps};
    if (modes[1] * taps <= kLargestMergedMode) modes = {modes[0], modes[1] * taps};
    Rotation rotation{name, view.storage_offset(), view.numel(), {}, {}};
    for (const std::int64_t mode : modes) {
      rotation.covariances.push_back(at::zeros({mode, mode}, view.options()));
      rotation.bases.push_back(at::eye(mode, view.options()));
    }
    rotations_.push_back(std::move(rotation));
  }
}

void Optimizer::track_covariances(const at::Tensor& gradient, long step) {
  // Early on the covariances change quickly, so the bases follow at every power of two.
  const bool refresh =
      step % kStepsPerBasis == 0 || (step < kStepsPerBasis && (step & (step - 1)) == 0);
  for (Rotation& rotation : rotations_) {
    at::Tensor unfolded = gradient.narrow(0, rotation.offset, rotation.size);
    for (std::size_t mode = 0; mode < rotation.bases.size(); ++mode) {
      at::Tensor& covariance = rotation.covariances[mode];
      unfolded = unfolded.reshape({covariance.size(0), -1});
      covariance.addmm_(unfolded, unfolded.t(), kCovarianceDecay, 1 - kCovarianceDecay);
      unfolded = unfolded.t();
      if (!refresh) continue;
      rotation.bases[mode].copy_(std::get<1>(at::linalg_eigh(covariance.to(at::kDouble))));
    }
  }
}

// Each product moves the mode that it rotates to the end, so the last restores the order.
at::Tensor Optimizer::rotate(const at::Tensor& flat, bool back) const {
  if (rotations_.empty()) return flat;
  at::Tensor result = flat.clone();
  for (const Rotation& rotation : rotations_) {
    at::Tensor part = flat.narrow(0, rotation.offset, rotation.size);
    for (const at::Tensor& basis : rotation.bases) {
      part = part.view({basis.size(0), -1}).t().mm(back ? basis.t() : basis);
    }
    result.narrow(0, rotation.offset, rotation.size).copy_(part.view({-1}));
  }
  return result;
}

// @paper sec:3.4
void Optimizer::update(const at::Tensor& gradient, long step, double learning_rate) {
  note_call();
  const double decay = square_decay(kind_);
  const at::Tensor rotated = rotate(gradient, /*back=*/false);
  mean_.lerp_(gradient, 1 - kMeanDecay);
  square_.mul_(decay).addcmul_(rotated, rotated, 1 - decay);
  const double mean_weight = 1 - std::pow(kMeanDecay, step + 1);
  const double root_weight = std::sqrt(1 - std::pow(decay, step + 1));
  at::Tensor direction =
      rotate(mean_, /*back=*/false) / square_.sqrt().add_(kEpsilon * root_weight);
  const double correction = root_weight / mean_weight;
  // Just after a change of basis the second moments are stale, and the ratio is not bounded.
  if (kind_ == OptimizerKind::soap) direction.clamp_(-1 / correction, 1 / correction);
  // Apart from the gradient, as in AdamW, so that it also reaches what the loss does not see.
  if (weight_decay_ > 0) {
    for (const at::Tensor& filter : filters_) filter.mul_(1 - learning_rate * weight_decay_);
  }
  network_->flat().add_(rotate(direction, /*back=*/true), -learning_rate * correction);
  track_covariances(gradient, step);
}

TensorViews Optimizer::state() const {
  TensorViews views = network_->by_parameter(mean_, "/mean");
  for (auto& view : network_->by_parameter(square_, "/square")) views.push_back(std::move(view));
  for (const Rotation& rotation : rotations_) {
    for (std::size_t mode = 0; mode < rotation.bases.size(); ++mode) {
      const std::string number = std::to_string(mode);
      views.emplace_back(rotation.name + "/covariance" + number, rotation.covariances[mode]);
      views.emplace_back(rotation.name + "/basis" + number, rotation.bases[mode]);
    }
  }
  return views;
}

}  // namespace elipps

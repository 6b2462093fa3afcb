#include "elipps/core/learning/learner.h"

#include <torch/csrc/autograd/autograd.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/call_trace.h"
#include "elipps/core/learning/losses/masked_loss.h"
#include "elipps/core/learning/optimizer.h"

namespace elipps {

struct Learner::Parts {
  const LayerStack& network;
  MaskedLoss loss;
  Optimizer optimizer;
  double gradient_clip;
  at::Tensor gradient;

  // The loss is a sum over examples, so taking a few at a time bounds memory. The sum stays on the
  // device until the end, so that the host can queue one chunk while the device works on another.
  template <class LossOfChunk>
  double sum_in_chunks(const PackedBatch& examples, std::int64_t chunk, LossOfChunk loss_of) const {
    const LoadedBatch batch = loss.load(examples);
    at::Tensor total = at::zeros({}, gradient.options().dtype(at::kDouble));
    for (std::int64_t first = 0; first < batch.size(); first += chunk) {
      total += loss_of(batch.chunk(first, std::min(chunk, batch.size() - first))).detach();
    }
    return total.item<double>();
  }
};

Learner::Learner(Network& network, const Objective& objective, const OptimizerSettings& optimizer)
    : parts_(new Parts{network.stack(), MaskedLoss(objective, network.stack().execution()),
                       Optimizer(network.stack(), optimizer), optimizer.gradient_clip,
                       at::zeros_like(network.stack().flat())}) {}

Learner::~Learner() = default;

const ExamplePacker& Learner::packer() const { return parts_->loss.packer(); }

int Learner::examples_at_once() const {
  return std::max(1,
                  parts_->network.execution().passes_at_once / parts_->loss.passes_per_example());
}

double Learner::loss(const PackedBatch& examples) const {
  const at::NoGradGuard no_gradient;
  return parts_->sum_in_chunks(examples, examples_at_once(), [&](const LoadedBatch& chunk) {
    return parts_->loss(parts_->network, chunk);
  });
}

double Learner::loss_of_inputs(const PackedBatch& examples) const {
  return parts_->sum_in_chunks(
      examples, 1, [&](const LoadedBatch& chunk) { return parts_->loss.of_inputs(chunk); });
}

double Learner::backpropagate(const PackedBatch& examples, const ProcessGroup& processes) {
  parts_->gradient.zero_();
  const double own = parts_->sum_in_chunks(examples, examples_at_once(), [&](const auto& chunk) {
    at::Tensor loss = parts_->loss(parts_->network, chunk);
    std::vector<at::Tensor> pieces = torch::autograd::grad({loss}, parts_->network.parameters());
    for (at::Tensor& piece : pieces) piece = piece.reshape({-1});
    parts_->gradient += at::cat(pieces);
    return loss;
  });
  if (processes.size() > 1) processes.link()->sum(parts_->gradient);
  return processes.sum(std::vector{own})[0];
}

NamedTensors Learner::gradient() const {
  return store(parts_->network.by_parameter(parts_->gradient));
}

std::vector<double> Learner::flat_gradient() const { return to_vector<double>(parts_->gradient); }

// @paper sec:3.4
double Learner::update(long step, double learning_rate) {
  note_call();
  const auto norm = std::sqrt(parts_->gradient.square().sum().item<double>());
  if (!std::isfinite(norm)) return norm;
  if (norm > parts_->gradient_clip) parts_->gradient *= parts_->gradient_clip / norm;
  parts_->optimizer.update(parts_->gradient, step, learning_rate);
  return norm;
}

NamedTensors Learner::optimizer_state() const { return store(parts_->optimizer.state()); }

void Learner::set_optimizer_state(const NamedTensors& state) {
  restore(parts_->optimizer.state(), state);
}

}  // namespace elipps

#include "elipps/core/learning/losses/masked_loss.h"

#include <algorithm>

#include "elipps/core/call_trace.h"

namespace elipps {
namespace {

at::Tensor viewed(const FloatsOrDoubles& packed) {
  return std::visit(
      []<class T>(const std::vector<T>& values) {
        return at::from_blob(const_cast<T*>(values.data()), {std::ssize(values)},
                             at::TensorOptions(c10::CppTypeToScalarType<T>::value));
      },
      packed);
}

}  // namespace

LoadedBatch LoadedBatch::chunk(std::int64_t first, std::int64_t count) const {
  const std::int64_t begin = first_targets[first];
  const std::int64_t end = first_targets[first + count];
  LoadedBatch part{.inputs = inputs.narrow(0, first, count),
                   .measured = measured.slice(0, begin, end),
                   .owners = owners.slice(0, begin, end) - first,
                   .elements = elements.slice(0, begin, end),
                   .literal = literal};
  for (std::int64_t index = first + 1; index <= first + count; ++index) {
    part.first_targets.push_back(first_targets[index] - begin);
  }
  return part;
}

MaskedLoss::MaskedLoss(const Objective& objective, const Execution& execution)
    : objective_(objective),
      execution_(execution),
      options_(options_for(execution)),
      packer_(objective, execution.double_precision) {
  const Problem& problem = *objective.problem;
  if (frame_bounds(coverage(problem.group.measurements, objective.weights)).upper == 0) {
    throw InputError("the supervision mask is empty");
  }
  if (objective.symmetrized) symmetrize_.emplace(problem.group.images, options_);
  support_ = to_tensor<double>(problem.support, options_)
                 .view({problem.image.channels, problem.image.rows, problem.image.columns});

  const auto columns = static_cast<std::int64_t>(problem.measurement_shape.back());
  const at::Tensor weights = to_tensor<double>(objective.weights, at::kDouble).view({-1, columns});
  const at::Tensor used = weights.nonzero();
  const auto first = to_vector<std::int64_t>(used.amin(0));
  const auto end = to_vector<std::int64_t>(used.amax(0) + 1);
  root_weights_ = weights.slice(0, first[0], end[0]).slice(1, first[1], end[1]).sqrt().to(options_);
  if (used.size(0) < root_weights_.numel()) {
    places_ =
        ((used.select(1, 0) - first[0]) * root_weights_.size(1) + used.select(1, 1) - first[1])
            .to(options_.device());
  }

  if (objective.loss.filter != nullptr) {
    const int bins = static_cast<int>(end[1] - first[1]);
    std::vector<double> toeplitz;
    for (int row = 0; row < bins; ++row) {
      for (int column = 0; column < bins; ++column)
        toeplitz.push_back(objective.loss.filter(row - column));
    }
    filter_ = to_tensor<double>(toeplitz, options_).view({bins, bins});
  }
}

LoadedBatch MaskedLoss::load(const PackedBatch& examples) const {
  LoadedBatch batch;
  if (examples.empty()) return batch;
  std::vector<at::Tensor> inputs;
  std::vector<at::Tensor> measured;
  std::vector<std::size_t> labels;  // each target's example and element
  for (const auto& example : examples) {
    for (const std::size_t element : example->elements) {
      labels.insert(labels.end(), {inputs.size(), element});
      batch.literal = batch.literal && element == 0;
    }
    inputs.push_back(viewed(example->input));
    measured.push_back(viewed(example->measured));
    batch.first_targets.push_back(std::ssize(labels) / 2);
  }
  const std::int64_t targets = batch.first_targets.back();
  batch.inputs =
      at::cat(inputs).to(options_).view({batch.size(), -1, support_.size(1), support_.size(2)});
  batch.measured = at::cat(measured).to(options_).view({targets, std::ssize(packer_.supervised())});
  const at::Tensor labelled = to_indices(labels, options_).view({targets, 2});
  batch.owners = labelled.select(1, 0);
  batch.elements = labelled.select(1, 1);
  return batch;
}

MaskedLoss::Readout MaskedLoss::readout_of(std::size_t elements) const {
  const Action& group = objective_.problem->group.measurements;
  std::vector<std::size_t> sources;
  std::vector<std::int8_t> signs;
  std::vector<bool> is_needed(group.dimension());
  for (std::size_t element = 0; element < elements; ++element) {
    for (const std::size_t entry : packer_.supervised()) {
      sources.push_back(group[element].sources()[entry]);
      signs.push_back(group[element].signs()[entry]);
      is_needed[sources.back()] = true;
    }
  }
  std::vector<std::size_t> needed;
  std::vector<std::size_t> place_of(group.dimension());
  for (std::size_t entry = 0; entry < group.dimension(); ++entry) {
    place_of[entry] = needed.size();
    if (is_needed[entry]) needed.push_back(entry);
  }
  for (std::size_t& source : sources) source = place_of[source];
  const auto rows = static_cast<std::int64_t>(elements);
  return {.project = Projection(*objective_.problem, execution_, needed),
          .sources = to_indices(sources, options_).view({rows, -1}),
          .signs = to_tensor<std::int8_t>(signs, options_).view({rows, -1})};
}

const MaskedLoss::Readout& MaskedLoss::readout_for(const LoadedBatch& batch) const {
  std::optional<Readout>& readout = batch.literal ? literal_ : fused_;
  if (readout) return *readout;
  return readout.emplace(
      readout_of(batch.literal ? 1 : objective_.problem->group.measurements.order()));
}

// @paper eq:loss_elipps2
at::Tensor MaskedLoss::operator()(const LayerStack& network, const LoadedBatch& batch) const {
  note_call();
  return misfit(symmetrize_ ? (*symmetrize_)(network, batch.inputs) : network(batch.inputs), batch);
}

at::Tensor MaskedLoss::of_inputs(const LoadedBatch& batch) const {
  return misfit(batch.inputs.narrow(1, 0, support_.size(0)), batch);
}

// @paper thm:main, cor:subclass, eq:loss_elipps2, prop:orbit, rem:weights, rem:mmse
at::Tensor MaskedLoss::misfit(const at::Tensor& images, const LoadedBatch& batch) const {
  note_call();
  const Readout& readout = readout_for(batch);
  const at::Tensor projected = readout.project(objective_.masks_image ? images * support_ : images);
  const at::Tensor sources = readout.sources.index_select(0, batch.elements)
                                 .add_(batch.owners.unsqueeze(1), projected.size(1));
  const at::Tensor predicted =
      projected.reshape({-1}).gather(0, sources.view({-1})).view_as(sources) *
      readout.signs.index_select(0, batch.elements);
  at::Tensor difference = predicted / objective_.measurement_scale - batch.measured;
  if (objective_.skips_gaps) difference = difference.masked_fill(batch.measured.isnan(), 0);
  if (places_.defined()) {
    difference = at::zeros({difference.size(0), root_weights_.numel()}, options_)
                     .scatter(1, places_.expand_as(difference), difference);
  }
  const at::Tensor residual =
      difference.view({-1, root_weights_.size(0), root_weights_.size(1)}) * root_weights_;
  return (residual * (filter_.defined() ? residual.matmul(filter_) : residual)).sum();
}

}  // namespace elipps

#include "elipps/core/learning/checkpoint.h"

#include "elipps/core/error.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/json/json_file.h"
#include "elipps/core/io/models/tensor_file.h"

namespace elipps {
namespace {

constexpr std::pair<std::string_view, NamedTensors TrainingProgress::*> kOtherWeights[] = {
    {"mean/", &TrainingProgress::mean_weights}, {"best/", &TrainingProgress::best_weights}};

}  // namespace

void save_checkpoint(const Training& plan, const TrainingContext& context, const Network& network,
                     const Learner& learner, const TrainingProgress& progress) {
  Json history = Json::array();
  for (const Snapshot& snapshot : progress.history) {
    history.push_back(
        {{"step", snapshot.step}, {"loss", snapshot.loss}, {"monitored", snapshot.monitored}});
  }
  const long per_epoch = plan.schedule.steps_per_epoch(plan.examples);
  Json metadata = {
      {"format", "elipps-checkpoint"},
      {"version", plan.held_out_loss ? kCheckpointVersion : 1},
      {"identity", context.identity},
      {"libtorch", libtorch_version()},
      {"step", progress.step},
      {"schedule",
       {{"steps", plan.schedule.steps}, {"learning_rate", plan.schedule.rate_at(progress.step)}}},
      {"generator", {{"seed", plan.seed}, {"epoch", progress.step / per_epoch}}},
      {"data_position", progress.step % per_epoch * plan.schedule.batch},
      {"first_loss", progress.first_loss},
      {"lowest_loss", progress.lowest_loss},
      {"loss_since_snapshot", progress.loss_since_snapshot},
      {"history", history}};
  for (const auto& [step, loss] : progress.validation.points)
    metadata["validation"].push_back({{"step", step}, {"loss", loss}});
  TensorFile content{metadata.dump(), network.weights()};
  for (const auto& [prefix, member] : kOtherWeights) {
    for (const auto& [name, tensor] : progress.*member)
      content.tensors[std::string(prefix) + name] = tensor;
  }
  content.tensors.merge(learner.optimizer_state());
  write_atomically(context.checkpoint, encode_tensor_file(content));
}

TrainingProgress load_checkpoint(const TrainingContext& context, Network& network,
                                 Learner& learner) {
  const std::string file = context.checkpoint.string();
  const TensorFile content = read_tensor_file(file);
  const Json metadata = parse_json(content.metadata, file);
  if (metadata.value("format", "") != "elipps-checkpoint") {
    throw InputError(file + ": is not a checkpoint");
  }
  if (metadata.at("version") > kCheckpointVersion) {
    throw InputError(file + ": was written by a later release of elipps");
  }
  if (metadata.at("identity") != context.identity) {
    throw InputError(file + ": belongs to a run with other settings or data");
  }
  network.set_weights(content.tensors);
  learner.set_optimizer_state(content.tensors);
  const double first_loss = metadata.at("first_loss");
  TrainingProgress progress{metadata.at("step"), first_loss,
                            metadata.value("lowest_loss", first_loss),
                            metadata.at("loss_since_snapshot")};
  for (const Json& snapshot : metadata.at("history")) {
    progress.history.push_back(
        {snapshot.at("step"), snapshot.at("loss"), snapshot.at("monitored")});
  }
  for (const Json& point : metadata.value("validation", Json::array()))
    progress.validation.points.push_back({point.at("step"), point.at("loss")});
  for (const auto& [prefix, member] : kOtherWeights) {
    for (const auto& [name, tensor] : content.tensors) {
      if (name.starts_with(prefix)) (progress.*member)[name.substr(prefix.size())] = tensor;
    }
  }
  return progress;
}

}  // namespace elipps

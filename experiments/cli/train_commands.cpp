#include <fmt/format.h>
#include <fmt/ranges.h>

#include "elipps/experiments/cli/machine_options.h"
#include "elipps/experiments/own_data/training/pair_training.h"

namespace elipps::cli {
namespace {

struct TrainOptions {
  TrainRequest request;
  std::string task;
  std::string supervision;
  MachineOptions machine;
};

int train_on_pairs(const TrainOptions& options, const Invocation& invocation) {
  TrainRequest request = options.request;
  if (!options.task.empty()) request.layout.task = task_named(options.task);
  if (!options.supervision.empty()) request.layout.sector = sector_named(options.supervision);
  // Before anything is printed, since elipps-torch may have to start the command over.
  if (train_settings_from(request.options).method.network != nullptr ||
      options.machine.device != "cpu" || launch_from_environment().size > 1) {
    options.machine.engine.require();
  }
  PairTraining training(std::move(request));
  const TrainingContext context = options.machine.join();
  const PairTraining::Outcome outcome =
      training.run({.command = invocation.command, .libraries = invocation.libraries}, context);
  if (!context.processes.leads()) return kAsExpected;
  if (const std::optional<Tuning>& tuning = training.tuning()) {
    std::vector<std::string> chosen;
    for (const auto& [name, value] : tuning->parameters)
      chosen.push_back(fmt::format("{} {:.4g}", name, value));
    fmt::print("Tuned by the {} loss on S over {} pairs: {}\n", tuning->chosen_by, tuning->pairs,
               fmt::join(chosen, ", "));
  }
  if (outcome == PairTraining::Outcome::already_trained) {
    fmt::print("Already trained: {}\n", training.model_file().string());
  } else {
    fmt::print("Trained on {} pairs: {}\n", training.pairs(), training.model_file().string());
  }
  return kAsExpected;
}

}  // namespace

std::vector<Command> train_commands(const Engine& engine) {
  const auto options = std::make_shared<TrainOptions>();
  options->machine.engine = engine;
  TrainRequest& request = options->request;
  Command command{
      "train",
      "A model from pairs (y_I, y_S), by ELIPPS or another method",
      {required({"PAIRS",
                 "A folder, an HDF5 file, or a .npy file of inputs. Parallel-beam views are evenly "
                 "spaced over 180 degrees without the end point, with the axis in the middle; else "
                 "use import",
                 &request.pairs}),
       {"TARGETS", "With a .npy file of inputs: that of the targets", &request.targets},
       {"--setup", "A JSON file with the problem, unless the pairs say it", &request.setup_file},
       {"--force", "Train even if the set-up fails elipps check", &request.despite_check},
       {"--task", "For parallel beam without a set-up: detector or sparse", &options->task},
       {"--stride", "Of the input lattice (default 4)", &request.layout.stride},
       {"--angles", "Of the whole sinogram, if the inputs hold only I", &request.layout.angles},
       {"--bins", "Likewise", &request.layout.bins},
       {"--supervision", "half_open (default) or weighted", &options->supervision},
       {"--warm-start", "A model to take the first weights from, of any image size",
        &request.warm_start},
       {"--seed", "Default 0", &request.seed},
       required({"--out", "Folder for model.pt; the same command resumes there", &request.folder})},
      [options](const Invocation& invocation) { return train_on_pairs(*options, invocation); }};
  for (const auto& [name, help] : train_options()) {
    command.options.push_back({name, help, &request.options[name]});
  }
  options->machine.declare(command.options, /*trains=*/true);
  return {command};
}

}  // namespace elipps::cli

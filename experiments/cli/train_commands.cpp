#include <fmt/format.h>

#include "elipps/experiments/cli/machine_options.h"
#include "elipps/experiments/cli/pair_options.h"
#include "elipps/experiments/own_data/training/pair_training.h"
#include "elipps/reports/render/render.h"

namespace elipps::cli {
namespace {

struct TrainOptions {
  TrainRequest request;
  PairOptions pairs;
  MachineOptions machine;
};

void warn_if_beaten(const TrainReport& report, const TrainRequest& request) {
  if (!report.validation) return;
  const std::string& first = report.validation->evaluation.candidates[0].name;
  if (first == report.method || method_named(first).network != nullptr) return;
  fmt::print(stderr,
             "warning: the untrained method {} beats the network on the held-out pairs; run\n"
             "  elipps train {} --method best --out {}-best\n"
             "with the same other options, or add pairs\n",
             first, request.pairs + (request.targets.empty() ? "" : " " + request.targets),
             (std::filesystem::path(request.folder) / "").parent_path().string());
}

int train_on_pairs(const TrainOptions& options, const Invocation& invocation) {
  TrainRequest request = options.request;
  options.pairs.complete(request);
  const Method method = train_settings_from(request.options).method;
  // Before anything is printed, since elipps-torch may have to start the command over.
  if (method.network != nullptr || options.machine.place.device != "cpu" ||
      launch_from_environment().size > 1) {
    options.machine.engine.require();
  }
  PairTraining training(std::move(request));
  const TrainingContext context = options.machine.join();
  const PairTraining::Outcome outcome =
      training.run({.command = invocation.command, .libraries = invocation.libraries}, context);
  if (!context.processes.leads()) return kAsExpected;
  const std::filesystem::path model = training.model_file();
  if (outcome == PairTraining::Outcome::already_trained) {
    fmt::print("Already trained: {}\n", model.string());
    return kAsExpected;
  }
  const TrainReport& report = training.report();
  const std::size_t held_out = report.validation ? report.validation->held_out_pairs.size() : 0;
  fmt::print("{}Report: {}\nTrained on {} pairs: {}\n", summarize_training(report),
             (model.parent_path() / "index.html").string(), training.pairs() - held_out,
             model.string());
  std::fflush(stdout);
  warn_if_beaten(report, options.request);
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
       {"--force", "Train even if the set-up fails elipps check", &request.despite_check},
       {"--warm-start", "A model to take the first weights from, of any image size",
        &request.warm_start},
       {"--seed", "Default 0", &request.seed},
       required({"--out", "Folder for model.pt; the same command resumes there", &request.folder})},
      [options](const Invocation& invocation) { return train_on_pairs(*options, invocation); }};
  options->pairs.declare(command.options, request);
  for (const auto& [name, help] : train_options()) {
    command.options.push_back({name, help, &request.options[name]});
  }
  options->machine.declare(command.options, /*trains=*/true);
  return {command};
}

}  // namespace elipps::cli

#include "elipps/core/terminal.h"
#include "elipps/experiments/cli/machine_options.h"
#include "elipps/experiments/cli/pair_options.h"
#include "elipps/experiments/cli/publish.h"
#include "elipps/experiments/own_data/training/pair_evaluation.h"
#include "elipps/reports/render/render.h"

namespace elipps::cli {
namespace {

struct EvaluateOptions {
  EvaluateRequest request;
  PairOptions pairs;
  MachineOptions machine;
};

int rank_candidates(const EvaluateOptions& options, const Invocation& invocation) {
  EvaluateRequest request = options.request;
  options.pairs.complete(request);
  const Evaluation evaluation =
      evaluate_files(request, {.command = invocation.command, .libraries = invocation.libraries},
                     options.machine.context());
  for (const std::string& warning : evaluation.warnings) print_err("warning: {}\n", warning);
  print_out("{}", summarize_evaluation(evaluation));
  if (!request.folder.empty()) announce(std::filesystem::path(request.folder) / "evaluate.json");
  return kAsExpected;
}

}  // namespace

std::vector<Command> evaluate_commands(const Engine& engine) {
  const auto options = std::make_shared<EvaluateOptions>();
  options->machine.engine = engine;
  EvaluateRequest& request = options->request;
  Command command{
      "evaluate",
      "Rank models and stacks of images by their loss on S, with no clean image",
      {required({"PAIRS", "Pairs as for train, which no candidate was trained on", &request.pairs}),
       required({"CANDIDATE", "A model.pt, or a .npy file with one image for each pair",
                 &request.candidates}),
       {"--targets", "If PAIRS is a .npy file of inputs: that of the targets", &request.targets},
       {"--loss", "plain or ramp (default: ramp if the problem has views)", &request.loss},
       {"--any-scale", "Accept inputs far from the size of a model's training data",
        &request.any_scale},
       {"--out", "Folder for evaluate.json and its page", &request.folder}},
      [options](const Invocation& invocation) { return rank_candidates(*options, invocation); }};
  options->pairs.declare(command.options, request);
  options->machine.declare(command.options, /*trains=*/false);
  return {command};
}

}  // namespace elipps::cli

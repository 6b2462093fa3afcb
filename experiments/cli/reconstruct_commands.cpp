#include <memory>

#include "elipps/core/terminal.h"
#include "elipps/experiments/cli/machine_options.h"
#include "elipps/experiments/own_data/training/reconstruction.h"

namespace elipps::cli {
namespace {

struct ReconstructOptions : ReconstructRequest {
  MachineOptions machine;
};

int reconstruct_images(const ReconstructOptions& options) {
  const WrittenImages written = reconstruct(options, options.machine.context());
  print_out("Wrote {} images to {}, and a PNG of each beside it\n", written.count,
            written.file.string());
  return kAsExpected;
}

}  // namespace

std::vector<Command> reconstruct_commands(const Engine& engine) {
  const auto options = std::make_shared<ReconstructOptions>();
  options->machine.engine = engine;
  Command command{
      "reconstruct",
      "Images from a model and inputs y_I",
      {required({"MODEL", "A model.pt of train, or a runs/*.pt of reproduce", &options->model}),
       required({"INPUT", "A .npy file of inputs, or pairs as for train", &options->input}),
       {"--any-scale", "Accept inputs far from the size of the training data", &options->any_scale},
       required({"--out", "A .npy or .tif file, or a folder for images.npy", &options->out}),
       {"--overwrite", "Replace files that have other content", &options->overwrite}},
      [options](const Invocation&) { return reconstruct_images(*options); }};
  options->machine.declare(command.options, /*trains=*/false);
  return {command};
}

}  // namespace elipps::cli

#include <memory>

#include "elipps/core/terminal.h"
#include "elipps/experiments/cli/command.h"
#include "elipps/experiments/own_data/pairs/simulation.h"

namespace elipps::cli {

std::vector<Command> simulate_commands() {
  struct Options : Simulation {
    std::string out;
    bool overwrite = false;
    std::optional<int> threads;
  };
  const auto options = std::make_shared<Options>();
  return {
      {"simulate",
       "Noisy training pairs from images",
       {{"IMAGES,--data",
         "Read a .npy stack in [0, 1], or a folder as for reproduce (default: phantoms)",
         &options->source},
        {"--split", "Use the split train or test (default: train, or all of one .npy file)",
         &options->split},
        {"--count", "Use at most this many images", &options->count},
        {"--setup", "Measure with the set-up in this JSON file, in place of a parallel beam",
         &options->setup_file},
        {"--size", "Use this image side and as many bins (default: that of a .npy file, or 361)",
         &options->size},
        {"--angles", "Take this many views (default 128)", &options->angles},
        {"--task", "Leave bins out of the inputs (detector, the default) or views (sparse)",
         &options->task},
        {"--stride", "Keep every n-th bin or view (default 4)", &options->stride},
        {"--orientation",
         "Measure each image as stored (default), under a random element of the group, or under "
         "all",
         &options->orientation},
        {"--weighted", "Measure the targets on the sector's edges too, for the weighted mask",
         &options->weighted},
        {"--photons", "Draw count noise with this many photons a ray (default in CT: 1000)",
         &options->photons},
        {"--deviation", "Add Gaussian noise of this standard deviation (default outside CT: 0.01)",
         &options->deviation},
        {"--single-scan", "Split one scan between input and target", &options->single_scan},
        {"--seed", "Seed the noise and the orientations (default 0)", &options->seed},
        required({"--out", "Write to this folder, or to a file that ends in .h5", &options->out}),
        {"--overwrite", "Replace other pairs in --out", &options->overwrite},
        threads_option(options->threads)},
       [options](const Invocation&) {
         const SimulatedPairs pairs = simulate_pairs(*options, thread_count(options->threads));
         write_pairs(options->out, pairs, options->overwrite);
         print_out("Wrote {} pairs to {}\n", pairs.count, options->out);
         return kAsExpected;
       }}};
}

}  // namespace elipps::cli

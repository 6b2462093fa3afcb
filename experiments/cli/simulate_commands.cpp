#include <fmt/format.h>

#include <memory>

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
         "A .npy stack in [0, 1], or a folder as for reproduce (default: phantoms)",
         &options->source},
        {"--split", "train or test (default: train, or all of one .npy file)", &options->split},
        {"--count", "At most this many images", &options->count},
        {"--setup", "A JSON file with the problem, in place of the parallel beam of the options",
         &options->setup_file},
        {"--size", "Side and number of bins (default: that of a .npy file, or 361)",
         &options->size},
        {"--angles", "Views (default 128)", &options->angles},
        {"--task", "detector (default) or sparse", &options->task},
        {"--stride", "Keep every n-th bin or view (default 4)", &options->stride},
        {"--orientation",
         "stored (default), random, or all: one pair for each element of the group",
         &options->orientation},
        {"--weighted", "Measure the targets on the closed sector", &options->weighted},
        {"--photons", "Per ray, for count noise (in CT, the default: 1000)", &options->photons},
        {"--deviation", "Of Gaussian noise on each measurement (otherwise the default: 0.01)",
         &options->deviation},
        {"--single-scan", "Split one scan between input and target", &options->single_scan},
        {"--seed", "Of the noise and the orientations (default 0)", &options->seed},
        required({"--out", "A folder, or a file that ends in .h5", &options->out}),
        {"--overwrite", "Replace other pairs there", &options->overwrite},
        threads_option(options->threads)},
       [options](const Invocation&) {
         const SimulatedPairs pairs = simulate_pairs(*options, thread_count(options->threads));
         write_pairs(options->out, pairs, options->overwrite);
         fmt::print("Wrote {} pairs to {}\n", pairs.count, options->out);
         return kAsExpected;
       }}};
}

}  // namespace elipps::cli

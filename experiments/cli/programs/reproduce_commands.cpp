#include <fmt/format.h>
#include <fmt/ranges.h>

#include "elipps/core/learning/trainer.h"
#include "elipps/core/terminal.h"
#include "elipps/experiments/cli/machine_options.h"
#include "elipps/experiments/cli/programs/network_commands.h"
#include "elipps/experiments/cli/publish.h"
#include "elipps/experiments/paper/running/reproduction.h"
#include "elipps/experiments/paper/running/study.h"
#include "elipps/experiments/paper/sensitivity/choices.h"

namespace elipps::cli {
namespace {

struct StudyOptions {
  std::string profile;
  std::string data;
  std::string out;
  std::uint64_t seed = 0;
  MachineOptions machine{libtorch_engine()};

  Option data_option() {
    return {"--data", "LoDoPaB-CT's layout, DICOM files or .npy stacks (default: phantoms)", &data};
  }
  Option seed_option() { return {"--seed", "The first seed (default 0)", &seed}; }
  Option out_option() {
    return {"--out", "Folder for the results; the same command resumes there", &out};
  }

  Reproduction reproduction(const Invocation& invocation) const {
    return {.request = read_request(profile),
            .data = data,
            .out = out,
            .seed = seed,
            .invocation = {.command = invocation.command, .libraries = invocation.libraries}};
  }
};

struct ReproduceOptions : StudyOptions {
  std::string only;
  std::string shard;
  bool dry = false;
};

int reproduce_tables(const ReproduceOptions& options, const Invocation& invocation) {
  if (!options.only.empty() && options.only != "fbp") {
    throw InputError(fmt::format("--only takes fbp, not \"{}\"", options.only));
  }
  Reproduction reproduction = options.reproduction(invocation);
  if (!options.only.empty()) reproduction.request = fbp_request(reproduction.request);
  if (!options.shard.empty()) reproduction.shard = Shard::parse(options.shard);
  const Profile profile = reproduction.profile();
  const std::vector<Run> runs = reproduction.runs(profile);
  if (options.dry) {
    print_out("{}", dry_run(profile, runs, options.machine.context()));
    return kAsExpected;
  }
  if (options.out.empty()) throw InputError("--out is required, except with --dry-run");
  reproduce(reproduction, profile, options.machine.join(), [&] {
    if (reproduction.shard.count == 1) return publish_tables(options.out);
    print_out("Finished the {} runs of shard {}. Join all shards with elipps merge.\n", runs.size(),
              options.shard);
  });
  return kAsExpected;
}

Command reproduce_command() {
  const auto options = std::make_shared<ReproduceOptions>();
  options->profile = "quick";
  Command command{
      kReproduce.name,
      kReproduce.help,
      {{"--profile",
        fmt::format("{}, or a JSON file (default: quick)", fmt::join(built_in_profiles(), ", ")),
        &options->profile},
       options->data_option(),
       {"--only", "fbp: just that row, at the paper's geometry and dose", &options->only},
       options->seed_option(),
       {"--shard", "i/n: only every n-th run, to be joined by merge", &options->shard},
       {"--dry-run", "List the runs, and estimate time and memory", &options->dry},
       options->out_option()},
      [options](const Invocation& invocation) { return reproduce_tables(*options, invocation); }};
  options->machine.declare(command.options, /*trains=*/true);
  return command;
}

Command sensitivity_command() {
  const auto options = std::make_shared<StudyOptions>();
  const auto choices = std::make_shared<std::vector<std::string>>();
  options->profile = "desk";
  Command command{
      kSensitivity.name,
      kSensitivity.help,
      {{"--profile", "What the choices depart from, as for reproduce (default: desk)",
        &options->profile},
       options->data_option(),
       {"--choice", fmt::format("Only these of: {}", fmt::join(choice_ids(), ", ")), choices.get()},
       options->seed_option(),
       required(options->out_option())},
      [options, choices](const Invocation& invocation) {
        study_choices(options->reproduction(invocation), *choices, options->machine.join(),
                      [&] { publish_sensitivity(options->out); });
        return kAsExpected;
      }};
  options->machine.declare(command.options, /*trains=*/true);
  return command;
}

}  // namespace

std::vector<Command> reproduce_commands() { return {reproduce_command(), sensitivity_command()}; }

}  // namespace elipps::cli

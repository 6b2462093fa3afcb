#include <fmt/format.h>

#include <set>

#include "elipps/core/io/arrays/array_path.h"
#include "elipps/experiments/cli/pair_options.h"
#include "elipps/experiments/cli/publish.h"
#include "elipps/experiments/own_data/pairs/pair_conditions.h"
#include "elipps/experiments/own_data/setups/check.h"
#include "elipps/experiments/own_data/setups/remedy_files.h"

namespace elipps::cli {
namespace {

struct CheckOptions {
  PairSource source;
  PairOptions pairs;
  std::string out;
};

bool names_pairs(const std::string& name) {
  const std::set<std::filesystem::path> arrays = {".npy", ".npz", ".h5", ".hdf5", ".mat"};
  return std::filesystem::is_directory(name) ||
         arrays.contains(ArrayPath::from(name).file.extension());
}

int status_of(const CheckReport& report) { return report.theorem ? kAsExpected : kCheckFailed; }

int check_setup_file(const CheckOptions& options, const Invocation& invocation) {
  const SetupFile file = read_setup(options.source.pairs);
  const Problem problem = draft_problem(file.setup);
  require_masks(problem, options.source.pairs);
  const Provenance provenance{
      invocation.command, file.settings, {}, file.hash, invocation.libraries};
  return status_of(publish_report(options.out, "check.json", provenance,
                                  [&] { return check_with_remedies(problem, options.out); }));
}

int check_pair_files(const PairSource& source, const std::string& out,
                     const Invocation& invocation) {
  const PairFiles files = open_pairs(source.pairs);
  const SetupFile setup = setup_of_pairs(source, files);
  const Problem problem = draft_problem(setup.setup);
  require_masks(problem, source.setup_file.empty() ? source.pairs : source.setup_file);
  const StoredPairs stored(source, files, problem, LearnsFrom::supervision);
  Json settings = {{"setup", setup.settings.is_null() ? json_of(setup.setup, {}) : setup.settings}};
  if (const auto& deviation = stored.deviation()) {
    settings["deviation"] = *deviation;
  } else if (const auto& dose = files.layout.dose) {
    settings["dose"] = {{"photons", dose->photons}, {"attenuation", dose->attenuation}};
  }
  const Provenance provenance{invocation.command,
                              settings,
                              {},
                              stored.hash(setup, /*with_objects=*/true),
                              invocation.libraries};
  return status_of(publish_report(out, "check.json", provenance, [&] {
    return with_findings(check_with_remedies(problem, out), stored.findings());
  }));
}

int check(const CheckOptions& options, const Invocation& invocation) {
  PairSource source = options.source;
  options.pairs.complete(source);
  const PairLayout& given = source.layout;
  if (given.deviation && !(*given.deviation >= 0 && *given.deviation <= 1e30))
    throw InputError(fmt::format("--deviation must be 0 to 1e30, not {}", *given.deviation));
  const std::filesystem::path subject = source.pairs;
  if (subject.filename() == "pairs.json" && exists(subject.parent_path() / "input.npy"))
    source.pairs = subject.has_parent_path() ? subject.parent_path().string() : ".";
  if (names_pairs(source.pairs)) return check_pair_files(source, options.out, invocation);
  if (!source.targets.empty() || !source.setup_file.empty() || given.task || given.stride ||
      given.angles || given.bins || given.sector || given.deviation) {
    throw InputError(source.pairs +
                     ": is no folder or array file of pairs, and a set-up takes only --out");
  }
  return check_setup_file(options, invocation);
}

}  // namespace

std::vector<Command> check_commands() {
  const auto options = std::make_shared<CheckOptions>();
  PairSource& source = options->source;
  Command command{
      "check",
      "Test the paper's conditions on your own operator, group and masks, or on your pairs",
      {required(
           {"SETUP", "Check the set-up in this JSON file, or pairs as for train", &source.pairs}),
       {"TARGETS,--targets", "If the pairs are a .npy file of inputs: that of the targets",
        &source.targets},
       {"--deviation", "The standard deviation of the inputs' noise, if it is the same everywhere",
        &source.layout.deviation},
       {"--out", "Write check.json, index.html and any set-ups that would pass to this folder",
        &options->out}},
      [options](const Invocation& invocation) { return check(*options, invocation); }};
  options->pairs.declare(command.options, source);
  return {command};
}

}  // namespace elipps::cli

#include <memory>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/setups/setup_file.h"
#include "elipps/core/io/setups/setup_folder.h"
#include "elipps/core/symmetry/mask_design.h"
#include "elipps/core/terminal.h"
#include "elipps/experiments/cli/command.h"
#include "elipps/experiments/own_data/setups/check.h"
#include "elipps/experiments/own_data/setups/examples.h"

namespace elipps::cli {
namespace {

struct SetupOptions {
  std::string subject;  // a set-up file, or the name of an example
  std::string out;
  std::optional<int> angles;
  std::optional<int> bins;
  bool weighted = false;
  bool design = false;
  bool json = false;
  bool overwrite = false;
};

Setup setup_for_mask(const SetupOptions& options) {
  if (!options.subject.empty() && !options.angles && !options.bins)
    return read_setup(options.subject).setup;
  if (!options.subject.empty() || !options.angles || !options.bins) {
    throw InputError("mask needs either --angles and --bins, or --setup");
  }
  return {.scan = Geometry{1, *options.angles, *options.bins},
          .sector = options.weighted ? Sector::weighted : Sector::half_open};
}

int print_mask(const SetupOptions& options) {
  const Problem problem = draft_problem(setup_for_mask(options));
  if (const Check closure = check_group(problem); !closure) {
    throw InputError(options.subject.empty() ? closure.witness
                                             : options.subject + ": " + closure.witness);
  }
  const Action& group = problem.group.measurements;
  const Mask mask =
      options.design || !options.subject.empty()
          ? (options.weighted ? smallest_weighted_mask : smallest_unweighted_mask)(group)
          : problem.supervision;
  if (!options.out.empty()) {
    write_new_file(options.out, encode_npy(problem.measurement_shape, mask), options.overwrite);
  }
  const MaskReport facts = describe_coverage(group, mask);
  if (facts.entries == mask.size() && !options.weighted) {
    print_err("No unweighted mask short of all entries is tight here; try --weighted.\n");
  }
  if (options.json) {
    print_out("{}", format_json(json_of(facts)));
    return kAsExpected;
  }
  print_out("The mask takes {} of {} entries, and is {}tight under a group of order {}.\n",
            facts.entries, mask.size(), facts.tight ? "" : "not ", group.order());
  for (const auto& [count, size] : facts.histogram) {
    print_out("  coverage {}: {} entries\n", count, size);
  }
  return kAsExpected;
}

int write_example(const SetupOptions& options) {
  const std::filesystem::path folder(options.out);
  DraftSet drafts(options.overwrite);
  add_setup_folder(drafts, folder, example_setup(options.subject));
  drafts.commit();
  print_out("{}\n", (folder / "setup.json").string());
  return kAsExpected;
}

}  // namespace

std::vector<Command> setup_commands() {
  const auto options = std::make_shared<SetupOptions>();
  return {{"mask",
           "The paper's supervision mask or a smallest tight one, with its coverage",
           {{"--angles", "The CT scan has this many views", &options->angles},
            {"--bins", "The CT scan has this many detector bins", &options->bins},
            {"--setup", "Design the mask for the group in this JSON file", &options->subject},
            {"--design", "Design a smallest mask in place of the paper's sector", &options->design},
            {"--weighted", "Allow weights other than 0 and 1", &options->weighted},
            {"--json", "Print JSON", &options->json},
            {"--out", "Write the mask to this .npy file", &options->out},
            {"--overwrite", "Replace an --out that has other content", &options->overwrite}},
           [options](const Invocation&) { return print_mask(*options); }},
          {"example",
           "Write a small set-up to check or to adapt",
           {required({"NAME", "One of " + example_names(), &options->subject}),
            required({"--out", "Write its files to this folder", &options->out}),
            {"--overwrite", "Replace files that have other content", &options->overwrite}},
           [options](const Invocation&) { return write_example(*options); }}};
}

}  // namespace elipps::cli

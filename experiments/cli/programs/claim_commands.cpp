#include <fmt/format.h>

#include <memory>

#include "elipps/core/error.h"
#include "elipps/experiments/cli/machine_options.h"
#include "elipps/experiments/cli/programs/network_commands.h"
#include "elipps/experiments/cli/publish.h"
#include "elipps/experiments/jobs/job.h"
#include "elipps/experiments/paper/paper_suite.h"
#include "elipps/properties/audit/code_index.h"

namespace elipps::cli {
namespace {

struct ClaimOptions {
  claims::Request request;
  std::string out;
  std::optional<int> threads;
  std::string code;
  DeviceOptions place;
};

int examine(const std::string& name, const ClaimOptions& options, const Invocation& invocation) {
  claims::Request request = options.request;
  if (request.cases && (*request.cases < 1 || *request.cases > 1000000)) {
    throw InputError("--cases must be 1 to 1000000");
  }
  if (name == "audit") request.threads = thread_count(options.threads);
  claims::Suite suite = paper_suite();
  Execution execution = options.place.execution(suite.code.engine);
  execution.threads = request.threads;
  suite.code.run_networks_on(execution);
  ClaimSettings settings{.claims = request.only, .cases = request.cases};
  if (!request.mutant.empty()) settings.mutant = request.mutant;
  Provenance provenance{.command = invocation.command,
                        .settings = json_of(settings),
                        .seeds = {request.seed},
                        .libraries = invocation.libraries};
  record_execution(provenance, execution);
  const std::size_t total = selected_claims(suite, request.only).size();
  const bool looks_up = !options.code.empty();
  const std::vector<SourceLine> asked =
      looks_up ? claims::functions_named(suite.sources, options.code) : std::vector<SourceLine>();
  const bool only_traces = looks_up && options.out.empty();
  std::size_t done = 0;
  request.on_result = [&](const claims::Claim& claim, const claims::ClaimResult& result) {
    fmt::print(stderr, "[{}/{}] {}, {}: {}\n", ++done, total,
               suite.printed.numbers_of(claim.labels).at(0), claim.id, name_of(result.verdict));
    if (name == "audit" && done == total && !only_traces) {
      fmt::print(stderr, "proofs, hypotheses and mutants follow\n");
    }
  };
  const auto work = [&] {
    return name == "audit" ? audit(suite, request) : verify(suite, request);
  };
  const ClaimsReport report = only_traces
                                  ? trace_code(suite, request)
                                  : publish_report(options.out, name + ".json", provenance, work);
  if (looks_up) fmt::print("{}", summarize_code(report, asked));
  if (only_traces) {
    for (const std::string& problem : report.problems) fmt::print("Problem: {}\n", problem);
  }
  return report.problems.empty() ? kAsExpected : kCheckFailed;
}

Command claim_command(const Heading& heading) {
  const std::string name = heading.name;
  const auto options = std::make_shared<ClaimOptions>();
  Command command{
      name,
      heading.help,
      {{"--seed", "Decides all generated cases (default 0)", &options->request.seed},
       {"--cases", "Cases for each generated claim (default: its own)", &options->request.cases},
       {"--out", "Folder for " + name + ".json, " + name + ".xml (JUnit) and index.html",
        &options->out}},
      [name, options](const Invocation& invocation) {
        return examine(name, *options, invocation);
      }};
  command.options.push_back(
      {"--claim", "Only these claims: ids, or the paper's numbers, such as \"Theorem 2.11\" or A6",
       &options->request.only});
  if (name == "verify") {
    command.options.push_back(
        {"--mutant", "Inject this fault, to see claims fail", &options->request.mutant});
    options->place.declare(command.options);
  } else {
    command.options.push_back(
        {"--code", "Say which statements rest on this function, FILE:LINE, file or folder of core/",
         &options->code});
    command.options.push_back(threads_option(options->threads));
  }
  return command;
}

}  // namespace

std::vector<Command> claim_commands() { return {claim_command(kVerify), claim_command(kAudit)}; }

}  // namespace elipps::cli

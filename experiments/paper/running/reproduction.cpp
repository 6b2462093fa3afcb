#include "elipps/experiments/paper/running/reproduction.h"

#include "elipps/core/terminal.h"
#include "elipps/experiments/jobs/job.h"
#include "elipps/experiments/paper/running/study.h"
#include "elipps/experiments/paper/running/study_memory.h"
#include "elipps/experiments/paper/sensitivity/choice_effects.h"

namespace elipps {
namespace {

void require_memory_for_rest(const Profile& profile, std::vector<Run> runs,
                             const PreparedSplit& train, const StudyFolder& folder,
                             const TrainingContext& context) {
  std::erase_if(runs, [&](const Run& run) { return folder.has(run); });
  std::size_t bytes = 0;
  for (const std::vector<float>& one : train.measurements) bytes += one.size() * sizeof(float);
  require_memory_for_runs(profile, runs, train.measurements.size(), static_cast<double>(bytes),
                          concurrent_runs(runs.size(), context.execution, context.processes.size()),
                          context);
}

}  // namespace

Profile Reproduction::profile() const {
  return out.empty() ? profile_for(request) : StudyFolder(out).profile_to_run(request);
}

std::vector<Run> Reproduction::runs(const Profile& profile) const {
  return shard.take_from(runs_of(profile, seed, profile.seeds));
}

void reproduce(const Reproduction& reproduction, const Profile& profile, TrainingContext context,
               const std::function<void()>& publish) {
  const StudyFolder folder(reproduction.out);
  const auto lock = lock_if_leading(reproduction.out, context.processes);
  const PreparedData data = prepare_data(reproduction.data, profile, context.execution.threads);
  require_memory_for_rest(profile, reproduction.runs(profile), data.train, folder, context);
  Provenance provenance = reproduction.invocation;
  provenance.settings = profile.settings;
  provenance.data_hash = data.hash;
  for (int repeat = 0; repeat < profile.seeds; ++repeat) {
    provenance.seeds.push_back(reproduction.seed + repeat);
  }
  identify(provenance, context);
  if (context.processes.leads()) folder.claim(reproduction.request, profile, provenance, data);
  run_study(profile, reproduction.runs(profile), data, folder, context);
  if (!context.processes.leads()) return;
  if (reproduction.shard.count == 1) folder.write_tables(provenance);
  publish();
}

void study_choices(const Reproduction& base, std::vector<std::string> only,
                   const TrainingContext& context, const std::function<void()>& publish) {
  const std::filesystem::path file = base.out / "sensitivity.json";
  if (!only.empty() && std::filesystem::exists(file)) {  // the report grows, and loses nothing
    for (const ChoiceRecord& done : read_sensitivity_report(file).choices) only.push_back(done.id);
  }
  const std::vector<OpenChoice> choices = open_choices(base.request, only);
  const auto lock = lock_if_leading(base.out, context.processes);
  std::vector<StoredTables> tables;
  for (const OpenChoice& choice : choices) {
    Reproduction varied = base;
    varied.request = choice.request;
    varied.out = base.out / choice.id;
    if (lock) print_err("[{}/{}] {}\n", tables.size() + 1, choices.size(), choice.title);
    reproduce(varied, varied.profile(), context, [&] {
      tables.push_back(read_tables_report(varied.out / "tables.json"));
      if (tables.size() == 1) require_same_run(file, tables[0].provenance);
    });
  }
  if (!lock) return;
  write_json_file(file, json_of(tables[0].provenance, effects_of(choices, tables)));
  publish();
}

}  // namespace elipps

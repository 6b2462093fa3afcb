#include "elipps/experiments/paper/sensitivity/choice_effects.h"

#include <algorithm>

#include "elipps/core/methods/statistics.h"

namespace elipps {
namespace {

SeedsByImages psnr_of(const StoredTables& tables, const Method& method) {
  SeedsByImages scores;
  for (const std::uint64_t seed : tables.provenance.seeds) {
    const Run run{.task = Task::sparse, .method = method, .seed = seed};
    scores.push_back(std::ranges::find(tables.runs, run, &RunReport::run)->scores.psnr);
  }
  return scores;
}

EffectRecord effect_on(const Method& method, const StoredTables& changed,
                       const StoredTables& reference) {
  SeedsByImages scores = psnr_of(changed, method);
  EffectRecord record{.method = method, .seed_means = means_over_images(scores)};
  record.psnr = mean_of(record.seed_means);
  const SeedsByImages before = psnr_of(reference, method);
  for (std::size_t seed = 0; seed < scores.size(); ++seed) {
    for (std::size_t i = 0; i < scores[seed].size(); ++i) scores[seed][i] -= before.at(seed).at(i);
  }
  if (&changed == &reference) return record;
  const Interval interval = interval_over_seeds_and_patients(scores, changed.data.test_patients);
  record.effect = interval.mean;
  record.low = interval.low;
  record.high = interval.high;
  return record;
}

}  // namespace

SensitivityReport effects_of(const std::vector<OpenChoice>& choices,
                             const std::vector<StoredTables>& tables) {
  SensitivityReport report{.data = tables.at(0).data};
  for (std::size_t index = 0; index < choices.size(); ++index) {
    const OpenChoice& choice = choices[index];
    ChoiceRecord record{.id = choice.id, .title = choice.title, .changes = choice.changes};
    std::size_t reference = index;
    if (!choice.compared_with.empty()) {
      record.compared_with = choice.compared_with;
      reference =
          std::ranges::find(choices, choice.compared_with, &OpenChoice::id) - choices.begin();
    }
    for (const char* method : {"naive", "elipps", "supervised"}) {
      record.effects.push_back(effect_on(method_named(method), tables[index], tables[reference]));
    }
    std::ranges::copy_if(tables[index].conclusions, std::back_inserter(record.conclusions),
                         &ConclusionRecord::in_paper);
    for (const RunReport& run : tables[index].runs) {
      if (run.is_defective()) record.defective_runs.push_back(run.id);
    }
    report.choices.push_back(std::move(record));
  }
  return report;
}

}  // namespace elipps

#include "elipps/core/protocol/run.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "elipps/core/call_trace.h"

namespace elipps {
namespace {

template <class Item>
bool lists(const std::vector<Item>& items, const Item& wanted) {
  return std::find(items.begin(), items.end(), wanted) != items.end();
}

std::vector<Method> papers_methods() {
  return {method_named("fbp"), method_named("naive"), method_named("naive_tta"),
          method_named("elipps"), method_named("supervised")};
}

struct ExtraRow {
  std::string group;  // as "extra" lists it
  Method method;
  Variant variant = Variant::none;
};

std::vector<ExtraRow> extra_rows() {
  const auto with_ramp = [](const char* name) { return method_named(name).with(kRampLoss); };
  const Method& ours = method_named("elipps");
  std::vector<ExtraRow> rows = {{"supervised_tta", method_named("supervised_tta")},
                                {"ramp_baselines", with_ramp("naive")},
                                {"ramp_baselines", with_ramp("naive_tta")},
                                {"ramp", with_ramp("elipps")},
                                {"ramp_baselines", with_ramp("supervised")},
                                {"ramp_baselines", with_ramp("supervised_tta")},
                                {"ramp_misfit", with_ramp("elipps_misfit")},
                                {"ramp_misfit", with_ramp("supervised_misfit")},
                                {"random_orientation", ours, Variant::random_orientation},
                                {"weighted_mask", ours, Variant::weighted_mask},
                                {"thinning", method_named("fbp"), Variant::thinning},
                                {"thinning", ours, Variant::thinning},
                                {"bias_corrected", ours, Variant::bias_corrected},
                                {"fresh_targets", ours, Variant::fresh_targets}};
  for (const Method& method : named_methods()) {
    if (!lists(papers_methods(), method) &&
        std::ranges::count(rows, method, &ExtraRow::method) == 0)
      rows.push_back({std::string(method.name), method});
  }
  return rows;
}

}  // namespace

std::string_view name_of(Table table) {
  return std::array{"main", "ablation", "extra"}.at(static_cast<std::size_t>(table));
}

std::string_view name_of(Variant variant) {
  return std::array{"none",     "random_orientation", "weighted_mask",
                    "thinning", "bias_corrected",     "fresh_targets"}
      .at(static_cast<std::size_t>(variant));
}

std::string Run::id() const {
  std::string text = fmt::format("{}-{}-{}", name_of(table), name_of(task), method.name);
  if (method.loss != kPlainLoss) text += fmt::format("-{}", method.loss.name);
  if (variant != Variant::none) text += fmt::format("-{}", name_of(variant));
  return fmt::format("{}-seed{}", text, seed);
}

std::vector<std::string> extra_names() {
  std::vector<std::string> names;
  for (const ExtraRow& row : extra_rows()) {
    if (!lists(names, row.group)) names.push_back(row.group);
  }
  return names;
}

// @paper sec:3.5, sec:ablation
std::vector<Row> rows_of(const Protocol& protocol) {
  note_call();
  std::vector<Row> rows;
  const auto add = [&](Table table, const Method& method, Variant variant, bool wanted) {
    Run run{.table = table, .method = trained_as(method), .variant = variant};
    // Without a network, augmentation changes nothing; an extra row may score a main run anew.
    const bool is_main_run = table == Table::ablation
                                 ? method.network == nullptr
                                 : variant == Variant::none && lists(papers_methods(), run.method);
    if (is_main_run) run.table = Table::main;
    for (const Task task : {Task::detector, Task::sparse}) {
      run.task = task;
      const bool scheduled = wanted && lists(protocol.tasks, task);
      if (scheduled || table != Table::extra) rows.push_back({table, method, run, scheduled});
    }
  };
  for (const Table table : {Table::main, Table::ablation}) {
    for (const Method& method : papers_methods()) {
      add(table, method, Variant::none, method.network == nullptr || lists(protocol.tables, table));
    }
  }
  for (const auto& [group, method, variant] : extra_rows()) {
    add(Table::extra, method, variant, lists(protocol.extra, group));
  }
  return rows;
}

// @paper sec:3.5
std::vector<Run> runs_of(const Protocol& protocol, std::uint64_t first_seed, int seeds) {
  note_call();
  std::vector<Run> runs;
  for (int repeat = 0; repeat < seeds; ++repeat) {
    for (const Row& row : rows_of(protocol)) {
      Run run = row.source;
      run.seed = first_seed + repeat;
      if (row.scheduled && repeat < protocol.seeds_of(run.table, seeds) && !lists(runs, run))
        runs.push_back(run);
    }
  }
  // Runs without a network take little time; apart from the others, they do not unbalance shards.
  std::stable_partition(runs.begin(), runs.end(),
                        [](const Run& run) { return run.method.network == nullptr; });
  return runs;
}

}  // namespace elipps

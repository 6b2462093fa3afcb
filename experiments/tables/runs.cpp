#include "elipps/experiments/tables/runs.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "elipps/core/error.h"

namespace elipps {

std::string Run::id() const {
  return fmt::format("{}-{}-{}{}{}-seed{}", table, task, method, loss == "plain" ? "" : "-" + loss,
                     variant == "none" ? "" : "-" + variant, seed);
}

std::vector<Row> rows_of(const Profile& profile) {
  std::vector<Row> rows;
  const auto add = [&](const std::string& table, const std::string& method, Run source,
                       bool scheduled) {
    source.method = method.substr(0, method.find("_tta"));
    for (const char* task : {"detector", "sparse"}) {
      source.task = task;
      const bool wanted =
          scheduled && std::count(profile.tasks.begin(), profile.tasks.end(), task) > 0;
      if (wanted || table != "extra") rows.push_back({table, method, source, wanted});
    }
  };
  for (const char* table : {"main", "ablation"}) {
    add(table, "fbp", {.table = "main"}, true);  // the same in both tables
    for (const char* method : {"naive", "naive_tta", "elipps", "supervised"}) {
      add(table, method, {.table = table}, profile.has_table(table));
    }
  }
  add("extra", "supervised_tta", {.table = "main"}, profile.has_extra("supervised_tta"));
  for (const std::string method :
       {"naive", "naive_tta", "elipps", "supervised", "supervised_tta"}) {
    add("extra", method, {.table = "extra", .loss = "ramp"},
        profile.has_extra(method == "elipps" ? "ramp" : "ramp_baselines"));
  }
  for (const std::string variant :
       {"random_orientation", "weighted_mask", "thinning", "bias_corrected"}) {
    const Run source{.table = "extra", .variant = variant};
    if (variant == "thinning") add("extra", "fbp", source, profile.has_extra(variant));
    add("extra", "elipps", source, profile.has_extra(variant));
  }
  return rows;
}

std::vector<Run> runs_of(const Profile& profile, std::uint64_t first_seed) {
  std::vector<Run> runs;
  std::set<std::string> listed;
  for (int repeat = 0; repeat < profile.seeds; ++repeat) {
    for (const Row& row : rows_of(profile)) {
      Run run = row.source;
      run.seed = first_seed + repeat;
      if (row.scheduled && listed.insert(run.id()).second) runs.push_back(run);
    }
  }
  // The FBP runs take no time; apart from the others, they do not unbalance shards.
  std::stable_partition(runs.begin(), runs.end(), [](const Run& run) { return !run.learned(); });
  return runs;
}

Shard Shard::parse(const std::string& text) {
  Shard shard{0, 0};
  const char* end = text.data() + text.size();
  auto parsed = std::from_chars(text.data(), end, shard.index);
  if (parsed.ec == std::errc() && *parsed.ptr == '/') {
    parsed = std::from_chars(parsed.ptr + 1, end, shard.count);
  }
  if (parsed.ptr != end || shard.count == 0 || shard.index > shard.count) {
    throw InputError(fmt::format("--shard must be i/n with i from 0 to n, not \"{}\"", text));
  }
  shard.index %= shard.count;
  return shard;
}

std::vector<Run> Shard::take_from(const std::vector<Run>& runs) const {
  std::vector<Run> part;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    if (i % count == index) part.push_back(runs[i]);
  }
  return part;
}

}  // namespace elipps

#include "elipps/experiments/paper/tables/study_folder.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <set>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/json/json_values.h"
#include "elipps/core/io/models/model_file.h"
#include "elipps/core/metrics/image_quality.h"
#include "elipps/core/terminal.h"
#include "elipps/experiments/paper/tables/table_report.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

void write_picture(const fs::path& file, const Image& grey) {
  write_atomically(file, encode_npy(grey.shape.axes(),
                                    std::vector<float>(grey.values.begin(), grey.values.end())));
}

// The profile as the release that wrote the plan understood it.
Profile as_planned(Profile profile, const PlanReport& plan) {
  if (profile.training.image_scale || plan.scales_images) return profile;
  profile.training.image_scale = 1;
  for (Protocol& stage : profile.warm_start) stage.training.image_scale = 1;
  return profile;
}

// A run's file, if it is that run's and has a score for each test image.
RunReport read_finished_run(const fs::path& file, const Run& run, std::size_t images) {
  RunReport stored = read_run_report(file);
  const auto is_whole = [&](const ImageScores& scores) {
    return scores.psnr.size() == images && scores.ssim.size() == images;
  };
  if (stored.run.id() != run.id() || !is_whole(stored.scores) ||
      !is_whole(stored.averaged_scores.value_or(stored.scores))) {
    throw InputError(file.string() + ": is not this run's result; delete it to run again");
  }
  return stored;
}

// Those on which the networks were trained. Shards may have met different machines.
std::string devices_of(const std::vector<RunReport>& runs, const std::string& planned) {
  std::set<std::string> devices;
  for (const RunReport& run : runs) {
    if (run.history) devices.insert(run.device.value_or(planned));
  }
  return devices.empty() ? "cpu" : fmt::format("{}", fmt::join(devices, ", "));
}

// Settings that mean the same are the same, whichever release spelt them.
void require_same_study(const fs::path& file, Provenance provenance) {
  if (!fs::exists(file)) return;
  const Json stored = read_provenance(file).settings;
  if (same_values(completed_profile(stored), completed_profile(provenance.settings)))
    provenance.settings = stored;
  require_same_run(file, provenance);
}

// Empty if there is no such file.
std::vector<double> read_picture(const fs::path& file) {
  if (!fs::exists(file)) return {};
  const RecordFile picture = open_npy(file);
  if (picture.shape.size() != 2) {
    throw InputError(
        fmt::format("{}: has shape {}, and is no picture", file.string(), describe(picture.shape)));
  }
  return picture.finite_matrix(0);
}

// A .npy file has no checksum, but the run recorded this picture's score. No table rests on a
// picture, so one that can be read does not stop the merge.
void check_picture(const fs::path& file, const ImageScores& scores, const Profile& profile,
                   const std::vector<double>& truth) {
  constexpr double kRounding = 1e-6;  // float32 moves a value in [0, 1] by at most 3e-8
  const std::vector<double> picture = read_picture(file);
  if (picture.empty() || truth.empty()) return;
  if (picture.size() != truth.size())
    throw InputError(file.string() + ": has another size than truth.npy");
  const double range = profile.unit_metric_range ? 1 : value_range(truth);
  const auto error_at = [&](double score) { return range * std::pow(10, -score / 20); };
  if (std::abs(error_at(psnr(truth, picture, range)) - error_at(scores.psnr.at(0))) > kRounding) {
    print_err(
        "warning: {}: does not give its run's PSNR against truth.npy, so one of the three was "
        "changed\n",
        file.string());
  }
}

void copy_if_present(const fs::path& from, const fs::path& to) {
  if (fs::exists(from)) write_atomically(to, read_file(from, std::uintmax_t{2} << 30U));
}

}  // namespace

fs::path StudyFolder::result_of(const Run& run) const {
  return folder_ / "runs" / (run.id() + ".json");
}
fs::path StudyFolder::model_of(const Run& run) const {
  return folder_ / "runs" / (run.id() + ".pt");
}
fs::path StudyFolder::checkpoint_of(const Run& run) const {
  return folder_ / "runs" / (run.id() + ".checkpoint.pt");
}
fs::path StudyFolder::warm_start_of(const Run& run, std::size_t stage) const {
  return folder_ / "runs" / fmt::format("{}.warm{}.pt", run.id(), stage);
}
fs::path StudyFolder::picture_of(const std::string& name) const {
  return folder_ / "pictures" / (name + ".npy");
}
bool StudyFolder::has(const Run& run) const { return fs::exists(result_of(run)); }

Profile StudyFolder::profile_to_run(const ProfileRequest& request) const {
  const fs::path file = folder_ / "plan.json";
  if (!fs::exists(file)) return profile_for(request);
  const auto [stored, plan] = read_plan_report(file);
  if (!started(request, read_report(file))) return profile_for(request);
  Profile planned = as_planned(profile_for(request, stored.settings, file.string()), plan);
  if (!same_values(completed_profile(planned.settings), settings_for(request))) {
    print_err(
        "This folder continues with the settings in its plan.json, which an earlier release "
        "chose.\nChoose another --out for today's \"{}\".\n",
        request.base);
  }
  return planned;
}

void StudyFolder::require_plan_for_runs() const {
  if (!fs::exists(folder_ / "plan.json") && fs::exists(folder_ / "runs")) {
    throw InputError(folder_.string() +
                     ": has runs but no plan.json to say what they are; choose another --out");
  }
}

void StudyFolder::remove_all_drafts() const {
  for (const char* part : {"", "runs", "pictures"}) remove_drafts(folder_ / part);
}

void StudyFolder::claim(const ProfileRequest& request, const Profile& profile,
                        const Provenance& provenance, const PreparedData& data) const {
  require_same_study(folder_ / "plan.json", provenance);
  require_same_study(folder_ / "tables.json", provenance);
  require_plan_for_runs();
  remove_all_drafts();
  if (!fs::exists(folder_ / "plan.json")) {
    PlanReport plan{.request = std::make_optional(request.recorded()), .data = data.summary};
    if (!profile.training.image_scale) plan.scales_images = true;
    write_json_file(folder_ / "plan.json", json_of(provenance, plan));
  }
  const ImageShape shape = image_shape_of(profile.setup);
  const std::vector<float>& truth = data.test.images[0];
  write_picture(picture_of("truth"), {{shape.rows, shape.columns}, {truth.begin(), truth.end()}});
}

void StudyFolder::store(RunReport result, const Scores& scores,
                        const std::optional<Scores>& averaged) const {
  const Run& run = result.run;
  result.id = run.id();
  result.commit = this_build().commit;
  result.dirty = this_build().dirty;
  result.scores = {scores.psnr, scores.ssim};
  write_picture(picture_of(run.id()), scores.first_image);
  if (averaged) {
    result.averaged_scores = {averaged->psnr, averaged->ssim};
    write_picture(picture_of(run.id() + "-averaged"), averaged->first_image);
  }
  const WithoutStop together;
  write_json_file(result_of(run), json_of(result));
  remove_checkpoints(run);
}

void StudyFolder::remove_checkpoints(const Run& run) const {
  fs::remove(checkpoint_of(run));
  for (std::size_t stage = 0; fs::remove(warm_start_of(run, stage));) ++stage;
}

// The tables need neither models nor pictures, so a user may have left those behind.
void StudyFolder::check_files_of(const Run& run, const RunReport& result, const Profile& profile,
                                 const std::vector<double>& truth) const {
  if (fs::exists(model_of(run))) {
    read_model(model_of(run));
  } else if (run.method.learns_from != LearnsFrom::nothing) {
    print_err("warning: {}: is missing, so the merged folder lacks this model\n",
              model_of(run).string());
  }
  check_picture(picture_of(run.id()), result.scores, profile, truth);
  check_picture(picture_of(run.id() + "-averaged"), result.averaged_scores.value_or(result.scores),
                profile, truth);
}

void StudyFolder::merge(const std::vector<std::string>& shards) const {
  const auto [planned, plan] = read_plan_report(fs::path(shards.at(0)) / "plan.json");
  std::set<std::string> starting_commits;
  for (const std::string& shard : shards) {
    const fs::path file = fs::path(shard) / "plan.json";
    const Provenance own = read_provenance(file);
    starting_commits.insert(own.build.commit);
    const std::string difference = run_difference(own, planned);
    if (!difference.empty()) {
      throw InputError(
          fmt::format("{}: does not match the shard {}: {}", file.string(), shards[0], difference));
    }
  }
  require_same_study(folder_ / "plan.json", planned);
  require_same_study(folder_ / "tables.json", planned);
  require_plan_for_runs();

  std::vector<std::pair<Run, StudyFolder>> found;
  std::vector<std::string> missing;
  std::optional<std::string> commit;
  const Profile profile = parse_profile(planned.settings, shards[0]);
  const fs::path truth_file = StudyFolder(shards[0]).picture_of("truth");
  const std::vector<double> truth = read_picture(truth_file);
  for (const Run& run : runs_of(profile, planned.seeds.at(0), profile.seeds)) {
    std::optional<RunReport> first;
    for (const std::string& shard : shards) {
      const StudyFolder source(shard);
      if (!source.has(run)) continue;
      const RunReport result = read_finished_run(source.result_of(run), run, plan.data.test.images);
      if (!commit) commit = result.commit;
      // Shards that one release started may have been finished by a later one.
      const bool foreign = result.commit != commit && starting_commits.size() > 1;
      if (foreign || (first && json_of(result) != json_of(*first))) {
        throw InputError(source.result_of(run).string() +
                         ": does not match the other shards: another commit, or other numbers");
      }
      if (!first) {
        source.check_files_of(run, result, profile, truth);
        found.emplace_back(run, source);
      }
      first = result;
    }
    if (!first) missing.push_back(run.id());
  }
  if (!missing.empty()) {
    throw InputError(
        fmt::format("a shard is missing or unfinished: no folder has these {} runs: {:.300}",
                    missing.size(), fmt::format("{}", fmt::join(missing, ", "))));
  }
  remove_all_drafts();
  write_json_file(folder_ / "plan.json", json_of(planned, plan));
  copy_if_present(truth_file, picture_of("truth"));
  for (const auto& [run, source] : found) {
    for (const std::string& name : {run.id(), run.id() + "-averaged"}) {
      copy_if_present(source.picture_of(name), picture_of(name));
    }
    copy_if_present(source.model_of(run), model_of(run));
    copy_if_present(source.result_of(run), result_of(run));
  }
}

void StudyFolder::write_tables(Provenance provenance) const {
  const auto [planned, plan] = read_plan_report(folder_ / "plan.json");
  provenance.settings = completed_profile(planned.settings);
  provenance.seeds = planned.seeds;
  provenance.data_hash = planned.data_hash;
  provenance.precision = planned.precision;
  const Profile profile = as_planned(parse_profile(provenance.settings, folder_.string()), plan);
  const DataSummary& data = plan.data;
  Results results{.protocol = static_cast<const Protocol&>(profile),
                  .seeds = provenance.seeds,
                  .training_images = data.train.images,
                  .real_images = data.kind != "phantoms",
                  .test_patients = data.test_patients};
  TablesReport tables{.data = data};
  for (const Run& run : runs_of(profile, provenance.seeds.at(0), profile.seeds)) {
    tables.runs.push_back(read_finished_run(result_of(run), run, data.test.images));
    results.runs[run.id()] = run_result_from(tables.runs.back());
  }
  provenance.device = devices_of(tables.runs, planned.device);
  tables.departures = departures_from_paper(profile, /*learned=*/true);
  tables.cells = cells_of(results, profile, data.is_lodopab);
  tables.conclusions = conclusions_of(results);
  write_json_file(folder_ / "tables.json", json_of(provenance, tables));
}

}  // namespace elipps

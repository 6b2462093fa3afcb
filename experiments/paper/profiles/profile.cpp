#include "elipps/experiments/paper/profiles/profile.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "elipps/core/error.h"
#include "elipps/core/io/json/json_values.h"
#include "elipps/core/io/setups/scan_settings.h"
#include "elipps/experiments/jobs/settings.h"
#include "elipps/experiments/paper/profiles/profile_keys.h"
#include "elipps/experiments/paper/profiles/stored_settings.h"

namespace elipps {
namespace embedded {
std::string_view quick_profile();
std::string_view desk_profile();
std::string_view full_profile();
std::string_view deep_profile();
std::string_view fan_beam_profile();
std::string_view mri_profile();
}  // namespace embedded

namespace {

// At desk's size, these leave 1e-5 of the normal equations' residual.
constexpr int kLeastSquaresSteps = 128;

// Reads a setting with two choices, and says whether it is the second.
bool chooses(const SettingsReader& reader, const std::string& key, const std::string& usual,
             const std::string& other) {
  std::string choice;
  reader.read(key, choice, {usual, other});
  return choice == other;
}

template <class Choice>
std::vector<Choice> read_choices(const SettingsReader& reader, const std::string& key,
                                 const std::vector<Choice>& choices) {
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const Choice choice : choices) names.emplace_back(name_of(choice));
  std::vector<std::string> listed;
  reader.read(key, listed, names);
  std::vector<Choice> chosen;
  chosen.reserve(listed.size());
  for (const std::string& name : listed) {
    chosen.push_back(choices[std::find(names.begin(), names.end(), name) - names.begin()]);
  }
  return chosen;
}

// A reader of one section, in which no key that the paper's profile has may be missing.
SettingsReader section_of(const SettingsReader& top, const Json& settings,
                          const std::string& name) {
  const std::vector<std::string> keys = keys_in(settings, name);
  const Json paper = paper_settings();
  SettingsReader section = top.section(name, keys);
  for (const std::string& key : keys) {
    if (paper[name].contains(key)) section.at(key);
  }
  return section;
}

// What only the tables need: how the rows share out pairs and steps.
void parse_row_schedules(const SettingsReader& reader, TrainingSettings& training) {
  if (!reader.at("ablation_batch").is_null()) {
    reader.read("ablation_batch", training.ablation_batch.emplace(), 1, 4096);
  }
  training.fused_step = chooses(reader, "step", "literal", "fused");
  reader.read("same_pairs", training.same_pairs);
  reader.read("equal_passes", training.equal_passes);
  training.counts_epochs = !chooses(reader, "unit", "epochs", "steps");
  reader.read("ablation_length", training.ablation_length, 1, kMostSteps);
}

void parse_noise(const SettingsReader& reader, Protocol& protocol) {
  reader.read("photons", protocol.dose.photons, 2, 1e9);
  reader.read("attenuation", protocol.dose.attenuation, 1e-3, 100);
  if (reader.has("deviation"))
    reader.read("deviation", protocol.noise_deviation.emplace(), 0, 1e30);
}

// Returns the problem of the last task.
std::shared_ptr<const Problem> parse_scan(const SettingsReader& geometry,
                                          const std::string& problem, int largest_size,
                                          const std::string& origin, Protocol& protocol) {
  int within_limits = 0;
  geometry.read("image_size", within_limits, 7, largest_size);
  geometry.read("angles", within_limits, 2, 4096);
  geometry.read("stride", protocol.setup.sampling.stride, 1, 64);
  protocol.setup.scan = read_scan(problem, geometry);
  std::shared_ptr<const Problem> built;
  try {
    for (const Task task : protocol.tasks) {
      protocol.setup.sampling.task = task;
      built = problem_of(protocol.setup);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", origin, error.what()));
  }
  return built;
}

void parse_problem(const SettingsReader& top, const Json& settings, const std::string& origin,
                   Profile& profile) {
  std::vector<std::string> names = scan_names();
  names.emplace_back(kOwnSetup);
  profile.problem = problem_named_in(settings);
  top.read("problem", profile.problem, names);
  const SettingsReader geometry = section_of(top, settings, "geometry");
  bool has_views = false;
  if (profile.problem == kOwnSetup) {
    const SettingsReader own = top.section("setup", {"sha256", "group_order", "channels"});
    int order = 1;
    own.read("group_order", order, 1, 4096);
    own.read("channels", profile.network.channels, 1, 2);
    profile.group_order = order;
  } else {
    const auto problem = parse_scan(geometry, profile.problem, 2049, origin, profile);
    profile.group_order = problem->group.images.order();
    profile.network.channels = problem->image.channels;
    has_views = problem->has_views;
  }
  const auto has_extra = [&](Extra extra) {
    return std::count(profile.extra.begin(), profile.extra.end(), extra) > 0;
  };
  if (!has_views && profile.tasks != std::vector{Task::sparse}) {
    top.refuse("tasks", R"(must be ["sparse"], since this problem has one input set)");
  }
  if (!has_views && (has_extra(Extra::ramp) || has_extra(Extra::ramp_baselines))) {
    top.refuse("extra", "lists the ramp loss, which only CT has");
  }
  if (profile.noise_deviation && has_extra(Extra::bias_corrected)) {
    top.refuse("extra", "lists bias_corrected, but Gaussian noise has no bias");
  }
  if (profile.problem == kOwnSetup && has_extra(Extra::weighted_mask)) {
    top.refuse("extra", "lists weighted_mask, but a set-up brings its own weights");
  }
}

void parse_conventions(const SettingsReader& conventions, Profile& profile) {
  profile.unit_metric_range = chooses(conventions, "metric_range", "image", "unit");
  profile.training_maximum = chooses(conventions, "sinogram_maximum", "split", "training");
  profile.fresh_noise = chooses(conventions, "noise", "fixed", "fresh");
  std::string choice;
  conventions.read("image_in_loss", choice, {"masked_to_disc", "masked_to_support", "not_masked"});
  profile.masks_image_in_loss = choice != "not_masked";
  conventions.read("initial_image", choice, {"not_clamped", "clamped", "cgls", "least_squares"});
  profile.network.clamps_input = choice == "clamped";
  if (choice == "cgls") profile.cgls_steps = Setup().cgls_steps;
  if (choice == "least_squares") profile.cgls_steps = kLeastSquaresSteps;
  const Json paper = paper_settings()["conventions"];
  for (const char* recorded_only :
       {"projector", "fbp", "angular_wrap", "resize", "unet", "scored_image"}) {
    conventions.read(recorded_only, choice, {paper[recorded_only].get<std::string>()});
  }
}

// A stage states where its geometry, noise, length and rate differ from the profile's.
std::vector<Protocol> parse_warm_start(const SettingsReader& training, const Profile& profile,
                                       const std::string& origin) {
  const Json& listed = training.at("warm_start");
  if (!listed.is_array() || listed.size() > 8)
    training.refuse("warm_start", "must list up to 8 stages");
  if (!listed.empty() && profile.problem == kOwnSetup) {
    training.refuse("warm_start", "must be empty, since a set-up has one grid");
  }
  const Json& geometry = profile.settings.at("geometry");
  std::vector<std::string> keys = keys_in(profile.settings, "geometry");
  std::erase(keys, "stride");
  keys.insert(keys.end(),
              {profile.noise_deviation ? "deviation" : "photons", "length", "learning_rate"});
  std::vector<Protocol> stages;
  for (const Json& item : listed) {
    const std::string place = fmt::format("training.warm_start[{}]", stages.size());
    const SettingsReader reader(item, origin, keys, place + ".");
    Protocol& stage = stages.emplace_back(profile);
    const Json merged = overlaid(geometry, item);
    parse_scan({merged, origin, keys_of(merged), place + "."}, profile.problem,
               geometry.at("image_size"), fmt::format("{}: {}", origin, place), stage);
    parse_noise(reader, stage);
    reader.read("length", stage.training.length, 1, kMostSteps);
    reader.read("learning_rate", stage.training.learning_rate, 1e-12, 1e30);
    stage.training.ablation_length = stage.training.length;
  }
  return stages;
}

}  // namespace

std::vector<std::string> built_in_profiles() {
  return {"quick", "desk", "full", "deep", "paper", "fan_beam", "mri"};
}

Json built_in_settings(const std::string& name) {
  if (name == "paper") return paper_settings();
  const std::map<std::string, std::string_view> texts = {
      {"quick", embedded::quick_profile()},       {"desk", embedded::desk_profile()},
      {"full", embedded::full_profile()},         {"deep", embedded::deep_profile()},
      {"fan_beam", embedded::fan_beam_profile()}, {"mri", embedded::mri_profile()}};
  return with_changes(paper_settings(), parse_json(texts.at(name), name));
}

Profile parse_profile(const Json& settings, const std::string& origin) {
  const Json complete = completed_profile(settings);
  const SettingsReader reader(complete, origin, keys_in(complete, ""));
  const auto section = [&](const std::string& name) { return section_of(reader, complete, name); };
  Profile profile;
  profile.settings = settings;
  reader.read("name", profile.name);
  reader.read("seeds", profile.seeds, 1, 100);
  profile.tasks = read_choices<Task>(reader, "tasks", {Task::detector, Task::sparse});
  if (profile.tasks.empty()) reader.refuse("tasks", "is empty");
  profile.tables = read_choices<Table>(reader, "tables", {Table::main, Table::ablation});
  profile.extra = read_choices<Extra>(
      reader, "extra",
      {Extra::supervised_tta, Extra::ramp, Extra::ramp_baselines, Extra::random_orientation,
       Extra::weighted_mask, Extra::thinning, Extra::bias_corrected});
  parse_noise(section("dose"), profile);
  parse_problem(reader, complete, origin, profile);
  parse_conventions(section("conventions"), profile);

  const SettingsReader data = section("data");
  int train = 0;
  int test = 0;
  data.read("train", train, 1, 1'000'000);
  data.read("test", test, 1, 1'000'000);
  profile.subset = {std::size_t(train), std::size_t(test),
                    chooses(data, "order", "stored", "patient")};
  profile.scores_on_validation = chooses(data, "score_on", "test", "validation");

  const SettingsReader network = section("network");
  const SettingsReader training = section("training");
  for (const Setting& setting : training_settings(profile.network, profile.training)) {
    setting.read(setting.section == "network" ? network : training);
  }
  parse_row_schedules(training, profile.training);
  if ((profile.training.fused_step || profile.training.equal_passes) &&
      profile.training.batch % profile.group_order != 0) {
    training.refuse("batch",
                    fmt::format("must be a multiple of {} with the fused step or equal passes",
                                profile.group_order));
  }
  try {
    profile.network.validate();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", origin, error.what()));
  }
  profile.warm_start = parse_warm_start(training, profile, origin);
  return profile;
}

std::vector<std::string> departures_from_paper(const Profile& profile, bool learned) {
  if (!profile.has_papers_problem()) return {"the problem is not the paper's"};
  const Json paper = paper_settings();
  const Json settings = completed_profile(profile.settings);
  std::vector<std::string> sections = {"geometry", "dose", "data"};
  if (learned) sections.insert(sections.end(), {"network", "training"});
  // The paper leaves the first four open, and the others change none of its rows by themselves.
  const std::set<std::string> free = {"order",         "output",         "initialization",
                                      "normalization", "evaluate_every", "same_pairs"};
  std::vector<std::string> departures;
  if (profile.noise_deviation) departures.emplace_back("the noise is Gaussian");
  if (learned && profile.cgls_steps) {
    departures.emplace_back("the network starts from CGLS, not from the FBP");
  }
  if (learned && profile.training.image_scale.value_or(1) != 1) {
    departures.emplace_back("the network sees scaled images");
  }
  for (const std::string& section : sections) {
    for (const auto& item : paper[section].items()) {
      if (free.contains(item.key()) || !settings[section].contains(item.key())) continue;
      const Json& value = settings[section][item.key()];
      const Json& papers = item.key() == "ablation_batch" ? paper[section]["batch"] : item.value();
      if (value == item.value() || value == papers) continue;
      if (value.is_array()) {
        departures.emplace_back("training starts on coarser grids");
        continue;
      }
      const auto plain = [](const Json& v) {
        return v.is_string() ? v.get<std::string>() : v.dump();
      };
      departures.push_back(
          fmt::format("{}.{} is {}, not {}", section, item.key(), plain(value), plain(papers)));
    }
  }
  return departures;
}

}  // namespace elipps

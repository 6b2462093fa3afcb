#include "elipps/experiments/tables/profile.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "elipps/core/error.h"
#include "elipps/core/io/json_values.h"
#include "elipps/core/io/settings_reader.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/experiments/tables/stored_settings.h"

namespace elipps {
namespace embedded {
std::string_view quick_profile();
std::string_view desk_profile();
std::string_view full_profile();
std::string_view paper_profile();
}  // namespace embedded

namespace {

constexpr int kLongest = 100'000'000;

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

Architecture parse_network(const SettingsReader& reader) {
  Architecture network;
  reader.read("width", network.width, 1, 1024);
  reader.read("depth", network.depth, 0, 8);
  reader.read("leak", network.leak, 0, 0.5);
  if (chooses(reader, "output", "direct", "residual")) network.output = OutputForm::residual;
  std::string initialization;
  reader.read("initialization", initialization, {"he", "icnr", "pytorch"});
  if (initialization == "icnr") network.initialization = Initialization::icnr;
  if (initialization == "pytorch") network.initialization = Initialization::pytorch;
  return network;
}

TrainingSettings parse_training(const SettingsReader& reader) {
  TrainingSettings training;
  if (chooses(reader, "optimizer", "adam", "soap")) training.optimizer.kind = OptimizerKind::soap;
  reader.read("learning_rate", training.learning_rate, 1e-12, 1e30);
  reader.read("warmup_steps", training.warmup_steps, 0, kLongest);
  training.cosine_decay = chooses(reader, "decay", "none", "cosine");
  reader.read("gradient_clip", training.optimizer.gradient_clip, 1e-12, 1e30);
  reader.read("batch", training.batch, 1, 4096);
  if (!reader.at("ablation_batch").is_null()) {
    reader.read("ablation_batch", training.ablation_batch.emplace(), 1, 4096);
  }
  training.fused_step = chooses(reader, "step", "literal", "fused");
  reader.read("same_pairs", training.same_pairs);
  reader.read("equal_passes", training.equal_passes);
  training.counts_epochs = !chooses(reader, "unit", "epochs", "steps");
  reader.read("length", training.length, 1, kLongest);
  reader.read("ablation_length", training.ablation_length, 1, kLongest);
  reader.read("evaluate_every", training.evaluate_every, 0, kLongest);
  if ((training.fused_step || training.equal_passes) && training.batch % 8 != 0) {
    reader.refuse("batch", "must be a multiple of 8 with the fused step or equal passes");
  }
  return training;
}

void require_usable(const Protocol& profile, const std::string& origin) {
  try {
    if (profile.geometry.angles % 2 != 0) d4_on_sinograms(profile.geometry);
    for (const Task task : profile.tasks) {
      require_invariant_lattice(profile.geometry, {task, profile.stride});
    }
    if (profile.tasks.empty()) throw InputError("\"tasks\" is empty");
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", origin, error.what()));
  }
}

std::vector<Protocol> parse_warm_start(const SettingsReader& training, const Profile& profile,
                                       const std::string& origin) {
  const Json& listed = training.at("warm_start");
  if (!listed.is_array() || listed.size() > 8)
    training.refuse("warm_start", "must list up to 8 stages");
  std::vector<Protocol> stages;
  for (const Json& item : listed) {
    const std::string place = fmt::format("training.warm_start[{}]", stages.size());
    const SettingsReader reader(
        item, origin, {"image_size", "angles", "photons", "length", "learning_rate"}, place + ".");
    Protocol& stage = stages.emplace_back(profile);
    reader.read("image_size", stage.geometry.image_size, 7, profile.geometry.image_size);
    stage.geometry.bins = stage.geometry.image_size;
    reader.read("angles", stage.geometry.angles, 2, 4096);
    reader.read("photons", stage.dose.photons, 2, 1e9);
    reader.read("length", stage.training.length, 1, kLongest);
    reader.read("learning_rate", stage.training.learning_rate, 1e-12, 1e30);
    stage.training.ablation_length = stage.training.length;
    require_usable(stage, fmt::format("{}: {}", origin, place));
  }
  return stages;
}

}  // namespace

Json built_in_settings(const std::string& name) {
  const std::map<std::string, std::string_view> texts = {{"quick", embedded::quick_profile()},
                                                         {"desk", embedded::desk_profile()},
                                                         {"full", embedded::full_profile()},
                                                         {"paper", embedded::paper_profile()}};
  return overlaid(parse_json(texts.at("paper"), "paper"), parse_json(texts.at(name), name));
}

Profile parse_profile(const Json& settings, const std::string& origin) {
  const Json paper = built_in_settings("paper");
  const Json complete = completed_profile(settings);
  const SettingsReader reader(complete, origin, keys_of(paper));
  const auto section = [&](const char* name) {
    SettingsReader part = reader.section(name, keys_of(paper[name]));
    for (const std::string& key : keys_of(paper[name])) part.at(key);  // none may be missing
    return part;
  };
  Profile profile;
  profile.settings = settings;
  reader.read("name", profile.name);

  const SettingsReader geometry = section("geometry");
  geometry.read("image_size", profile.geometry.image_size, 7, 2049);
  geometry.read("angles", profile.geometry.angles, 2, 4096);
  geometry.read("stride", profile.stride, 1, 64);
  profile.geometry.bins = profile.geometry.image_size;

  section("dose").read("photons", profile.dose.photons, 2, 1e9);
  section("dose").read("attenuation", profile.dose.attenuation, 1e-3, 100);

  const SettingsReader data = section("data");
  int train = 0;
  int test = 0;
  data.read("train", train, 1, 1'000'000);
  data.read("test", test, 1, 1'000'000);
  profile.subset = {std::size_t(train), std::size_t(test),
                    chooses(data, "order", "stored", "patient")};
  profile.scores_on_validation = chooses(data, "score_on", "test", "validation");

  profile.network = parse_network(section("network"));
  profile.training = parse_training(section("training"));

  const SettingsReader conventions = section("conventions");
  profile.unit_metric_range = chooses(conventions, "metric_range", "image", "unit");
  profile.training_maximum = chooses(conventions, "sinogram_maximum", "split", "training");
  profile.fresh_noise = chooses(conventions, "noise", "fixed", "fresh");
  for (const char* recorded_only : {"projector", "fbp", "angular_wrap", "resize", "unet",
                                    "initial_image", "image_in_loss", "scored_image"}) {
    std::string choice;
    conventions.read(recorded_only, choice,
                     {paper["conventions"][recorded_only].get<std::string>()});
  }

  reader.read("seeds", profile.seeds, 1, 100);
  profile.tasks = read_choices<Task>(reader, "tasks", {Task::detector, Task::sparse});
  profile.tables = read_choices<Table>(reader, "tables", {Table::main, Table::ablation});
  profile.extra = read_choices<Extra>(
      reader, "extra",
      {Extra::supervised_tta, Extra::ramp, Extra::ramp_baselines, Extra::random_orientation,
       Extra::weighted_mask, Extra::thinning, Extra::bias_corrected});
  require_usable(profile, origin);
  if (profile.network.width << profile.network.depth > Architecture::kMaxChannels) {
    throw InputError(fmt::format("{}: the network's width times 2^depth must not exceed {}", origin,
                                 Architecture::kMaxChannels));
  }
  profile.warm_start = parse_warm_start(section("training"), profile, origin);
  return profile;
}

std::vector<std::string> departures_from_paper(const Profile& profile, bool learned) {
  const Json paper = built_in_settings("paper");
  std::vector<std::string> sections = {"geometry", "dose", "data"};
  if (learned) sections.insert(sections.end(), {"network", "training"});
  // The paper leaves the first three open, and the others change none of its rows by themselves.
  const std::set<std::string> free = {"order", "output", "initialization", "evaluate_every",
                                      "same_pairs"};
  std::vector<std::string> departures;
  for (const std::string& section : sections) {
    for (const auto& item : paper[section].items()) {
      if (free.contains(item.key())) continue;
      const Json value = profile.settings[section].value(item.key(), item.value());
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

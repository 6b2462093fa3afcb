#include "elipps/core/io/settings/profile.h"

#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/io/json/json_values.h"
#include "elipps/core/io/setups/scan_settings.h"

namespace elipps {
namespace {

// At desk's size, these leave 1e-5 of the normal equations' residual.
constexpr int kLeastSquaresSteps = 128;

// Every new setting that a profile must state gets an entry here, and no entry ever changes.
// Without one, the stored folders in tests/fixtures stop continuing, and their tests fail.
constexpr std::string_view kAbsentFromProfile = R"({
  "network": {"output": "residual", "initialization": "he", "normalization": "none"},
  "training": {"weight_decay": 0, "ablation_batch": null, "same_pairs": false},
  "conventions": {"initial_image": "not_clamped", "image_in_loss": "masked_to_disc",
                  "scored_image": "masked_and_clamped"}
})";

// A convention that is only read. `choose` takes the place of its word.
Setting convention(
    const char* key, const std::vector<std::string>& words,
    std::function<void(std::size_t)> choose = [](std::size_t) {}) {
  return {"conventions", key, word_among(words, nullptr, std::move(choose))};
}

std::vector<Setting> conventions_of(Profile& profile) {
  std::vector<Setting> all = {
      {"conventions", "metric_range", word_for(profile.unit_metric_range, {"image", "unit"})},
      {"conventions", "sinogram_maximum",
       word_for(profile.training_maximum, {"split", "training"})},
      {"conventions", "noise", word_for(profile.fresh_noise, {"fixed", "fresh"})},
      convention("resize", {"antialiased_linear"}),
      convention("unet", {"relu_maxpool"}),
      convention("initial_image", {"not_clamped", "clamped", "cgls", "least_squares"},
                 [&](std::size_t word) {
                   profile.network.clamps_input = word == 1;
                   if (word > 1)
                     profile.cgls_steps = word == 2 ? Setup().cgls_steps : kLeastSquaresSteps;
                 }),
      convention("image_in_loss", {"masked_to_disc", "masked_to_support", "not_masked"},
                 [&](std::size_t word) { profile.masks_image_in_loss = word < 2; }),
      convention("scored_image", {"masked_and_clamped"})};
  if (profile.is_tomography()) {
    all.insert(all.end(),
               {convention("projector", {"joseph"}), convention("fbp", {"spatial_ram_lak"})});
  }
  if (profile.has_papers_problem())
    all.push_back(convention("angular_wrap", {"reversed_detector"}));
  return all;
}

std::vector<Setting> dose_of(Protocol& protocol) {
  if (protocol.noise_deviation) {
    return {{"dose", "deviation", number_in(*protocol.noise_deviation, 0, 1e30)}};
  }
  return {{"dose", "photons", number_in(protocol.dose.photons, 2, 1e9)},
          {"dose", "attenuation", number_in(protocol.dose.attenuation, 1e-3, 100)}};
}

template <class Choice>
std::vector<Choice> read_choices(const SettingsReader& reader, const std::string& key, Choice first,
                                 Choice second) {
  std::vector<std::string> listed;
  reader.read(key, listed, {std::string(name_of(first)), std::string(name_of(second))});
  std::vector<Choice> chosen;
  chosen.reserve(listed.size());
  for (const std::string& name : listed) chosen.push_back(name == name_of(first) ? first : second);
  return chosen;
}

void parse_scan(const SettingsReader& geometry, const std::string& name, int largest_size,
                const std::string& origin, Protocol& protocol) {
  int within_limits = 0;
  number_in(within_limits, 7, largest_size).read(geometry, "image_size");
  geometry.read("angles", within_limits, 2, 4096);
  number_in(protocol.setup.sampling.stride, 1, 64).read(geometry, "stride");
  protocol.setup.scan = read_scan(name, geometry);
  try {
    for (const Task task : protocol.tasks) {
      protocol.setup.sampling.task = task;
      protocol.group_order = problem_of(protocol.setup)->group.images.order();
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", origin, error.what()));
  }
}

void parse_rows(const SettingsReader& top, Profile& profile) {
  profile.tasks = read_choices(top, "tasks", Task::detector, Task::sparse);
  if (profile.tasks.empty()) top.refuse("tasks", "is empty");
  if (!profile.is_tomography() && profile.tasks != std::vector{Task::sparse}) {
    top.refuse("tasks", R"(must be ["sparse"], since this problem has one input set)");
  }
  profile.tables = read_choices(top, "tables", Table::main, Table::ablation);
  top.read("extra", profile.extra, extra_names());
  for (const Run& run : runs_of(profile, 0, 1)) {
    if (run.method.loss.filter != nullptr && !profile.is_tomography()) {
      top.refuse("extra",
                 fmt::format("lists the {} loss, which only CT has", run.method.loss.name));
    }
    if (run.variant == Variant::bias_corrected && profile.noise_deviation) {
      top.refuse("extra", "lists bias_corrected, but Gaussian noise has no bias");
    }
    if (run.variant == Variant::weighted_mask && profile.problem == kOwnSetup) {
      top.refuse("extra", "lists weighted_mask, but a set-up brings its own weights");
    }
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
  std::vector<std::string> keys = keys_in(profile, "geometry");
  std::erase(keys, "stride");
  const char* noise = profile.noise_deviation ? "deviation" : "photons";
  keys.insert(keys.end(), {noise, "length", "learning_rate"});
  std::vector<Protocol> stages;
  for (const Json& item : listed) {
    const std::string place = fmt::format("training.warm_start[{}]", stages.size());
    const SettingsReader reader(item, origin, keys, place + ".");
    Protocol& stage = stages.emplace_back(profile);
    const Json merged = overlaid(profile.settings.at("geometry"), item);
    parse_scan({merged, origin, keys_of(merged), place + "."}, profile.problem,
               image_shape_of(profile.setup).rows, fmt::format("{}: {}", origin, place), stage);
    for (const auto& settings :
         {dose_of(stage), training_settings(stage.network, stage.training)}) {
      for (const Setting& setting : settings) {
        if (reader.has(setting.key)) setting.value.read(reader, setting.key);
      }
    }
    stage.training.ablation_length = stage.training.length;
  }
  return stages;
}

}  // namespace

std::vector<Setting> settings_of(Profile& profile) {
  std::vector<Setting> all = dose_of(profile);
  all.insert(all.end(),
             {{"data", "train", number_in(profile.subset.train, 1, 1'000'000)},
              {"data", "test", number_in(profile.subset.test, 1, 1'000'000)},
              {"data", "order", word_for(profile.subset.sort_by_patient, {"stored", "patient"})},
              {"data", "score_on", word_for(profile.scores_on_validation, {"test", "validation"})},
              {"data", "held_out", number_in(profile.held_out, 0, 1'000'000)}});
  for (const auto& more :
       {training_settings(profile.network, profile.training), conventions_of(profile)}) {
    all.insert(all.end(), more.begin(), more.end());
  }
  return all;
}

Profile outline_of(const Json& settings) {
  Profile outline{.problem = "parallel_beam"};
  if (settings.contains("problem") && settings["problem"].is_string())
    outline.problem = settings["problem"];
  if (settings.contains("dose") && settings["dose"].contains("deviation"))
    outline.noise_deviation = 0;
  return outline;
}

std::vector<std::string> keys_in(Profile outline, const std::string& section) {
  std::vector<std::string> keys;
  if (section.empty()) {
    keys = {"name",  "geometry", "dose",   "data",  "network", "training",          "conventions",
            "seeds", "tasks",    "tables", "extra", "problem", "seeds_outside_main"};
    if (outline.problem == kOwnSetup) keys.emplace_back("setup");
  } else if (section == "geometry" && outline.problem != kOwnSetup) {
    keys = {"image_size", "stride"};
    if (outline.is_tomography()) keys.emplace_back("angles");
    if (outline.problem == "fan_beam")
      keys.insert(keys.end(), {"source_distance", "detector_distance"});
    if (outline.problem == "mri") keys.emplace_back("center_lines");
  }
  for (const Setting& setting : settings_of(outline)) {
    if (setting.section == section) keys.push_back(setting.key);
  }
  if (section == "training") keys.emplace_back("warm_start");
  return keys;
}

Profile parse_profile(const Json& settings, const std::string& origin, const std::string& place) {
  const Json complete = overlaid({{"data", {{"held_out", 0}}}, {"training", {{"image_scale", 1}}}},
                                 completed_profile(settings));
  Profile profile = outline_of(complete);
  profile.settings = settings;
  const SettingsReader top(complete, origin, keys_in(profile, ""), place);
  const auto section = [&](const std::string& name) {
    return top.section(name, keys_in(profile, name));
  };
  std::vector<std::string> problems = scan_names();
  problems.emplace_back(kOwnSetup);
  top.read("problem", profile.problem, problems);
  top.read("name", profile.name);
  top.read("seeds", profile.seeds, 1, 100);
  if (top.has("seeds_outside_main"))
    top.read("seeds_outside_main", profile.seeds_outside_main.emplace(), 1, 100);
  parse_rows(top, profile);

  const SettingsReader geometry = section("geometry");
  if (profile.problem == kOwnSetup) {
    number_in(profile.group_order, 1, 4096)
        .read(top.section("setup", {"sha256", "group_order", "channels"}), "group_order");
  } else {
    parse_scan(geometry, profile.problem, 2049, origin, profile);
  }
  for (const Setting& setting : settings_of(profile)) {
    setting.value.read(section(setting.section), setting.key);
  }
  if ((profile.training.fused_step || profile.training.equal_passes) &&
      profile.training.batch % profile.group_order != 0) {
    section("training")
        .refuse("batch", fmt::format("must be a multiple of {} with the fused step or equal passes",
                                     profile.group_order));
  }
  try {
    profile.network.validate();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", origin, error.what()));
  }
  profile.warm_start = parse_warm_start(section("training"), profile, origin);
  return profile;
}

Json completed_profile(const Json& stored) {
  Json settings = overlaid(Json::parse(kAbsentFromProfile), stored);
  if (stored.is_object())
    settings = overlaid(stored, settings);  // the stored keys keep their order
  if (names_the_residual_unet(stored)) settings["conventions"]["unet"] = "relu_maxpool";
  return settings;
}

bool names_the_residual_unet(const Json& settings) {
  const auto conventions = settings.find("conventions");
  return conventions != settings.end() && conventions->is_object() &&
         conventions->value("unet", Json()) == "residual_relu_maxpool";
}

}  // namespace elipps

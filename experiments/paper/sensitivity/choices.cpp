#include "elipps/experiments/paper/sensitivity/choices.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/io/json/json_values.h"
#include "elipps/core/io/json/settings_reader.h"

namespace elipps {
namespace {

constexpr const char* kUnchanged = "unchanged";
// A short training shows no image twice, and then fresh noise is the fixed noise.
constexpr int kFewImages = 32;
// Chosen by validation at desk's size (docs/reproducing.md).
constexpr double kAdamOverSoapRate = 0.5;

Json change(const char* section, const char* key, const Json& value) {
  return {{section, {{key, value}}}};
}

// These keys of the training times `factor`, in every stage that states them.
Json scaled(const Json& settings, const std::vector<std::string>& keys, double factor) {
  const auto scale = [&](const Json& from, Json& to) {
    for (const std::string& key : keys) {
      if (!from.contains(key)) continue;
      const double value = factor * from[key].get<double>();
      to[key] = key == "learning_rate" ? Json(value) : Json(std::lround(std::ceil(value)));
    }
  };
  Json training = {{"warm_start", settings["training"]["warm_start"]}};
  scale(settings["training"], training);
  for (Json& stage : training["warm_start"]) scale(stage, stage);
  return {{"training", training}};
}

Json with_optimizer(const Profile& profile, OptimizerKind optimizer) {
  if (profile.training.optimizer.kind == optimizer) return Json::object();
  const bool to_adam = optimizer == OptimizerKind::adam;
  return overlaid(
      scaled(profile.settings, {"learning_rate"}, std::pow(kAdamOverSoapRate, to_adam ? 1 : -1)),
      change("training", "optimizer", to_adam ? "adam" : "soap"));
}

std::vector<OpenChoice> all_choices(const Profile& profile) {
  const Json& settings = profile.settings;
  const std::vector<std::string> lengths = {"length", "ablation_length", "evaluate_every"};
  const int few = std::min<int>(kFewImages, profile.subset.train);
  return {
      {kUnchanged, "As in the profile", "", Json::object()},
      {"direct", "Direct output", kUnchanged, change("network", "output", "direct")},
      {"residual", "Residual output", kUnchanged, change("network", "output", "residual")},
      {"sigmoid", "Sigmoid output", kUnchanged, change("network", "output", "sigmoid")},
      {"normalization", "Group normalisation", kUnchanged,
       change("network", "normalization", "group")},
      {"adam", "Adam", kUnchanged, with_optimizer(profile, OptimizerKind::adam)},
      {"soap", "SOAP", kUnchanged, with_optimizer(profile, OptimizerKind::soap)},
      {"quarter_steps", "A quarter of the steps", kUnchanged, scaled(settings, lengths, 0.25)},
      {"fourfold_steps", "Four times the steps", kUnchanged, scaled(settings, lengths, 4)},
      {"clamped_input", "Clamped x⁰", kUnchanged,
       change("conventions", "initial_image", "clamped")},
      {"cgls", "x⁰ from 8 CGLS steps", kUnchanged, change("conventions", "initial_image", "cgls")},
      {"least_squares", "Least-squares x⁰", kUnchanged,
       change("conventions", "initial_image", "least_squares")},
      {"no_disc", "Loss without the disc", kUnchanged,
       change("conventions", "image_in_loss", "not_masked")},
      {"few_images", fmt::format("{} training images", few), kUnchanged,
       change("data", "train", few)},
      {"fresh_noise", fmt::format("{} images, fresh noise", few), "few_images",
       change("conventions", "noise", "fresh")}};
}

}  // namespace

std::vector<std::string> choice_ids() {
  std::vector<std::string> ids;
  for (const OpenChoice& choice : all_choices({.settings = built_in_settings("desk")}))
    ids.push_back(choice.id);
  return ids;
}

std::vector<OpenChoice> open_choices(const ProfileRequest& profile,
                                     const std::vector<std::string>& only) {
  const Profile parsed = profile_for(profile);
  if (!parsed.has_papers_problem()) {
    throw InputError(profile.origin + ": names another problem, but the choices are the paper's");
  }
  if (std::ranges::count(parsed.tables, Table::main) == 0) {
    throw InputError(profile.origin + R"(: "tables" must list "main", whose rows are compared)");
  }
  const std::vector<std::string> ids = choice_ids();
  for (const std::string& id : only) {
    if (std::ranges::count(ids, id) > 0) continue;
    throw InputError(fmt::format(R"(--choice takes {}, not "{}"; did you mean "{}"?)",
                                 fmt::join(ids, ", "), id, nearest_word(id, ids)));
  }
  const std::vector<OpenChoice> all = all_choices(parsed);
  const auto is_asked_for = [&](const OpenChoice& choice) {
    return only.empty() || std::ranges::count(only, choice.id) > 0;
  };
  const auto is_needed = [&](const OpenChoice& choice) {
    return is_asked_for(choice) || std::ranges::any_of(all, [&](const OpenChoice& other) {
             return other.compared_with == choice.id && is_asked_for(other);
           });
  };
  std::vector<OpenChoice> chosen = {all[0]};
  chosen[0].request = profile;
  chosen[0].request.changes =
      overlaid(profile.changes, {{"tasks", {"sparse"}}, {"extra", Json::array()}});
  for (OpenChoice choice : all) {
    if (!is_needed(choice)) continue;
    auto reference = std::ranges::find(chosen, choice.compared_with, &OpenChoice::id);
    if (reference == chosen.end()) reference = chosen.begin();  // it changed nothing
    choice.compared_with = reference->id;
    choice.request = reference->request;
    choice.request.changes = overlaid(choice.request.changes, choice.changes);
    if (same_values(profile_for(choice.request).settings, settings_for(reference->request)))
      continue;
    chosen.push_back(std::move(choice));
  }
  return chosen;
}

}  // namespace elipps

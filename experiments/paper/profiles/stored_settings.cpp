#include "elipps/experiments/paper/profiles/stored_settings.h"

#include "elipps/core/io/json/json_values.h"

namespace elipps {
namespace {

// Every new setting that a profile must state gets an entry here, and no entry ever changes.
// Without one, the stored folders in tests/fixtures stop continuing, and their tests fail.
constexpr std::string_view kAbsentFromProfile = R"({
  "network": {"output": "residual", "initialization": "he", "normalization": "none"},
  "training": {"weight_decay": 0, "ablation_batch": null, "same_pairs": false},
  "conventions": {"initial_image": "not_clamped", "image_in_loss": "masked_to_disc",
                  "scored_image": "masked_and_clamped"}
})";

}  // namespace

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

// Every key of a profile reaches the setting that it names.
#include <gmock/gmock.h>

#include <fstream>
#include <set>
#include <sstream>

#include "elipps/core/io/json/json_values.h"
#include "elipps/experiments/paper/profiles/profile_request.h"

namespace elipps {
namespace {

using testing::ElementsAre;

// Each value differs from the paper's, and each number from all others.
constexpr const char* kEverythingChanged = R"({
  "name": "mine",
  "geometry": {"image_size": 41, "angles": 20, "stride": 2},
  "dose": {"photons": 333, "attenuation": 1.5},
  "data": {"train": 17, "test": 5, "order": "patient", "score_on": "validation"},
  "network": {"width": 6, "depth": 4, "leak": 0.25, "output": "residual", "initialization": "icnr",
              "normalization": "group"},
  "training": {
    "optimizer": "soap", "learning_rate": 0.125, "warmup_steps": 7, "decay": "cosine",
    "gradient_clip": 2.5, "weight_decay": 0.375, "batch": 24, "ablation_batch": 3, "step": "fused",
    "same_pairs": false, "equal_passes": true, "unit": "steps", "length": 11, "ablation_length": 13,
    "evaluate_every": 9,
    "warm_start": [{"image_size": 21, "angles": 12, "photons": 99, "length": 19, "learning_rate": 0.75}]
  },
  "conventions": {"metric_range": "unit", "sinogram_maximum": "training", "noise": "fresh",
                  "initial_image": "clamped", "image_in_loss": "not_masked"},
  "seeds": 14,
  "tasks": ["sparse"],
  "tables": ["ablation"],
  "extra": ["thinning", "ramp"]
})";

Profile paper_with(const char* changes) {
  return profile_for({"test", "paper", Json::parse(changes)});
}

TEST(Profile, TheChangedOneLeavesOutNoKey) {
  const Json paper = built_in_settings("paper");
  const Json changed = Json::parse(kEverythingChanged);
  EXPECT_EQ(keys_of(changed), keys_of(paper));
  for (const char* section : {"geometry", "dose", "data", "network", "training"}) {
    EXPECT_EQ(keys_of(changed[section]), keys_of(paper[section]));
  }
}

TEST(Profile, EveryKeyIsAccountedFor) {
  std::set<std::string> offered;
  for (const char* problem : {"parallel_beam", "fan_beam", "mri", "inpainting"}) {
    for (const char* noise : {"photons", "deviation"}) {
      const Profile outline = outline_of({{"problem", problem}, {"dose", {{noise, 1}}}});
      for (const std::string& top : keys_in(outline, "")) {
        const std::string section = top + ".";
        if (keys_in(outline, top).empty()) offered.insert(top);
        for (const std::string& key : keys_in(outline, top)) offered.insert(section + key);
      }
    }
  }
  std::set<std::string> listed;
  std::ifstream accounts(ELIPPS_SOURCE_DIR "/tests/settings.txt");
  for (std::string line; std::getline(accounts, line);) {
    if (!line.starts_with("profile |")) continue;
    std::istringstream words(line.substr(line.find('|') + 1));
    for (std::string key; words >> key && key != "|";) listed.insert(key);
  }
  EXPECT_THAT(listed, testing::ContainerEq(offered))
      << "name each key's test in tests/settings.txt";
}

TEST(Profile, ReadsTheScanAndTheRows) {
  const Profile profile = paper_with(kEverythingChanged);
  EXPECT_EQ(profile.name, "mine");
  EXPECT_EQ(profile.setup.scan, Scan(Geometry{41, 20, 41}));
  EXPECT_EQ(profile.setup.sampling.stride, 2);
  EXPECT_EQ(profile.dose, (CountModel{333, 1.5}));
  EXPECT_EQ(profile.subset.train, 17);
  EXPECT_EQ(profile.subset.test, 5);
  EXPECT_TRUE(profile.subset.sort_by_patient && profile.scores_on_validation);
  EXPECT_TRUE(profile.unit_metric_range && profile.training_maximum && profile.fresh_noise);
  EXPECT_EQ(profile.seeds, 14);
  EXPECT_THAT(profile.tasks, ElementsAre(Task::sparse));
  EXPECT_THAT(profile.tables, ElementsAre(Table::ablation));
  EXPECT_THAT(profile.extra, ElementsAre("thinning", "ramp"));
}

TEST(Profile, ReadsTheTraining) {
  const Profile profile = paper_with(kEverythingChanged);
  EXPECT_EQ(profile.network, (Architecture{.width = 6,
                                           .depth = 4,
                                           .leak = 0.25,
                                           .output = OutputForm::residual,
                                           .initialization = Initialization::icnr,
                                           .normalization = Normalization::group,
                                           .clamps_input = true}));
  EXPECT_FALSE(profile.masks_image_in_loss);
  TrainingSettings expected{.optimizer = {OptimizerKind::soap, 2.5, 0.375},
                            .learning_rate = 0.125,
                            .warmup_steps = 7,
                            .cosine_decay = true,
                            .batch = 24,
                            .ablation_batch = 3,
                            .fused_step = true,
                            .same_pairs = false,
                            .equal_passes = true,
                            .counts_epochs = false,
                            .length = 11,
                            .ablation_length = 13,
                            .evaluate_every = 9};
  EXPECT_EQ(profile.training, expected);

  ASSERT_EQ(profile.warm_start.size(), 1);
  const Protocol& stage = profile.warm_start[0];
  expected.learning_rate = 0.75;
  expected.length = expected.ablation_length = 19;
  EXPECT_EQ(stage.training, expected);
  EXPECT_EQ(stage.setup.scan, Scan(Geometry{21, 12, 21}));
  EXPECT_EQ(stage.dose, (CountModel{99, 1.5}));
}

TEST(Profile, NamesAFanBeam) {
  const Profile profile = paper_with(R"({"problem": "fan_beam", "training": {"image_scale": 0.5},
    "geometry": {"image_size": 21, "angles": 32, "source_distance": 50, "detector_distance": 7}})");
  fan::Geometry expected{
      .image_size = 21, .angles = 32, .bins = 21, .source_distance = 50, .detector_distance = 7};
  expected.bin_spacing = fan::covering_spacing(expected);
  EXPECT_EQ(profile.setup.scan, Scan(expected));
  EXPECT_EQ(profile.training.image_scale, 0.5);
  EXPECT_FALSE(profile.noise_deviation || profile.has_papers_problem());
}

TEST(Profile, MriBringsItsGroupItsNoiseAndOnlyItsOwnKeys) {
  const Profile profile = paper_with(R"({"problem": "mri", "dose": {"deviation": 0.25},
    "geometry": {"image_size": 50}, "training": {"warm_start": [{"image_size": 25, "deviation": 0.5}]}})");
  EXPECT_EQ(profile.setup.scan, Scan(MriScan{50, 50, 5}));
  EXPECT_EQ(profile.group_order, 16);
  EXPECT_EQ(std::tuple(profile.noise_deviation, profile.warm_start.at(0).noise_deviation),
            std::tuple(0.25, 0.5));
  EXPECT_THAT(profile.tasks, ElementsAre(Task::sparse));
  EXPECT_THAT(keys_of(profile.settings["geometry"]),
              ElementsAre("image_size", "stride", "center_lines"));
  for (const char* foreign :
       {R"("geometry": {"angles": 8})", R"("extra": ["ramp"])", R"("tasks": ["detector"])",
        R"("training": {"step": "fused", "batch": 8})"}) {
    EXPECT_THROW(paper_with(("{\"problem\": \"mri\", " + std::string(foreign) + "}").c_str()),
                 InputError)
        << foreign;
  }
}

TEST(Profile, GaussianNoiseDepartsFromThePaper) {
  EXPECT_THAT(departures_from_paper(paper_with(R"({"dose": {"deviation": 1}})"), /*learned=*/false),
              ElementsAre("the noise is Gaussian"));
}

TEST(Profile, WhatThePaperLeavesOpenIsAsDocumented) {
  const Profile profile = paper_with("{}");
  EXPECT_EQ(profile.network.output, OutputForm::direct);
  EXPECT_EQ(profile.network.initialization, Initialization::pytorch);
  EXPECT_EQ(profile.network.leak, 0);
  EXPECT_FALSE(profile.unit_metric_range || profile.training_maximum || profile.fresh_noise ||
               profile.subset.sort_by_patient);
}

TEST(Profile, DepartsFromThePaperOnlyWhereItChangesARow) {
  EXPECT_THAT(
      departures_from_paper(paper_with(R"({"training": {"ablation_batch": 8}})"), /*learned=*/true),
      ElementsAre());
  const Profile profile = paper_with(R"({"dose": {"photons": 500}, "training": {"batch": 16}})");
  const char* dose = "dose.photons is 500, not 1000";
  EXPECT_THAT(departures_from_paper(profile, /*learned=*/false), ElementsAre(dose));
  EXPECT_THAT(departures_from_paper(profile, /*learned=*/true),
              ElementsAre(dose, "training.batch is 16, not 8"));
}

TEST(Profile, TheFbpRowKeepsTheDataAndConventionsAtThePapersScan) {
  const Profile profile =
      profile_for(fbp_request({"test", "quick", Json::parse(kEverythingChanged)}));
  EXPECT_EQ(profile.setup.scan, Scan(Geometry()));
  EXPECT_EQ(profile.dose, CountModel());
  EXPECT_EQ(profile.subset.test, 5);
  EXPECT_TRUE(profile.unit_metric_range && profile.tables.empty());
}

}  // namespace
}  // namespace elipps

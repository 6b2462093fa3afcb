// Reports keep their bytes through their types, and damage is named.
#include <gmock/gmock.h>
#include <unistd.h>

#include "elipps/core/error.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/experiments/paper/tables/study_folder.h"
#include "elipps/reports/render/render.h"
#include "elipps/reports/train_report.h"

namespace elipps {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;

const fs::path kFixtures = fs::path(ELIPPS_SOURCE_DIR) / "tests/fixtures/v1";

std::string content_of(const fs::path& file) { return read_file(file, kMaxJsonBytes); }

class Reports : public testing::Test {
 protected:
  Reports() { fs::create_directories(folder); }
  ~Reports() override { fs::remove_all(folder); }

  // Copies a stored report here, changed by a JSON patch.
  fs::path patched(const std::string& fixture, const std::string& patch) const {
    fs::path file = folder / fs::path(fixture).filename();
    write_json_file(file, read_json_file(kFixtures / fixture).patch(Json::parse(patch)));
    return file;
  }

  // The stored study's main table of the sparse task, as if it were of another problem.
  void store_study_of(const std::string& settings) const {
    StoredTables tables = read_tables_report(kFixtures / "study/tables.json");
    tables.provenance.settings = with_changes(built_in_settings("paper"), Json::parse(settings));
    tables.data.description = "drawn shapes";
    std::erase_if(tables.cells, [](const CellRecord& cell) {
      return cell.table != Table::main || cell.task != Task::sparse;
    });
    for (CellRecord& cell : tables.cells) cell.paper_mean = cell.paper_deviation = NAN;
    for (ConclusionRecord& conclusion : tables.conclusions)
      conclusion.reasons = std::vector<std::string>{"a network is no better than the FBP"};
    write_json_file(folder / "tables.json", json_of(tables.provenance, tables));
  }

  // The summary, the page down to its provenance, and the two table files.
  std::vector<std::string> all_forms() const {
    render_folder(folder);
    const std::string page = content_of(folder / "index.html");
    const std::size_t body = page.find("<body>");
    return {summarize_tables(read_tables_report(folder / "tables.json")),
            page.substr(body, page.find("<h2>Provenance") - body), content_of(folder / "tables.md"),
            content_of(folder / "tables.tex")};
  }

  fs::path folder = fs::temp_directory_path() / ("elipps-reports-" + std::to_string(getpid()));
};

// Release 0.1 recorded no device and no precision. All of its stored reports are from the CPU.
Json as_release_one(Json report) {
  Json& provenance = report["provenance"];
  EXPECT_EQ(provenance["device"], "cpu");
  EXPECT_EQ(provenance["precision"], "exact");
  provenance.erase("device");
  provenance.erase("precision");
  return report;
}

TEST_F(Reports, AreWrittenAsTheyWereStored) {
  const auto expect_same = [](const char* name, auto read) {
    const auto [provenance, report] = read(kFixtures / name);
    EXPECT_EQ(format_json(as_release_one(json_of(provenance, report))),
              content_of(kFixtures / name))
        << name;
  };
  expect_same("study/check.json", read_check_report);
  expect_same("study/verify.json", read_claims_report);
  expect_same("study/plan.json", read_plan_report);
  expect_same("stopped/train.json", read_train_report);
  const auto [provenance, audit] = read_claims_report(kFixtures / "audited/audit.json");
  EXPECT_EQ(as_release_one(json_of(provenance, audit)),
            read_json_file(kFixtures / "audited/audit.json"));
  for (const fs::path& file :
       {kFixtures / "finished/tables.json",
        fs::path(ELIPPS_SOURCE_DIR) / "reports/reference/quick/tables.json"}) {
    const StoredTables tables = read_tables_report(file);
    EXPECT_TRUE(format_json(as_release_one(json_of(tables.provenance, tables))) == content_of(file))
        << file;
  }
}

TEST_F(Reports, ANumberThatIsNotFiniteIsNullAndComesBackAsNaN) {
  const Json written = json_of({}, TrainReport{.history = {{1, HUGE_VAL}, {2, 0.5}}});
  EXPECT_TRUE(written["history"][0]["loss"].is_null());
  write_json_file(folder / "train.json", written);
  const TrainReport read = read_train_report(folder / "train.json").second;
  EXPECT_TRUE(std::isnan(read.history.at(0).loss));
  EXPECT_EQ(read.history.at(1).loss, 0.5);
}

TEST_F(Reports, DamageIsNamedByFileAndKey) {
  struct Damage {
    std::string file, path, value, complaint;  // no value removes the key
  };
  const std::vector<Damage> damages = {
      {"tables", "/cells/3/mean", "\"high\"", "cells[3].mean must be a number"},
      {"tables", "/cells/0/n", "-1", "cells[0].n is out of range"},
      {"tables", "/cells/0/n", "1.5", "cells[0].n must be a whole number"},
      {"tables", "/cells/0/task", "\"x\"", "cells[0].task must be one of detector, sparse"},
      {"tables", "/conclusions/0/difference", "null", "conclusions[0].difference must be a number"},
      {"tables", "/runs", "{}", "runs must be a list"},
      {"tables", "/runs/1/history/psnr", "", "runs[1].history.psnr is missing"},
      {"tables", "/provenance/settings/geometry", "7",
       R"("provenance.settings.geometry" must be an object, not 7)"},
      {"verify", "/claims/0/verdict", "\"failed\"", "claims[0].failure is missing"},
      {"verify", "/claims/0/paper_labels", "[]", "one of its lists is too short"},
      {"check", "/tight", "1", "tight must be true or false"},
      {"check", "/group_order", "", "group_order is missing"}};
  for (const Damage& damage : damages) {
    Json change = {{"op", damage.value.empty() ? "remove" : "replace"}, {"path", damage.path}};
    if (!damage.value.empty()) change["value"] = Json::parse(damage.value);
    const fs::path file = patched("study/" + damage.file + ".json", "[" + change.dump() + "]");
    EXPECT_THAT([&] { render_folder(folder); },
                testing::ThrowsMessage<InputError>(
                    testing::StrEq(file.string() + ": is damaged: " + damage.complaint)));
    fs::remove(file);
  }
}

TEST_F(Reports, AStoredRunKeepsEachScoreInItsPlace) {
  const elipps::Run run{.task = Task::sparse, .method = method_named("naive"), .seed = 3};
  StudyFolder(folder).store(
      {.run = run, .history = RunHistory{{4}, {0.5}, {9}, {19}, {0.125}}, .defect = "constant"},
      {{20}, {0.25}, {{}, {1}}}, Scores{{21}, {0.75}, {{}, {1}}});
  Json stored = read_json_file(folder / "runs/main-sparse-naive-seed3.json");
  stored.erase("commit");
  stored.erase("dirty");
  EXPECT_EQ(stored, Json::parse(R"({
    "id": "main-sparse-naive-seed3", "table": "main", "task": "sparse", "method": "naive",
    "loss": "plain", "variant": "none", "seed": 3,
    "history": {"step": [4], "epoch": [0.5], "loss": [9], "psnr": [19], "ssim": [0.125]},
    "defect": "constant", "scores": {"psnr": [20], "ssim": [0.25]},
    "averaged_scores": {"psnr": [21], "ssim": [0.75]}})"));
}

TEST_F(Reports, OtherProblemsAreShownInTheirOwnWordsAndWithoutThePapersNumbers) {
  const std::vector<std::pair<std::string, std::string>> problems = {
      {R"({"problem": "mri", "geometry": {"image_size": 16}})", "Cartesian MRI"},
      {R"({"problem": "inpainting", "geometry": {"image_size": 16}})", "inpainting"}};
  for (const auto& [settings, title] : problems) {
    store_study_of(settings);
    for (const std::string& form : all_forms()) {
      EXPECT_THAT(form, HasSubstr("ELIPPS on " + title));
      EXPECT_THAT(form, HasSubstr("Zero-filled"));
      for (const char* word : {"D4", "FBP", " views", "photons", "sinogram", "Detector", "Sparse",
                               "not run", "paper's", "paper&#39;s", "Without augmentation"}) {
        EXPECT_EQ(form.find(word), form.npos) << title << ": " << word;
      }
    }
  }
}

TEST_F(Reports, TheFanBeamHasColumnsOnlyForItsTasks) {
  store_study_of(R"({"problem": "fan_beam", "geometry": {"image_size": 17}})");
  for (const std::string& form : all_forms()) {
    EXPECT_THAT(form, testing::AllOf(HasSubstr("ELIPPS on fan-beam CT"), HasSubstr("FBP"),
                                     HasSubstr("Sparse SSIM"), Not(HasSubstr("Detector")),
                                     Not(HasSubstr("paper's"))));
  }
}

}  // namespace
}  // namespace elipps

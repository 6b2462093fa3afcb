#include <gmock/gmock.h>
#include <unistd.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/random.h"
#include "elipps/experiments/datasets/lodopab_files.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

constexpr std::size_t kPixels = kLodopabSize * kLodopabSize;

// Lung, converted in the arithmetic of `Real`.
template <class Real>
std::vector<float> converted_lung(bool dequantised) {
  Random random(0);
  std::vector<float> image(kPixels);
  for (float& value : image) {
    const double noise = dequantised ? static_cast<double>(random.below(1000)) / 1000 : 0;
    const auto units = static_cast<Real>(static_cast<double>(random.below(300)) - 1000 + noise);
    // Stored, so that no compiler fuses the product with the sum.
    const volatile Real product = units * static_cast<Real>(0.01998);
    value = static_cast<float>((product + 20) / static_cast<Real>(81.35858));
  }
  return image;
}

class Lodopab : public testing::Test {
 protected:
  void TearDown() override { fs::remove_all(folder); }

  // A file of the test split whose first and last image are `image`.
  void write_file(std::size_t number, std::size_t count, const std::vector<float>& image) {
    std::vector<float> images(count * kPixels);
    std::copy(image.begin(), image.end(), images.begin());
    std::copy(image.rbegin(), image.rend(), images.rbegin());
    write_atomically(folder / ground_truth_name("test", number),
                     encode_hdf5({count, kLodopabSize, kLodopabSize}, {{"data", images}}, "a", ""));
  }

  void write_ids(std::size_t count, std::size_t per_patient) {
    std::string ids;
    for (std::size_t i = count; i-- > 0;) ids += std::to_string(i / per_patient) + "\n";
    write_atomically(folder / "patient_ids_rand_test.csv", ids);
  }

  Dataset open() { return open_dataset(folder, subset, SplitsInUse::test); }

  const fs::path folder = fs::temp_directory_path() / ("lodopab-" + std::to_string(getpid()));
  Subset subset;
};

TEST_F(Lodopab, IsRecognisedByItsConversionUnlessTheSplitEndsElsewhere) {
  const std::vector<float> image = converted_lung<float>(/*dequantised=*/true);
  write_file(0, 128, image);
  EXPECT_TRUE(open().is_lodopab);
  write_file(1, 2, image);
  EXPECT_FALSE(open().is_lodopab);
}

TEST_F(Lodopab, ThePublishedSampleBearsThatConversion) {
  const char* given = std::getenv("ELIPPS_TEST_DATA");
  const fs::path sample = fs::path(given == nullptr ? ELIPPS_SOURCE_DIR "/../shared/data" : given) /
                          "lodopab-sample/ground_truth.npy";
  if (!fs::exists(sample)) GTEST_SKIP() << "no real CT data: set ELIPPS_TEST_DATA";
  const std::vector<double> image = open_npy(sample).record(0);
  write_file(0, 128, {image.begin(), image.end()});
  EXPECT_TRUE(open().is_lodopab);
}

TEST_F(Lodopab, AnotherConversionNeedsAPatientListOfThePublishedLength) {
  write_file(0, 128, converted_lung<float>(/*dequantised=*/false));
  EXPECT_FALSE(open().is_lodopab);
  write_file(0, 128, converted_lung<double>(/*dequantised=*/true));
  const Dataset stand_in = open();
  EXPECT_FALSE(stand_in.is_lodopab);
  EXPECT_THAT(stand_in.notes, testing::ElementsAre(HasSubstr("patient_ids_rand_test.csv")));
  write_ids(3552, 1);
  EXPECT_FALSE(open().is_lodopab);
  write_ids(3553, 1);
  EXPECT_TRUE(open().is_lodopab);
}

TEST_F(Lodopab, PatientOrderNeedsOnlyItsOwnFilesAndWarnsOfOnePatient) {
  subset.sort_by_patient = true;
  write_file(27, 97, converted_lung<double>(/*dequantised=*/false));
  for (const std::size_t per_patient : {34, 35}) {
    write_ids(3553, per_patient);
    Dataset dataset = open();
    EXPECT_TRUE(dataset.is_lodopab);
    warn_of_one_test_patient(dataset, subset);
    EXPECT_EQ(dataset.notes.size(), per_patient == 35 ? 1U : 0U);
  }
  subset.test = 300;
  EXPECT_THAT([&] { open(); }, testing::ThrowsMessage<InputError>(HasSubstr("025, 026 are not")));
}

}  // namespace
}  // namespace elipps

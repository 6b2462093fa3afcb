
#include <gmock/gmock.h>

#include <numeric>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"

namespace elipps {
namespace {

using testing::ElementsAre;

std::vector<float> counting_floats(std::size_t count) {
  std::vector<float> values(count);
  std::iota(values.begin(), values.end(), 0.0F);
  return values;
}

std::string replaced(std::string text, std::string_view part, std::string_view other) {
  return text.replace(text.find(part), part.size(), other);
}

TEST(RecordFile, GivesEveryRunOfElements) {
  const Shape shape = {2, 3, 2, 4};
  const std::vector<float> values = counting_floats(48);
  const std::string npy = encode_npy(shape, values);
  const std::string hdf5 = encode_hdf5(shape, {{"x", values}}, "note", "");
  for (const RecordFile& file :
       {parse_npy_records({npy}, "a"), parse_hdf5_records(hdf5, "b", "x")}) {
    EXPECT_EQ(file.shape, shape);
    for (std::size_t first = 0; first < 48; ++first) {
      for (std::size_t count = 0; first + count <= 48; ++count) {
        const std::vector<double> right(values.data() + first, values.data() + first + count);
        ASSERT_EQ(file.values(first, count), right) << file.name;
      }
    }
    EXPECT_THROW(file.values(47, 2), std::out_of_range);
  }
}

TEST(RecordFile, GivesRealPartsAndThenImaginaryPartsInCOrder) {
  // Column by column, the matrix [[0 + 1i, 4 + 5i, 8 + 9i], [2 + 3i, 6 + 7i, 10 + 11i]].
  const std::string bytes =
      replaced(replaced(encode_npy({2, 3}, counting_floats(12)), "<f4", "<c8"), "False", "True ");
  const RecordFile file = parse_npy_records({bytes}, "a");
  EXPECT_TRUE(file.is_complex);
  EXPECT_THAT(file.values(1, 3), ElementsAre(4, 8, 2, 5, 9, 3));
  EXPECT_THROW(as_matrices(file), InputError);
}

TEST(RecordFile, IsDividedIntoRecordsWithoutMovingAValue) {
  const std::string bytes = encode_npy({3, 1, 2}, counting_floats(6));
  const RecordFile file = parse_npy_records({bytes}, "a");
  EXPECT_EQ(file.count(), 1);
  EXPECT_THAT(as_matrices(file).record(2), ElementsAre(4, 5));
  EXPECT_THAT(squeezed(as_matrices(file)).shape, ElementsAre(3, 2));
  EXPECT_THAT(squeezed(as_matrices(file)).record(0), ElementsAre(0, 1, 2, 3, 4, 5));
  EXPECT_THAT(as_stack_of(file, {2}).value().record(1), ElementsAre(2, 3));
  EXPECT_FALSE(as_stack_of(file, {3, 2}).value().has_stack_axis());
  EXPECT_FALSE(as_stack_of(file, {3}));
}

}  // namespace
}  // namespace elipps

// Training pairs (y_I, y_S) in files. docs/formats.md gives the format.
#pragma once

#include <filesystem>
#include <optional>

#include "elipps/core/io/array_file.h"
#include "elipps/core/io/json_file.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {

inline constexpr int kPairsVersion = 1;

// How the pairs were measured. Whatever is not known is empty.
struct PairLayout {
  std::optional<int> angles;
  std::optional<int> bins;
  std::optional<int> stride;
  std::string task;
  std::string supervision;  // half_open, weighted
};

struct PairFiles {
  ArrayFile input;
  std::optional<ArrayFile> target;
  PairLayout layout;
};

// A folder with input.npy and target.npy, an HDF5 file, or one .npy file of inputs.
PairFiles open_pairs(const std::filesystem::path& source);

struct PairArrays {
  Shape shape;
  std::vector<float> input, target, truth;
  Json description;  // the content of pairs.json
};

// To an HDF5 file if the name ends in .h5 or .hdf5, and otherwise to a folder.
void write_pairs(const std::filesystem::path& destination, const PairArrays& pairs, bool overwrite);

// Sinograms of which only the entries in a mask are ever looked at. The file holds whole
// sinograms, or just the rows and columns that the mask touches.
class MaskedStack {
 public:
  // Throws InputError, saying what fits, for any other shape.
  MaskedStack(ArrayFile file, const Geometry& geometry, const Mask& mask);

  std::size_t count() const { return file_.count(); }
  // A whole sinogram, zero outside the mask. Throws InputError for a NaN inside it.
  std::vector<double> operator[](std::size_t index) const;

 private:
  ArrayFile file_;
  std::size_t bins_;
  std::size_t measurements_;
  std::vector<std::pair<std::size_t, std::size_t>> places_;  // in the sinogram, and in the file
};

}  // namespace elipps

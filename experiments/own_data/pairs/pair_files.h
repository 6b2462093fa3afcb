// Training pairs (y_I, y_S) in files. docs/formats.md gives the format.
#pragma once

#include <filesystem>
#include <optional>

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/setups/setup_file.h"
#include "elipps/core/methods/pairs.h"
#include "elipps/core/problems/scanner.h"

namespace elipps {

// Version 2 holds a set-up. Pairs that version 1 can describe are still written as version 1.
inline constexpr int kPairsVersion = 2;

// How the pairs were measured: a set-up, or the few facts of a plain parallel beam. Whatever is
// not known is empty.
struct PairLayout {
  std::optional<SetupFile> setup;
  std::optional<int> angles;
  std::optional<int> bins;
  std::optional<int> stride;
  std::optional<Task> task;
  std::optional<Sector> sector;
  std::optional<Dose> dose;
  std::optional<double> deviation;  // of the inputs' noise, if it is the same everywhere
};

struct PairFiles {
  RecordFile input;
  std::optional<RecordFile> target;
  PairLayout layout;
  std::optional<RecordFile> objects;  // an id for each pair
};

// A folder with input.npy and target.npy, an HDF5, .npz or MATLAB file with both, or one array of
// inputs.
PairFiles open_pairs(const std::filesystem::path& source);

// Empty if the files have none. Throws InputError unless they are `count` whole numbers.
std::vector<std::int64_t> object_ids(const PairFiles& files, std::size_t count);

// The clean images that lie with the pairs, as `simulate` leaves them.
std::optional<RecordFile> open_truth(const std::filesystem::path& source);

// Whether nothing that the layout states contradicts the set-up's scan and lattice.
bool fits(const PairLayout& layout, const Setup& setup);

struct SimulatedPairs {
  std::shared_ptr<const Problem> problem;
  std::size_t count = 0;
  std::vector<float> input, target, truth;
  std::vector<float> objects;  // numbered from 0; empty if no two pairs show the same
  std::string orientation;
  Noise noise;
  double largest_measurement = 0;
  std::uint64_t seed = 0;
};

// To an HDF5 file if the name ends in .h5 or .hdf5, and otherwise to a folder.
void write_pairs(const std::filesystem::path& destination, const SimulatedPairs& pairs,
                 bool overwrite);

}  // namespace elipps

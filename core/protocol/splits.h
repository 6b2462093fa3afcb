// From images to the clean measurements that every run measures.
#pragma once

#include <functional>
#include <vector>

#include "elipps/core/problems/scanner.h"
#include "elipps/core/protocol/run.h"

namespace elipps {

// Grey images, with the rows and columns of the problem's.
struct ImageSource {
  std::size_t count = 0;
  std::function<std::vector<float>(std::size_t index)> image;  // safe to call from any thread
};

struct PreparedSplit {
  std::vector<std::vector<float>> measurements;  // clean
  std::vector<std::vector<float>> images;  // grey, and kept only where they are scored against
  double scale = 0;                        // what the measurements are normalised by
};

struct Splits {
  PreparedSplit train;
  PreparedSplit test;
};

// A split without images stays empty.
Splits prepare_splits(const Protocol& protocol, const ImageSource& train, const ImageSource& test,
                      int threads);

// How `run` measures `split`.
Scanner scanner_for(const Protocol& protocol, const Run& run, const PreparedSplit& split);

}  // namespace elipps

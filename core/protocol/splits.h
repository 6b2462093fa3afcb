// From images to the clean sinograms that every run measures.
#pragma once

#include <functional>
#include <vector>

#include "elipps/core/protocol/run.h"
#include "elipps/core/tomography/scanner.h"

namespace elipps {

struct ImageSource {
  std::size_t count = 0;
  std::function<std::vector<float>(std::size_t index)> image;  // safe to call from any thread
};

struct PreparedSplit {
  std::vector<std::vector<float>> sinograms;  // clean, in pixel units
  std::vector<std::vector<float>> images;     // kept only where they are scored against
  double scale = 0;                           // what the sinograms are normalised by
};

struct Splits {
  PreparedSplit train;
  PreparedSplit test;
};

// A split without images stays empty.
Splits prepare_splits(const Protocol& protocol, const ImageSource& train, const ImageSource& test,
                      int threads);

// How `run` measures the sinograms of `split`.
Scanner scanner_for(const Protocol& protocol, const Run& run, const PreparedSplit& split);

}  // namespace elipps

// The batches of a training, packed for the loss: from a cache where the examples repeat, and made
// ahead on other threads. Neither changes a number.
#pragma once

#include "elipps/core/training/example_cache.h"
#include "elipps/core/training/prefetcher.h"
#include "elipps/core/training/training.h"

namespace elipps {

struct Feeding {
  std::size_t cache_bytes = 0;
  int threads = 0;  // with none, each batch is made when it is asked for
  int rank = 0;     // whose share of each batch, among `ranks`
  int ranks = 1;
  long first_step = 0;
};

class Feeder {
 public:
  // `training` must outlive the feeder.
  Feeder(const Training& training, ExamplePacker packer, const Feeding& feeding);

  PackedBatch next() { return ahead_.next(); }  // of the first step, and then of each later one
  PackedBatch batch_at(long step);              // out of turn, on the calling thread
  std::shared_ptr<const PackedExample> example_at(const Visit& visit);  // likewise
  std::size_t cached_bytes() const { return cache_.bytes(); }

 private:
  const Training* training_;
  ExamplePacker packer_;
  Feeding feeding_;
  ExampleCache cache_;
  Prefetcher<PackedBatch> ahead_;  // last, since its threads use the rest
};

}  // namespace elipps

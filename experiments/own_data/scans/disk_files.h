// Arrays that are too large for memory: a result on its way to disk, and a scratch stack.
#pragma once

#include <filesystem>
#include <span>

#include "elipps/core/inspection/views.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/folders/files.h"

namespace elipps::scans {

// A float32 .npy file, written a matrix at a time.
class NpyDraft : public Draft {
 public:
  NpyDraft(const std::filesystem::path& destination, const Shape& shape);
  void append(std::span<const double> values);

 private:
  std::size_t size_;
};

// Sinograms [slice, view, column] in a nameless file, which turns frames into slices.
class SinogramStore {
 public:
  SinogramStore(const std::filesystem::path& folder, std::size_t slices, std::size_t views,
                std::size_t columns);

  std::size_t slices() const { return slices_; }
  void write(std::size_t slice, std::size_t first_view, std::span<const float> views);
  // The mean of `count` slices.
  Views mean(std::size_t first, std::size_t count) const;

 private:
  Draft file_;
  std::size_t slices_, views_, columns_;
};

}  // namespace elipps::scans

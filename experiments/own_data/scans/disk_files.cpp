#include "elipps/experiments/own_data/scans/disk_files.h"

namespace elipps::scans {

namespace fs = std::filesystem;

NpyDraft::NpyDraft(const fs::path& destination, const Shape& shape) : Draft(destination) {
  const std::string header = encode_npy(shape, std::span<const float>());
  write(0, std::as_bytes(std::span(header)));
  size_ = header.size();
}

void NpyDraft::append(std::span<const double> values) {
  const std::vector<float> narrow(values.begin(), values.end());
  write(size_, std::as_bytes(std::span(narrow)));
  size_ += narrow.size() * sizeof(float);
}

SinogramStore::SinogramStore(const fs::path& folder, std::size_t slices, std::size_t views,
                             std::size_t columns)
    : file_(folder / ".scratch"), slices_(slices), views_(views), columns_(columns) {
  fs::remove(file_.path());  // so that even a killed process leaves nothing behind
}

void SinogramStore::write(std::size_t slice, std::size_t first_view, std::span<const float> views) {
  file_.write((slice * views_ + first_view) * columns_ * sizeof(float), std::as_bytes(views));
}

Views SinogramStore::mean(std::size_t first, std::size_t count) const {
  std::vector<float> stored(views_ * columns_);
  Views mean{static_cast<int>(columns_), std::vector<double>(stored.size())};
  for (std::size_t slice = first; slice < first + count; ++slice) {
    file_.read(slice * stored.size() * sizeof(float), std::as_writable_bytes(std::span(stored)));
    for (std::size_t i = 0; i < stored.size(); ++i) mean.values[i] += stored[i];
  }
  for (double& value : mean.values) value /= static_cast<double>(count);
  return mean;
}

}  // namespace elipps::scans

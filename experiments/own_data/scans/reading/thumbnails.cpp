#include "elipps/experiments/own_data/scans/reading/thumbnails.h"

#include <algorithm>
#include <cmath>

namespace elipps::scans {
namespace {

constexpr std::size_t kThumbnailRows = 8;
constexpr std::size_t kThumbnailBlocks = 32;

}  // namespace

std::vector<float> read_rows(const Volume& frames, const Box& box,
                             const std::vector<std::size_t>& rows) {
  const std::size_t columns = box.size[2];
  const std::size_t height = frames.is_compressed ? frames.chunk[1] : 1;
  std::vector<float> values(box.size[0] * rows.size() * columns);
  for (std::size_t first = 0, end = 0; first < rows.size(); first = end) {
    while (end < rows.size() && rows[end] / height == rows[first] / height) ++end;
    Box part = box;
    part.start[1] = rows[first];
    part.size[1] = rows[end - 1] + 1 - rows[first];
    const std::vector<float> read = frames.read(part);
    for (std::size_t frame = 0; frame < box.size[0]; ++frame) {
      for (std::size_t i = first; i < end; ++i) {
        std::copy_n(&read[(frame * part.size[1] + rows[i] - rows[first]) * columns], columns,
                    &values[(frame * rows.size() + i) * columns]);
      }
    }
  }
  return values;
}

Thumbnails::Thumbnails(const Volume& frames)
    : blocks(static_cast<int>(std::clamp<std::size_t>(frames.shape[2] / 3, 1, kThumbnailBlocks))) {
  const auto [count, height, width] = frames.shape;
  const std::vector<std::size_t> rows = spread_indices(height, kThumbnailRows);
  cells.bins = blocks * static_cast<int>(rows.size());
  const std::size_t together = std::min<std::size_t>(frames.chunk[0], 16);
  for (std::size_t first = 0; first < count; first += together) {
    const std::vector<float> lines =
        read_rows(frames, {{first, 0, 0}, {std::min(together, count - first), 0, width}}, rows);
    for (std::size_t i = 0; i < lines.size() / width * blocks; ++i) {
      std::vector<double> block(lines.data() + i * width / blocks,
                                lines.data() + (i + 1) * width / blocks);
      std::erase_if(block, [](double value) { return !std::isfinite(value); });
      cells.values.push_back(block.empty() ? 0 : series_median(block));
    }
  }
}

}  // namespace elipps::scans

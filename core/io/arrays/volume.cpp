#include "elipps/core/io/arrays/volume.h"

#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/bytes/mapped_pages.h"

namespace elipps {

Extents volume_shape(const std::string& name, const Shape& shape, bool is_complex) {
  const Shape kept = without_unit_axes(shape, 3);
  if (is_complex || kept.size() > 3) {
    throw InputError(
        fmt::format("{}: has shape {:.80}{}, but real numbers on at most three axes are needed",
                    name, describe(shape), is_complex ? " and complex values" : ""));
  }
  Extents extents{1, 1, 1};
  std::copy_backward(kept.begin(), kept.end(), extents.end());
  return extents;
}

Volume volume_of(const RecordFile& records, const SharedBytes& bytes) {
  Volume volume{records.name, volume_shape(records.name, records.shape, records.is_complex)};
  const bool column_major = records.column_major;
  volume.chunk[column_major ? 0 : 2] = volume.shape[column_major ? 0 : 2];

  volume.read = [bytes, records, column_major, extents = volume.shape](const Box& box) {
    std::vector<float> values(box.values());
    const auto copy = [&](std::size_t i, std::size_t j, std::size_t k, std::size_t count) {
      const std::vector<double> run = records.values(
          ((box.start[0] + i) * extents[1] + box.start[1] + j) * extents[2] + box.start[2] + k,
          count);
      std::copy(run.begin(), run.end(), &values[(i * box.size[1] + j) * box.size[2] + k]);
    };
    // In the file's own order, giving back the pages of each slab.
    for (std::size_t slab = 0; slab < box.size[column_major ? 2 : 0]; ++slab) {
      for (std::size_t j = 0; j < box.size[1]; ++j) {
        if (!column_major) copy(slab, j, 0, box.size[2]);
        for (std::size_t i = 0; column_major && i < box.size[0]; ++i) copy(i, j, slab, 1);
      }
      release_pages(bytes);
    }
    return values;
  };
  return volume;
}

Volume permuted(const Volume& stored, const std::array<std::size_t, 3>& order) {
  if (std::ranges::is_sorted(order)) return stored;
  Volume turned = stored;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    turned.shape[axis] = stored.shape[order[axis]];
    turned.chunk[axis] = stored.chunk[order[axis]];
  }
  turned.read = [read = stored.read, order](const Box& box) {
    Box source;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      source.start[order[axis]] = box.start[axis];
      source.size[order[axis]] = box.size[axis];
    }
    const Extents strides{source.size[1] * source.size[2], source.size[2], 1};
    const std::vector<float> from = read(source);
    std::vector<float> values;
    values.reserve(from.size());
    for (std::size_t frame = 0; frame < box.size[0]; ++frame) {
      for (std::size_t row = 0; row < box.size[1]; ++row) {
        const float* line = &from[frame * strides[order[0]] + row * strides[order[1]]];
        for (std::size_t i = 0; i < box.size[2]; ++i) values.push_back(line[i * strides[order[2]]]);
      }
    }
    return values;
  };
  return turned;
}

}  // namespace elipps

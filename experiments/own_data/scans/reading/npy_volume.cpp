#include "elipps/experiments/own_data/scans/reading/npy_volume.h"

#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/record_file.h"
#include "elipps/core/io/bytes/shared_bytes.h"

namespace elipps::scans {

Volume open_npy_volume(const std::filesystem::path& file) {
  const SharedBytes bytes = map_file(file);
  const RecordFile records = parse_npy_records(bytes.view, file.string());
  const Shape shape = without_unit_axes(records.shape, 3);
  if (records.is_complex || shape.size() > 3) {
    throw InputError(
        fmt::format("{}: has shape {}, but real numbers on at most three axes are needed",
                    records.name, describe(records.shape)));
  }
  Volume volume{records.name, {1, 1, 1}};
  std::copy_backward(shape.begin(), shape.end(), volume.shape.end());
  const bool column_major =
      bytes.view.substr(0, bytes.view.find('}')).find("True") != std::string_view::npos;
  volume.chunk[column_major ? 0 : 2] = volume.shape[column_major ? 0 : 2];

  volume.read = [bytes, records, column_major, extents = volume.shape](const Box& box) {
    std::vector<float> values(box.values());
    const auto copy = [&](std::size_t i, std::size_t j, std::size_t k, std::size_t count) {
      const std::vector<double> run = records.values(
          ((box.start[0] + i) * extents[1] + box.start[1] + j) * extents[2] + box.start[2] + k,
          count);
      std::copy(run.begin(), run.end(), &values[(i * box.size[1] + j) * box.size[2] + k]);
    };
    // In the file's own order, giving back the pages of each slab: they count as memory in use.
    for (std::size_t slab = 0; slab < box.size[column_major ? 2 : 0]; ++slab) {
      for (std::size_t j = 0; j < box.size[1]; ++j) {
        if (!column_major) copy(slab, j, 0, box.size[2]);
        for (std::size_t i = 0; column_major && i < box.size[0]; ++i) copy(i, j, slab, 1);
      }
      madvise(const_cast<char*>(bytes.view.data()), bytes.view.size(), MADV_DONTNEED);
    }
    return values;
  };
  return volume;
}

}  // namespace elipps::scans

#include "elipps/experiments/own_data/scans/reading/volume.h"

#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>
#include <map>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/experiments/own_data/scans/reading/file_names.h"

namespace elipps::scans {

Volume open_npy_volume(const std::filesystem::path& file) {
  const SharedBytes bytes = map_file(file);
  const RecordFile records = parse_npy_records(bytes, file.string());
  const Shape shape = without_unit_axes(records.shape, 3);
  if (records.is_complex || shape.size() > 3) {
    throw InputError(
        fmt::format("{}: has shape {}, but real numbers on at most three axes are needed",
                    records.name, describe(records.shape)));
  }
  Volume volume{records.name, {1, 1, 1}};
  std::copy_backward(shape.begin(), shape.end(), volume.shape.end());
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

AxisOrder parse_axis_order(const std::string& names, const std::string& origin) {
  static const std::map<std::string, std::size_t> known = {
      {"angle", 0}, {"theta", 0}, {"view", 0}, {"projection", 0}, {"slice", 1}, {"row", 1},
      {"y", 1},     {"z", 1},     {"bin", 2},  {"column", 2},     {"x", 2}};
  std::vector<std::string> words = words_of(names);
  if (words.size() == 2) words.insert(words.begin(), "slice");
  AxisOrder order{3, 3, 3};
  for (std::size_t stored = 0; stored < words.size() && words.size() == 3; ++stored) {
    if (words[stored].ends_with('s')) words[stored].pop_back();
    if (known.contains(words[stored])) order[known.at(words[stored])] = stored;
  }
  if (std::count(order.begin(), order.end(), 3) > 0) {
    throw InputError(fmt::format("{} must name angle, slice and bin once each, but is \"{:.80}\"",
                                 origin, names));
  }
  return order;
}

Volume permuted(const Volume& stored, const AxisOrder& order) {
  if (order == kProjectionOrder) return stored;
  Volume turned{stored.name};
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

Volume with_frames(const Volume& all, const std::vector<std::size_t>& frames) {
  Volume chosen = all;
  chosen.shape[0] = frames.size();
  chosen.read = [read = all.read, frames](const Box& box) {
    std::vector<float> values;
    for (std::size_t first = box.start[0], end = first + box.size[0]; first < end;) {
      Box run = box;
      run.start[0] = frames[first];
      run.size[0] = 1;
      while (++first < end && frames[first] == frames[first - 1] + 1) ++run.size[0];
      const std::vector<float> part = read(run);
      values.insert(values.end(), part.begin(), part.end());
    }
    return values;
  };
  return chosen;
}

Volume joined(const std::vector<Volume>& parts, const std::string& name) {
  Volume whole{name, {0, parts[0].shape[1], parts[0].shape[2]}, parts[0].chunk};
  std::vector<std::size_t> ends;
  for (const Volume& part : parts) {
    if (part.shape[1] != whole.shape[1] || part.shape[2] != whole.shape[2]) {
      throw InputError(fmt::format("{}: has frames of {} x {}, but {} has {} x {}", part.name,
                                   part.shape[1], part.shape[2], parts[0].name, whole.shape[1],
                                   whole.shape[2]));
    }
    ends.push_back(whole.shape[0] += part.shape[0]);
  }
  whole.read = [parts, ends](const Box& box) {
    std::vector<float> values;
    values.reserve(box.values());
    for (std::size_t first = box.start[0], end = first + box.size[0]; first < end;) {
      const auto index = std::upper_bound(ends.begin(), ends.end(), first) - ends.begin();
      Box run = box;
      run.start[0] = first - (ends[index] - parts[index].shape[0]);
      run.size[0] = std::min(end, ends[index]) - first;
      const std::vector<float> part = parts[index].read(run);
      values.insert(values.end(), part.begin(), part.end());
      first += run.size[0];
    }
    return values;
  };
  return whole;
}

}  // namespace elipps::scans

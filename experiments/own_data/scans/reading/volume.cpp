#include "elipps/experiments/own_data/scans/reading/volume.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "elipps/core/error.h"
#include "elipps/experiments/own_data/scans/reading/file_names.h"

namespace elipps::scans {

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

std::string Flips::words() const {
  return fmt::format("{}{}{}", columns ? "left to right" : "", rows && columns ? " and " : "",
                     rows ? "upside down" : "");
}

Volume flipped(const Volume& stored, Flips flips) {
  Volume upright = stored;
  upright.read = [stored, flips](Box box) {
    if (flips.rows) box.start[1] = stored.shape[1] - box.start[1] - box.size[1];
    if (flips.columns) box.start[2] = stored.shape[2] - box.start[2] - box.size[2];
    std::vector<float> values = stored.read(box);
    const auto reverse_runs = [&](std::size_t length) {
      for (std::size_t at = 0; at < values.size(); at += length) {
        std::reverse(&values[at], &values[at] + length);
      }
    };
    if (flips.rows) reverse_runs(box.size[1] * box.size[2]);  // which reverses the columns too
    if (flips.rows != flips.columns) reverse_runs(box.size[2]);
    return values;
  };
  return upright;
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
  whole.is_compressed = parts[0].is_compressed;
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

std::string counted(const std::string& noun, const std::vector<std::size_t>& indices) {
  std::string text = noun + (indices.size() == 1 ? "" : "s");
  for (std::size_t first = 0, last = 0; first < indices.size(); first = ++last) {
    if (text.size() > 60) return fmt::format("{} and {} more", text, indices.size() - first);
    while (last + 1 < indices.size() && indices[last + 1] == indices[last] + 1) ++last;
    text += fmt::format("{} {}", first == 0 ? "" : ",", indices[first]);
    if (last > first) text += fmt::format(" to {}", indices[last]);
  }
  return text;
}

}  // namespace elipps::scans

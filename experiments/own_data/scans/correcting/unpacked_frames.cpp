#include "elipps/experiments/own_data/scans/correcting/unpacked_frames.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>
#include <span>

#include "elipps/core/error.h"
#include "elipps/core/io/bytes/mapped_pages.h"
#include "elipps/core/io/folders/files.h"

namespace elipps::scans {
namespace {

constexpr std::size_t kTileValues = std::size_t{1} << 19U;

// Calls visit(place in the file, place in the box, length) for each run of `box` that is unbroken
// in a file that holds `kept`.
void for_each_run(const Box& kept, const Box& box,
                  const std::function<void(std::size_t, std::size_t, std::size_t)>& visit) {
  const std::size_t lines = box.size[2] == kept.size[2] ? box.size[1] : 1;
  for (std::size_t line = 0; line < box.size[0] * box.size[1]; line += lines) {
    const std::size_t frame = box.start[0] + line / box.size[1];
    const std::size_t row = box.start[1] - kept.start[1] + line % box.size[1];
    const std::size_t at =
        (frame * kept.size[1] + row) * kept.size[2] + box.start[2] - kept.start[2];
    visit(at * sizeof(float), line * box.size[2], lines * box.size[2]);
  }
}

// Boxes of whole chunks that cover `kept`.
std::vector<Box> tiles_of(const Box& kept, Extents tile) {
  for (std::size_t axis = 3; axis-- > 0;) {
    const std::size_t needed = (kept.start[axis] + kept.size[axis] - 1) / tile[axis] + 1;
    tile[axis] *= std::clamp<std::size_t>(kTileValues / Box{{}, tile}.values(), 1, needed);
  }
  std::vector<Box> tiles{kept};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<Box> parts;
    const std::size_t end = kept.start[axis] + kept.size[axis];
    for (Box part : tiles) {
      for (std::size_t& at = part.start[axis]; at < end; at += part.size[axis]) {
        part.size[axis] = std::min(end - at, tile[axis] - at % tile[axis]);
        parts.push_back(part);
      }
    }
    tiles = std::move(parts);
  }
  return tiles;
}

}  // namespace

Volume unpacked(const Volume& frames, const Box& kept, const std::filesystem::path& folder) {
  if (!frames.is_compressed) return frames;
  const Box all{{0, kept.start[1], kept.start[2]}, {frames.shape[0], kept.size[1], kept.size[2]}};
  Draft file(folder / ".unpacked");
  const std::unique_ptr<FILE, int (*)(FILE*)> reader(std::fopen(file.path().c_str(), "rbe"),
                                                     std::fclose);
  if (!reader) throw InputError(file.path().string() + ": cannot be read back");
  std::filesystem::remove(file.path());  // so that even a killed process leaves nothing behind
  for (const Box& tile : tiles_of(all, frames.chunk)) {
    const std::vector<float> values = frames.read(tile);
    for_each_run(all, tile, [&](std::size_t at, std::size_t first, std::size_t length) {
      file.write(at, std::as_bytes(std::span(&values[first], length)));
    });
  }
  Volume plain{frames.name, frames.shape, frames.chunk};
  const SharedBytes bytes =
      map_descriptor(fileno(reader.get()), all.values() * sizeof(float), file.path().string());
  plain.read = [bytes, all](const Box& box) {
    std::vector<float> values(box.values());
    for_each_run(all, box, [&](std::size_t at, std::size_t first, std::size_t length) {
      std::memcpy(&values[first], &bytes.view[at], length * sizeof(float));
      release_pages({bytes.view.substr(at, length * sizeof(float)), bytes.owner});
    });
    return values;
  };
  return plain;
}

}  // namespace elipps::scans

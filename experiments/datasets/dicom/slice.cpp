// From stored values to LoDoPaB-CT's images.
#include "elipps/experiments/datasets/dicom/slice.h"

#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace {

constexpr double kAirHounsfield = -1024;
constexpr double kTopHounsfield = 3071;  // becomes 1

// Padding lies outside the scanned circle. Some files mark it with a value that tissue has too,
// such as 0 HU, so such a value counts only where it is connected to the frame's edge.
void clear_padding(const DicomPixels& pixels, std::size_t first, std::vector<double>& hounsfield) {
  const PixelLayout& layout = pixels.layout;
  if (!layout.padding) return;
  const auto value_of = [&](std::uint16_t word) {
    return pixels.value_of(layout.is_signed ? static_cast<std::int16_t>(word) : word);
  };
  const std::pair<std::int64_t, std::int64_t> range =
      std::minmax({value_of(layout.padding->first), value_of(layout.padding->second)});
  std::vector<bool> cleared(hounsfield.size());
  std::vector<std::size_t> front;
  const auto reach = [&](std::size_t at) {
    if (at >= cleared.size() || cleared[at]) return;
    if (pixels[first + at] < range.first || pixels[first + at] > range.second) return;
    cleared[at] = true;
    hounsfield[at] = kAirHounsfield;
    front.push_back(at);
  };
  for (std::size_t at = 0; at < hounsfield.size(); ++at) {
    const std::size_t row = at / layout.columns;
    const std::size_t column = at % layout.columns;
    if (row == 0 || column == 0 || row + 1 == layout.rows || column + 1 == layout.columns ||
        hounsfield[at] > kTopHounsfield) {
      reach(at);
    }
  }
  while (!front.empty()) {
    const std::size_t at = front.back();
    front.pop_back();
    for (const std::size_t next : {at - 1, at + 1, at - layout.columns, at + layout.columns}) {
      reach(next);
    }
  }
}

}  // namespace

std::vector<double> convert_dicom_frame(const DicomPixels& pixels, const DicomFrame& frame,
                                        const std::string& origin) {
  const PixelLayout& layout = pixels.layout;
  std::vector<double> hounsfield(layout.rows * layout.columns);
  const std::size_t first = frame.index * hounsfield.size();
  for (std::size_t at = 0; at < hounsfield.size(); ++at) {
    hounsfield[at] = frame.slope * static_cast<double>(pixels[first + at]) + frame.intercept;
  }
  clear_padding(pixels, first, hounsfield);

  const std::size_t side = std::min(layout.rows, layout.columns);
  const std::size_t size = side - 2 * (side * 75 / 512);
  const std::size_t corner =
      (layout.rows - size) / 2 * layout.columns + (layout.columns - size) / 2;
  std::vector<double> slice(size * size);
  std::size_t saturated = 0;
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < size; ++column) {
      const double value = hounsfield[corner + column * layout.columns + row];
      saturated += value > kTopHounsfield ? 1 : 0;
      // Attenuation per metre, over LoDoPaB-CT's largest.
      slice[row * size + column] = std::clamp((20 + 0.01998 * value) / 81.35858, 0.0, 1.0);
    }
  }
  // Implants cover far less. Air and lung cover more when their negative values wrap round.
  if (10 * saturated > slice.size()) {
    throw InputError(
        fmt::format("{}: {}% of the slice lies above 3071 HU, so its sign (PixelRepresentation), "
                    "padding (PixelPaddingValue) or rescale is not what the file says",
                    origin, 100 * saturated / slice.size()));
  }
  return slice;
}

std::vector<double> read_dicom_slice(const std::filesystem::path& file) {
  const DicomHeader header = read_dicom_header(file);
  if (header.slices.empty()) throw InputError(file.string() + ": holds no axial CT slice");
  return convert_dicom_frame(read_dicom_pixels(header), header.slices[0], file.string());
}

}  // namespace elipps

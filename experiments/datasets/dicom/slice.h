// One DICOM file: which of its frames are axial CT slices, and their images.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace elipps {

struct DicomFrame {
  std::size_t index = 0;
  std::string position;  // in the patient, as written
  double slope = 1;      // HU = slope × stored value + intercept
  double intercept = 0;
};

struct PixelLayout {
  static constexpr std::uintmax_t kMaxBytes = std::uintmax_t{2} << 30U;

  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t frames = 1;
  int bits_allocated = 0;  // 8, 16 or 32
  int bits_stored = 0;
  bool is_signed = false;
  // The two ends of the range that marks pixels outside the scan, as stored.
  std::optional<std::pair<std::uint16_t, std::uint16_t>> padding;
};

struct SkipReason {
  std::string text;            // follows a count: "3 not axial"
  bool may_be_slices = false;  // so the user is warned
  auto operator<=>(const SkipReason&) const = default;
};

struct DicomHeader {
  std::filesystem::path file;
  std::string patient;
  std::string patient_name;
  std::string study;
  std::string series;
  double instance = 0;
  std::string uid;
  PixelLayout pixels;
  std::vector<DicomFrame> slices;
  std::vector<SkipReason> skipped;  // one for the whole file, or one for each other frame
};

// Takes any file. Throws InputError for a CT image that cannot be parsed or has no known values.
DicomHeader read_dicom_header(const std::filesystem::path& file);

// The decoded frames of a file, as little-endian words.
struct DicomPixels {
  std::vector<char> words;
  PixelLayout layout;  // with the bits that hold the value, which a codec may differ on

  std::int64_t value_of(std::uint32_t word) const;
  std::int64_t operator[](std::size_t index) const;
};

DicomPixels read_dicom_pixels(const DicomHeader& header);

// The frame's central square after LoDoPaB-CT's conversion. `origin` starts each message.
std::vector<double> convert_dicom_frame(const DicomPixels& pixels, const DicomFrame& frame,
                                        const std::string& origin);

}  // namespace elipps

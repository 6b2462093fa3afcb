// Decides which frames of a file are axial CT slices, from its attributes alone.
#include <fmt/format.h>
#include <gdcmReader.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <set>
#include <utility>

#include "elipps/core/error.h"
#include "elipps/core/tomography/geometry.h"
#include "elipps/experiments/datasets/dicom/guard.h"
#include "elipps/experiments/datasets/dicom/slice.h"
#include "elipps/experiments/datasets/dicom/tags.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

constexpr double kLeastAxialCosine = 0.85;  // a gantry tilts by up to 30°
constexpr double kMaxFrames = 65535;
constexpr const char* kPageReason = "dose pages or other screen captures";

// An empty class, as in files from before DICOM 3, leaves the decision to the modality.
std::optional<SkipReason> reason_in_class(const std::string& sop_class) {
  const std::string storage = "1.2.840.10008.5.1.4.1.1.";
  for (const char* ct : {"2", "2.1", "2.2"}) {  // classic, enhanced, and converted to enhanced
    if (sop_class.empty() || sop_class == storage + ct) return std::nullopt;
  }
  const bool is_capture = (sop_class + ".").starts_with(storage + "7.");
  return SkipReason{is_capture ? kPageReason : "not CT images"};
}

// Makers add their own terms to the standard's, as in DERIVED\PRIMARY\AXIAL\CT_SOM5 MPR.
std::optional<SkipReason> reason_in_type(const std::string& image_type) {
  std::set<std::string> words;
  std::string word;
  for (const char letter : image_type + " ") {
    if (std::isalnum(static_cast<unsigned char>(letter)) != 0) {
      word += letter;
    } else {
      words.insert(std::exchange(word, ""));
    }
  }
  const auto has_any = [&](std::initializer_list<const char*> terms) {
    return std::any_of(terms.begin(), terms.end(), [&](auto term) { return words.contains(term); });
  };
  if (has_any({"LOCALIZER", "SCOUT", "TOPOGRAM"})) return SkipReason{"localizers"};
  if (image_type.starts_with("ORIGINAL")) return std::nullopt;
  if (has_any({"SCREEN", "DOSE", "PROT"})) return SkipReason{kPageReason};
  if (has_any({"REFORMATTED", "MPR", "MIP", "MINIP", "VRT", "PROJECTION", "MAXIMUM", "MINIMUM"})) {
    return SkipReason{"reformats or projections"};
  }
  return std::nullopt;
}

// A file that gives no orientation is taken as axial.
bool is_axial(const std::string& orientation) {
  const std::vector<double> axes = dicom_numbers(orientation);
  return axes.size() != 6 || std::abs(axes[0] * axes[4] - axes[1] * axes[3]) >= kLeastAxialCosine;
}

// An enhanced file keeps an attribute in a group of the frame or in a shared one, and a classic
// file at its top.
class FrameAttributes {
 public:
  explicit FrameAttributes(const gdcm::DataSet& top)
      : top_(top),
        shared_(tag_items(top, DicomTag::SharedFunctionalGroupsSequence)),
        per_frame_(tag_items(top, DicomTag::PerFrameFunctionalGroupsSequence)) {}

  std::string text(std::size_t frame, DicomTag group, DicomTag tag) const {
    for (const auto& [groups, index] : {std::pair{&per_frame_, frame}, {&shared_, 0}}) {
      if (index >= groups->size()) continue;
      for (const gdcm::DataSet& item : tag_items((*groups)[index], group)) {
        if (std::string found = tag_text(item, tag); !found.empty()) return found;
      }
    }
    return tag_text(top_, tag);
  }

  std::string rescale(std::size_t frame, DicomTag tag) const {
    return text(frame, DicomTag::PixelValueTransformationSequence, tag);
  }

  std::optional<SkipReason> reason_to_skip(std::size_t frame) const {
    const std::string type = text(frame, DicomTag::CTImageFrameTypeSequence, DicomTag::FrameType);
    if (auto reason = reason_in_type(type.empty() ? tag_text(top_, DicomTag::ImageType) : type)) {
      return reason;
    }
    if (!is_axial(
            text(frame, DicomTag::PlaneOrientationSequence, DicomTag::ImageOrientationPatient))) {
      return SkipReason{"not axial"};
    }
    // US is "unspecified", which converters write for Hounsfield units too.
    std::string unit = rescale(frame, DicomTag::RescaleType);
    for (char& letter : unit)
      letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
    if (!unit.empty() && unit != "HU" && unit != "US" && !unit.starts_with("HOUNS")) {
      return SkipReason{"not in Hounsfield units"};
    }
    return std::nullopt;
  }

 private:
  const gdcm::DataSet& top_;
  std::vector<gdcm::DataSet> shared_;
  std::vector<gdcm::DataSet> per_frame_;
};

std::size_t frame_count(const gdcm::DataSet& tags, const fs::path& file) {
  const std::vector<double> frames = dicom_numbers(tag_text(tags, DicomTag::NumberOfFrames));
  if (frames.empty() || frames[0] < 1) return 1;
  if (frames[0] > kMaxFrames) {
    throw InputError(
        fmt::format("{}: has more than the limit of {} frames", file.string(), kMaxFrames));
  }
  return static_cast<std::size_t>(frames[0]);
}

PixelLayout pixel_layout(const gdcm::DataSet& tags, const fs::path& file) {
  const int allocated = tag_word(tags, DicomTag::BitsAllocated).value_or(0);
  PixelLayout layout{.rows = tag_word(tags, DicomTag::Rows).value_or(0),
                     .columns = tag_word(tags, DicomTag::Columns).value_or(0),
                     .frames = frame_count(tags, file),
                     .bits_allocated = allocated,
                     .bits_stored = tag_word(tags, DicomTag::BitsStored).value_or(allocated),
                     .is_signed = tag_word(tags, DicomTag::PixelRepresentation).value_or(0) != 0};
  if (layout.bits_stored < 1 || layout.bits_stored > allocated) layout.bits_stored = allocated;
  if (const std::optional<std::uint16_t> padding = tag_word(tags, DicomTag::PixelPaddingValue)) {
    layout.padding = {*padding,
                      tag_word(tags, DicomTag::PixelPaddingRangeLimit).value_or(*padding)};
  }
  return layout;
}

// For a file that has slices to give.
void require_known_pixels(const gdcm::DataSet& tags, const DicomHeader& header) {
  const PixelLayout& pixels = header.pixels;
  const std::string name = header.file.string();
  const std::size_t bytes =
      pixels.rows * pixels.columns * pixels.frames * pixels.bits_allocated / 8;
  if (std::max(pixels.rows, pixels.columns) > std::size_t{Geometry::kMaxExtent} ||
      std::max(bytes, fs::file_size(header.file)) > PixelLayout::kMaxBytes) {
    throw InputError(fmt::format("{}: is past the limit of {} pixels a side or 2 GiB", name,
                                 Geometry::kMaxExtent));
  }
  const int high_bit = tag_word(tags, DicomTag::HighBit).value_or(0);
  if (pixels.bits_stored < pixels.bits_allocated && high_bit >= pixels.bits_stored) {
    throw InputError(fmt::format(
        "{}: has HighBit {} with BitsStored {}, so it is not known which bits hold the value", name,
        high_bit, pixels.bits_stored));
  }
}

void sort_frames(const gdcm::DataSet& tags, DicomHeader& header) {
  const FrameAttributes attributes(tags);
  for (std::size_t frame = 0; frame < header.pixels.frames; ++frame) {
    if (const std::optional<SkipReason> reason = attributes.reason_to_skip(frame)) {
      header.skipped.push_back(*reason);
      continue;
    }
    const auto slope = dicom_numbers(attributes.rescale(frame, DicomTag::RescaleSlope));
    const auto intercept = dicom_numbers(attributes.rescale(frame, DicomTag::RescaleIntercept));
    if (slope.size() != 1 || intercept.size() != 1 || slope[0] == 0) {
      throw InputError(header.file.string() +
                       ": has no usable RescaleSlope and RescaleIntercept, so its Hounsfield units "
                       "are not known; restore them, or take the file out of the folder");
    }
    // Eight bits that cannot reach from air to water are a display window.
    if (header.pixels.bits_allocated == 8 && 255 * std::abs(slope[0]) < 1000) {
      header.skipped.push_back(
          {.text = "8-bit pictures without the range of Hounsfield units", .may_be_slices = true});
      continue;
    }
    header.slices.push_back({.index = frame,
                             .position = attributes.text(frame, DicomTag::PlanePositionSequence,
                                                         DicomTag::ImagePositionPatient),
                             .slope = slope[0],
                             .intercept = intercept[0]});
  }
}

std::optional<SkipReason> reason_in_file(const gdcm::File& file, bool reached_pixels) {
  const gdcm::DataSet& tags = file.GetDataSet();
  std::string sop_class = tag_text(tags, DicomTag::SOPClassUID);
  if (sop_class.empty()) sop_class = tag_text(file.GetHeader(), DicomTag::MediaStorageSOPClassUID);
  const std::string modality = tag_text(tags, DicomTag::Modality);
  if (modality != "CT" && (!modality.empty() || sop_class.empty())) return {{"not CT images"}};
  if (auto reason = reason_in_class(sop_class)) return reason;
  if (!reached_pixels || tag_word(tags, DicomTag::Rows).value_or(0) == 0 ||
      tag_word(tags, DicomTag::Columns).value_or(0) == 0) {
    return {{.text = "CT files that end before any pixel data", .may_be_slices = true}};
  }
  if (!tag_text(tags, DicomTag::PhotometricInterpretation).starts_with("MONOCHROME")) {
    return {{"in colour"}};
  }
  const int bits = tag_word(tags, DicomTag::BitsAllocated).value_or(0);
  if (bits != 8 && bits != 16 && bits != 32) {
    return {{.text = "not stored in 8, 16 or 32 bits", .may_be_slices = true}};
  }
  return std::nullopt;
}

bool read_attributes(DicomHeader& header) {
  std::ifstream stream(header.file, std::ios::binary);
  gdcm::Reader reader;
  reader.SetStream(stream);
  const gdcm::Tag pixel_data = gdcm_tag(DicomTag::PixelData);
  const bool parsed = reader.ReadUpToTag(pixel_data, {pixel_data});
  // GDCM reads ahead in a deflated file, and reports a failure if that meets the file's end.
  const bool is_deflated = reader.GetFile().GetHeader().GetDataSetTransferSyntax().IsEncoded();
  if (!parsed && !(is_deflated && stream.eof())) return false;
  if (const auto reason = reason_in_file(reader.GetFile(), is_deflated || stream.good())) {
    header.skipped = {*reason};
    return true;
  }
  const gdcm::DataSet& tags = reader.GetFile().GetDataSet();
  header.patient = tag_text(tags, DicomTag::PatientID);
  header.patient_name = tag_text(tags, DicomTag::PatientName);
  header.study = tag_text(tags, DicomTag::StudyInstanceUID);
  header.series = tag_text(tags, DicomTag::SeriesInstanceUID);
  header.uid = tag_text(tags, DicomTag::SOPInstanceUID);
  const std::vector<double> instance = dicom_numbers(tag_text(tags, DicomTag::InstanceNumber));
  if (!instance.empty()) header.instance = instance[0];
  header.pixels = pixel_layout(tags, header.file);
  sort_frames(tags, header);
  if (!header.slices.empty()) require_known_pixels(tags, header);
  return true;
}

// For a file that GDCM cannot read. The group before the data set has one encoding in all syntaxes.
bool explain_by_meta_group(DicomHeader& header) {
  std::ifstream stream(header.file, std::ios::binary);
  gdcm::FileMetaInformation meta;
  try {
    meta.Read(stream.seekg(132));
  } catch (const std::exception&) {
    // An unknown syntax is thrown once the group has been read.
  }
  const std::string sop_class = tag_text(meta, DicomTag::MediaStorageSOPClassUID);
  if (sop_class.empty()) return false;
  std::optional<SkipReason> reason = reason_in_class(sop_class);
  const std::string syntax = tag_text(meta, DicomTag::TransferSyntaxUID);
  if (!reason && !syntax.empty() && syntax.find_first_not_of("0123456789.") == syntax.npos &&
      gdcm::TransferSyntax::GetTSType(syntax.c_str()) == gdcm::TransferSyntax::TS_END) {
    reason = {.text = fmt::format("CT files in the transfer syntax {:.64}, which GDCM lacks "
                                  "(decompress them, for instance with pydicom)",
                                  syntax),
              .may_be_slices = true};
  }
  if (!reason) {
    throw InputError(header.file.string() +
                     ": is a CT image whose attributes GDCM cannot parse; is it truncated?");
  }
  header.skipped = {*reason};
  return true;
}

SkipReason reason_in_name(const fs::path& file) {
  for (const char* archive : {".zip", ".gz", ".tgz", ".tar", ".7z", ".bz2", ".xz"}) {
    if (file.extension() == archive) {
      return {.text = "archives (unpack them first)", .may_be_slices = true};
    }
  }
  return {"not DICOM"};
}

}  // namespace

DicomHeader read_dicom_header(const fs::path& file) {
  DicomHeader header{file};
  std::string start(132, '\0');
  std::ifstream stream(file, std::ios::binary);
  if (!stream) {
    throw InputError(
        fmt::format("{}: cannot read: {}", file.string(), std::generic_category().message(errno)));
  }
  stream.read(start.data(), 132);
  const bool has_preamble = start.ends_with("DICM");
  // Without the preamble, a file starts with a tag of group 2 or 8.
  const bool may_be_dicom = has_preamble || ((start[0] == 2 || start[0] == 8) && start[1] == 0);
  if (may_be_dicom && read_guarded([&] { return read_attributes(header); })) return header;
  if (!has_preamble) {
    header.skipped = {reason_in_name(file)};
  } else if (!read_guarded([&] { return explain_by_meta_group(header); })) {
    header.skipped = {
        {.text = "DICOM of no stated class that GDCM cannot parse", .may_be_slices = true}};
  }
  return header;
}

}  // namespace elipps

// Attributes of a GDCM data set as plain values. Call these only within read_guarded.
#pragma once

#include <gdcmDataSet.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace elipps {

// Group and element, under the standard's keywords.
enum class DicomTag : std::uint32_t {
  MediaStorageSOPClassUID = 0x00020002,
  TransferSyntaxUID = 0x00020010,
  ImageType = 0x00080008,
  SOPClassUID = 0x00080016,
  SOPInstanceUID = 0x00080018,
  Modality = 0x00080060,
  FrameType = 0x00089007,
  PatientName = 0x00100010,
  PatientID = 0x00100020,
  CTImageFrameTypeSequence = 0x00189329,
  StudyInstanceUID = 0x0020000D,
  SeriesInstanceUID = 0x0020000E,
  InstanceNumber = 0x00200013,
  ImagePositionPatient = 0x00200032,
  ImageOrientationPatient = 0x00200037,
  PlanePositionSequence = 0x00209113,
  PlaneOrientationSequence = 0x00209116,
  PhotometricInterpretation = 0x00280004,
  NumberOfFrames = 0x00280008,
  Rows = 0x00280010,
  Columns = 0x00280011,
  BitsAllocated = 0x00280100,
  BitsStored = 0x00280101,
  HighBit = 0x00280102,
  PixelRepresentation = 0x00280103,
  PixelPaddingValue = 0x00280120,
  PixelPaddingRangeLimit = 0x00280121,
  RescaleIntercept = 0x00281052,
  RescaleSlope = 0x00281053,
  RescaleType = 0x00281054,
  PixelValueTransformationSequence = 0x00289145,
  SharedFunctionalGroupsSequence = 0x52009229,
  PerFrameFunctionalGroupsSequence = 0x52009230,
  PixelData = 0x7FE00010
};

inline gdcm::Tag gdcm_tag(DicomTag tag) { return {static_cast<std::uint32_t>(tag)}; }

// Each gives nothing for an attribute that is absent or empty.
std::string tag_text(const gdcm::DataSet& tags, DicomTag tag);  // without its padding
std::optional<std::uint16_t> tag_word(const gdcm::DataSet& tags, DicomTag tag);
std::vector<gdcm::DataSet> tag_items(const gdcm::DataSet& tags, DicomTag sequence);

// The finite numbers in a decimal or integer string, or none if it holds anything else.
std::vector<double> dicom_numbers(std::string_view text);

}  // namespace elipps

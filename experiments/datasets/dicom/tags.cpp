#include "elipps/experiments/datasets/dicom/tags.h"

#include <gdcmSequenceOfItems.h>

#include <charconv>
#include <cmath>
#include <cstring>

namespace elipps {
namespace {

std::string_view tag_bytes(const gdcm::DataSet& tags, DicomTag tag) {
  if (!tags.FindDataElement(gdcm_tag(tag))) return {};
  const gdcm::ByteValue* bytes = tags.GetDataElement(gdcm_tag(tag)).GetByteValue();
  if (bytes == nullptr || bytes->GetPointer() == nullptr) return {};
  return {bytes->GetPointer(), bytes->GetLength()};
}

std::string_view without_padding(std::string_view text) {
  constexpr std::string_view kPadding(" \0", 2);
  text = text.substr(0, text.find_last_not_of(kPadding) + 1);
  return text.empty() ? text : text.substr(text.find_first_not_of(kPadding));
}

}  // namespace

std::string tag_text(const gdcm::DataSet& tags, DicomTag tag) {
  return std::string(without_padding(tag_bytes(tags, tag)));
}

std::optional<std::uint16_t> tag_word(const gdcm::DataSet& tags, DicomTag tag) {
  const std::string_view bytes = tag_bytes(tags, tag);  // GDCM has put them in the host's order
  std::uint16_t word = 0;
  if (bytes.size() < sizeof word) return std::nullopt;
  std::memcpy(&word, bytes.data(), sizeof word);
  return word;
}

std::vector<gdcm::DataSet> tag_items(const gdcm::DataSet& tags, DicomTag sequence) {
  std::vector<gdcm::DataSet> items;
  if (!tags.FindDataElement(gdcm_tag(sequence))) return items;
  const auto stored = tags.GetDataElement(gdcm_tag(sequence)).GetValueAsSQ();
  for (std::size_t number = 1; stored && number <= stored->GetNumberOfItems(); ++number) {
    items.push_back(stored->GetItem(number).GetNestedDataSet());
  }
  return items;
}

std::vector<double> dicom_numbers(std::string_view text) {
  std::vector<double> numbers;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\\'), text.size());
    std::string_view word = without_padding(text.substr(0, end));
    if (word.starts_with('+')) word.remove_prefix(1);
    const auto [stop, error] = std::from_chars(word.begin(), word.end(), numbers.emplace_back());
    if (error != std::errc() || stop != word.end() || !std::isfinite(numbers.back())) return {};
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return numbers;
}

}  // namespace elipps

#include "elipps/experiments/own_data/scans/reading/angle_list.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <sstream>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/array_path.h"
#include "elipps/core/io/bytes/file_kind.h"
#include "elipps/core/io/bytes/text_file.h"
#include "elipps/experiments/own_data/scans/reading/file_names.h"

namespace elipps::scans {
namespace {

constexpr std::uintmax_t kMaxAngleFileBytes = 8U << 20U;

// "degrees", "radians", or nothing.
std::string unit_named_in(const std::string& text) {
  for (const std::string& word : words_of(text)) {
    if (word == "deg" || word.starts_with("degree")) return "degrees";
    if (word == "rad" || word.starts_with("radian")) return "radians";
  }
  return "";
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != text.npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
}

// The numbers of a line, or nothing if it holds anything else.
std::optional<std::vector<double>> numbers_in(std::string line) {
  replace_all(line, "\u2212", "-");
  for (const char* blank : {"\u00A0", "\u00B0", ",", ";", "\"", "[", "]"})
    replace_all(line, blank, " ");
  std::vector<double> numbers;
  std::istringstream fields(line);
  for (std::string field; fields >> field;) {
    const char* end = field.data() + field.size();
    const auto [stop, error] =
        std::from_chars(field.data() + (field[0] == '+' ? 1 : 0), end, numbers.emplace_back());
    if (error != std::errc() || stop != end) return std::nullopt;
  }
  return numbers;
}

AngleList read_angle_text(const std::string& file) {
  AngleList list{file};
  std::istringstream text(read_text_file(file, kMaxAngleFileBytes));
  int number = 0;
  int lines_with_angles = 0;
  std::string crowded;  // the first line with several numbers
  for (std::string line; std::getline(text, line);) {
    ++number;
    const std::optional<std::vector<double>> found = numbers_in(line.substr(0, line.find('#')));
    if (list.values.empty() && list.unit.empty()) list.unit = unit_named_in(line);
    const bool may_be_heading =
        list.values.empty() &&
        (!words_of(line).empty() || line.find_first_of("0123456789") == line.npos);
    if (!found && !may_be_heading) {
      throw InputError(fmt::format("{}: line {} is not an angle: \"{:.40}\"", file, number, line));
    }
    if (!found || found->empty()) continue;
    ++lines_with_angles;
    if (found->size() > 1 && crowded.empty())
      crowded = fmt::format("line {} (\"{:.40}\")", number, line);
    list.values.insert(list.values.end(), found->begin(), found->end());
  }
  if (lines_with_angles > 1 && !crowded.empty()) {
    throw InputError(
        fmt::format("{}: {} has several numbers; give one angle a line, with a point for decimals",
                    file, crowded));
  }
  if (list.values.empty()) throw InputError(file + ": holds no angles; give one number a line");
  return list;
}

}  // namespace

AngleList read_angle_list(const std::string& file) {
  std::error_code absent;
  const ArrayPath path = ArrayPath::from(file);
  const bool has_bytes = std::filesystem::file_size(path.file, absent) > 0 && !absent;
  const FileKind kind = has_bytes ? kind_of(map_file(path.file).view) : FileKind::other;
  const bool is_text = kind == FileKind::other || kind == FileKind::gzip;
  if (is_text && !file.ends_with(".npy")) return read_angle_text(file);
  const RecordFile records = open_npy_records(file);
  if (records.is_complex || records.size() > kMaxAngleFileBytes / 8) {
    throw InputError(
        fmt::format("{}: has shape {}, and is no list of angles", file, describe(records.shape)));
  }
  return {file, records.values(0, records.size())};
}

bool same_angles(const AngleList& left, const AngleList& right) {
  if (left.values.empty() || right.values.empty()) return true;
  const auto [low, high] = std::minmax_element(left.values.begin(), left.values.end());
  const double tolerance = (*high - *low) / static_cast<double>(left.values.size()) / 4;
  return std::equal(left.values.begin(), left.values.end(), right.values.begin(),
                    right.values.end(),
                    [&](double one, double other) { return std::abs(one - other) <= tolerance; });
}

std::vector<double> in_radians(const AngleList& list, const std::string& unit, Remarks& remarks) {
  std::vector<double> angles = list.values;
  if (!std::all_of(angles.begin(), angles.end(),
                   [](double angle) { return std::abs(angle) < 1e9; })) {
    throw InputError(list.origin + ": has an angle that is NaN, infinite or huge");
  }
  const auto [low, high] = std::minmax_element(angles.begin(), angles.end());
  const double span = *high - *low;
  const std::string stated = unit_named_in(list.unit);
  std::string taken = unit.empty() ? stated : unit;
  if (unit.empty() && span < 7) taken = "radians";
  if (taken.empty() && span > 110) taken = "degrees";
  if (taken.empty()) {
    throw InputError(fmt::format(
        "{}: spans {:g}, which is several turns in radians or too little in degrees; give "
        "--angle-unit",
        list.origin, span));
  }
  if (unit.empty() && !stated.empty() && stated != taken) {
    remarks.warnings.push_back(fmt::format(
        "{} says degrees, but spans only {:.3g}, so it was read as radians.", list.origin, span));
  }
  remarks.notes.push_back(fmt::format("The angles are those of {}, in {}.", list.origin, taken));
  if (taken == "degrees") {
    for (double& angle : angles) angle *= std::numbers::pi / 180;
  }
  return angles;
}

}  // namespace elipps::scans

#include "elipps/experiments/own_data/scans/reading/angle_list.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <set>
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

using TableRow = std::vector<std::string>;

TableRow cells_of(std::string line) {
  std::erase_if(line, [](char letter) { return letter == '"' || letter == '\r'; });
  const std::size_t at = line.find_first_of(",;\t");
  const char separator = at == line.npos ? ' ' : line[at];
  std::istringstream text(line.substr(line.starts_with('#') ? 1 : 0));
  TableRow cells;
  for (std::string cell; std::getline(text, cell, separator);) {
    if (!cell.empty() || separator != ' ') cells.push_back(cell);
  }
  return cells;
}

std::optional<double> number_in(const std::string& cell) {
  const std::optional<std::vector<double>> found = numbers_in(cell);
  return found && found->size() == 1 ? std::optional((*found)[0]) : std::nullopt;
}

bool names_angles(const std::string& heading) {
  static const std::set<std::string> names = {"angle",    "angles", "theta",
                                              "rotation", "omega",  "phi"};
  return !unit_named_in(heading).empty() ||
         std::ranges::any_of(words_of(heading), [](auto& word) { return names.contains(word); });
}

// Rows that name TIFFs go in the natural order of those, as the views do, without flats and darks.
void match_to_views(std::vector<TableRow>& rows) {
  const auto column =
      std::ranges::find_if(rows[0],
                           [](const std::string& cell) {
                             return NumberedName(cell).pattern.find(".tif") != std::string::npos;
                           }) -
      rows[0].begin();
  if (column == std::ssize(rows[0])) return;
  const auto is_field = [&](const TableRow& row) {
    return std::ranges::any_of(words_of(row[column]),
                               [](auto& word) { return role_of_word(word) != Role::view; });
  };
  if (!std::ranges::all_of(rows, is_field)) std::erase_if(rows, is_field);
  std::stable_sort(rows.begin(), rows.end(), [&](const TableRow& one, const TableRow& other) {
    return NumberedName(one[column]) < NumberedName(other[column]);
  });
}

// Nothing unless it is a table, and clear which column holds the angles.
std::optional<AngleList> read_angle_table(const std::string& file, const std::string& content) {
  std::istringstream text(content);
  TableRow heading;
  std::vector<TableRow> rows;
  for (std::string line; std::getline(text, line);) {
    const TableRow cells = cells_of(line);
    if (line.starts_with('#') ||
        std::ranges::none_of(cells, [](auto& cell) { return number_in(cell).has_value(); })) {
      if (rows.empty() && !cells.empty()) heading = cells;
      if (rows.empty() || cells.empty() || line.starts_with('#')) continue;
    }
    rows.push_back(cells);
    if (cells.size() < 2 || cells.size() != rows[0].size()) return std::nullopt;
  }
  if (rows.size() < 3) return std::nullopt;
  match_to_views(rows);
  const bool has_heading = heading.size() == rows[0].size();
  std::vector<AngleList> numeric, named;
  for (std::size_t column = 0; column < rows[0].size(); ++column) {
    AngleList list{file, {}, has_heading ? unit_named_in(heading[column]) : ""};
    for (const TableRow& row : rows) {
      if (const std::optional<double> angle = number_in(row[column])) list.values.push_back(*angle);
    }
    if (list.values.size() != rows.size()) continue;
    numeric.push_back(list);
    if (has_heading && names_angles(heading[column])) named.push_back(list);
  }
  if (named.size() == 1) return named[0];
  const bool others_are_names = std::ranges::none_of(rows[0], &std::string::empty);
  return numeric.size() == 1 && others_are_names ? std::optional(numeric[0]) : std::nullopt;
}

AngleList read_angle_text(const std::string& file) {
  const std::string content = read_text_file(file, kMaxAngleFileBytes);
  if (const std::optional<AngleList> table = read_angle_table(file, content)) return *table;
  AngleList list{file};
  std::istringstream text(content);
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
        fmt::format("{}: {} has several numbers; give one angle a line, with a point for decimals, "
                    "or head its column \"angle\"",
                    file, crowded));
  }
  if (list.values.empty()) throw InputError(file + ": holds no angles; give one number a line");
  return list;
}

// Whether the views follow each other by a golden or a tiny golden angle, in radians. Such a list
// may run over as many turns as a usual one has degrees.
bool has_golden_steps(const std::vector<double>& angles) {
  const double step = std::abs(angles.back() - angles[0]) / static_cast<double>(angles.size() - 1);
  for (int order = 0; order < 12; ++order) {
    for (const double turn : {std::numbers::pi, 2 * std::numbers::pi}) {
      // Steps of 1.2 and 2.4 degrees lie only 1.5e-5 from two of these.
      if (std::abs(step * (std::numbers::phi + order) / turn - 1) < 5e-6) return true;
    }
  }
  return false;
}

// Whether the list spans 180 or 360, up to a step and a half.
bool spans_round_degrees(double span, std::size_t count) {
  return count > 8 && span < 400 &&
         std::abs(std::remainder(span, 180)) < 1.5 * span / static_cast<double>(count);
}

}  // namespace

bool AngleList::are_all_equal() const {
  return values.size() > 1 &&
         std::ranges::adjacent_find(values, std::not_equal_to()) == values.end();
}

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
  if (list.are_all_equal()) {
    throw InputError(list.origin +
                     ": its angles are all the same; give --range, or other ones with --theta");
  }
  const auto [low, high] = std::minmax_element(angles.begin(), angles.end());
  const double span = *high - *low;
  const std::string stated = unit_named_in(list.unit);
  std::string taken = unit.empty() ? stated : unit;
  if (unit.empty() && span < 7) taken = "radians";
  if (unit.empty() && span >= 7 && has_golden_steps(angles))
    taken = "radians";
  else if (unit.empty() && span > 110 &&
           (taken.empty() || spans_round_degrees(span, angles.size())))
    taken = "degrees";
  if (taken.empty()) {
    throw InputError(fmt::format(
        "{}: spans {:g}, which is several turns in radians or too little in degrees; give "
        "--angle-unit",
        list.origin, span));
  }
  if (unit.empty() && !stated.empty() && stated != taken) {
    remarks.warnings.push_back(
        fmt::format("{} says {}, but spans {:.3g}, so it was read as {} (--angle-unit).",
                    list.origin, stated, span, taken));
  }
  remarks.notes.push_back(fmt::format("The angles are those of {}, in {}.", list.origin, taken));
  if (taken == "degrees") {
    for (double& angle : angles) angle *= std::numbers::pi / 180;
  }
  return angles;
}

}  // namespace elipps::scans

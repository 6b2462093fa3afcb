#include "elipps/experiments/own_data/scans/reading/import_settings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/tomography/geometry.h"

namespace elipps::scans {
namespace {

void require_choice(const char* option, const std::string& word,
                    const std::vector<std::string>& choices) {
  if (word.empty() || std::find(choices.begin(), choices.end(), word) != choices.end()) return;
  throw InputError(
      fmt::format("{} takes {}, not \"{}\"", option, fmt::join(choices, " or "), word));
}

void require_count(const char* option, std::optional<int> count, int least) {
  if (!count || (*count >= least && *count <= Geometry::kMaxExtent)) return;
  throw InputError(fmt::format("{} must be {} to {}", option, least, Geometry::kMaxExtent));
}

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

void validate_fan(const FanSettings& fan) {
  if (!fan.source_distance && !fan.detector_distance && !fan.pixel_size) {
    if (!fan.keep_direction && !fan.flip_columns) return;
    throw InputError("--keep-direction and --flip-columns apply to a fan beam; give its distances");
  }
  if (!fan.source_distance || !fan.detector_distance || !fan.pixel_size) {
    throw InputError(
        "a fan beam needs --source-distance, --detector-distance and --pixel-size, all in one "
        "unit");
  }
  for (const auto& [option, length] :
       {std::pair{"--source-distance", *fan.source_distance}, {"--pixel-size", *fan.pixel_size}}) {
    if (!(length > 0 && std::isfinite(length)))
      throw InputError(fmt::format("{} must be positive, not {}", option, length));
  }
  if (!(*fan.detector_distance >= 0 && std::isfinite(*fan.detector_distance))) {
    throw InputError(
        fmt::format("--detector-distance is from the axis, and must be 0 or more, not {}",
                    *fan.detector_distance));
  }
}

}  // namespace

double FanSettings::spread() const {
  if (!source_distance || !detector_distance || !pixel_size) return 0;
  return *pixel_size / (*source_distance + *detector_distance);
}

void ImportSettings::validate() const {
  validate_fan(fan);
  require_choice("--values", correction.values, {"intensities", "line-integrals"});
  require_choice("--end-point", rotation.end_point, {"yes", "no"});
  require_choice("--angle-unit", rotation.angle_unit, {"degrees", "radians"});
  require_choice("--task", pairs.task, {"detector", "sparse"});
  require_count("--binning", binning, 1);
  require_count("--row-binning", correction.row_binning, 1);
  require_count("--bins", bins, 2);
  require_count("--angles", angles, 1);
  require_count("--stride", pairs.stride, 1);
  require_count("--starts", pairs.starts, 0);
  if (rotation.range && !(std::abs(*rotation.range) >= 90 && std::abs(*rotation.range) <= 36000)) {
    throw InputError("--range is in degrees, and a scan needs about 180 of them or more");
  }
  if (!rotation.angle_file.empty() && (rotation.range || !rotation.end_point.empty())) {
    throw InputError("--theta gives every angle, so leave out --range and --end-point");
  }
  if (correction.values == "line-integrals" && !(source.flats.empty() && source.darks.empty())) {
    throw InputError("--flats and --darks apply to intensities, not to --values line-integrals");
  }
  if (pairs.task.empty() && (pairs.stride || pairs.weighted || pairs.starts > 0 || pairs.mirror ||
                             !pairs.second_scan.empty())) {
    throw InputError(
        "--stride, --weighted, --starts, --mirror and --second-scan shape training pairs; give "
        "--task to get those");
  }
}

Json ImportSettings::as_json() const {
  Json json = {{"order", source.order},
               {"entry", source.entry},
               {"values", correction.values},
               {"rows", correction.rows},
               {"columns", correction.columns},
               {"row_binning", correction.row_binning},
               {"keep_hot_pixels", correction.keep_hot_pixels},
               {"keep_drift", correction.keep_drift},
               {"range", or_null(rotation.range)},
               {"end_point", rotation.end_point},
               {"angle_unit", rotation.angle_unit},
               {"axis", or_null(axis)},
               {"binning", binning},
               {"bins", or_null(bins)},
               {"angles", or_null(angles)},
               {"task", pairs.task},
               {"stride", or_null(pairs.stride)},
               {"weighted", pairs.weighted},
               {"starts", pairs.starts},
               {"mirror", pairs.mirror},
               {"second_scan", !pairs.second_scan.empty()}};
  if (fan.given()) {  // only then, so that an earlier release's import still counts as the same
    json["source_distance"] = or_null(fan.source_distance);
    json["detector_distance"] = or_null(fan.detector_distance);
    json["pixel_size"] = or_null(fan.pixel_size);
    json["keep_direction"] = fan.keep_direction;
    json["flip_columns"] = fan.flip_columns;
  }
  return json;
}

IndexRange IndexRange::parse(const std::string& text, std::size_t extent, const char* option) {
  if (text.empty()) return {0, extent};
  const InputError refusal(
      fmt::format("{} takes FIRST:END within 0:{}, where END is left out, but is \"{}\"", option,
                  extent, text));
  const auto index = [&](std::string_view word, std::size_t fallback) {
    if (word.empty()) return fallback;
    const auto [stop, error] = std::from_chars(word.begin(), word.end(), fallback);
    if (error != std::errc() || stop != word.end()) throw InputError(refusal);
    return fallback;
  };
  const std::size_t colon = text.find(':');
  const std::size_t first = index(text.substr(0, colon), 0);
  const std::size_t end = colon == text.npos ? first + 1 : index(text.substr(colon + 1), extent);
  if (first >= end || end > extent) throw InputError(refusal);
  return {first, end - first};
}

}  // namespace elipps::scans

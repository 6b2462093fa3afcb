#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/matrix_file.h"
#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/setups/scan_settings.h"
#include "elipps/core/io/setups/setup_file.h"
#include "elipps/core/problems/modality.h"

namespace elipps {
namespace {

enum class MaskValues { zero_or_one, weights };

class SetupReader {
 public:
  SetupReader(const Json& json, const std::string& origin, ArraySource arrays)
      : json_(json),
        origin_(origin),
        arrays_(std::move(arrays)),
        top_(json, origin,
             {"problem", "geometry", "task", "stride", "image_shape", "forward", "initial",
              "cgls_steps", "generators", "elements", "support", "input_set", "supervision",
              "tolerance"}) {}

  SetupFile read() {
    read_geometry();
    read_forward();
    read_image_shape();
    read_group();
    read_lattice();
    read_masks();
    read_initial();
    top_.read("tolerance", setup_.tolerance, 0, 0.1);
    // Arrays enter a report through the hash alone.
    Json settings = {{"tolerance", setup_.tolerance}};
    for (const auto& [key, value] : json_.items()) {
      if (key == "geometry" || key == "image_shape" || value.is_primitive()) settings[key] = value;
    }
    return {std::move(setup_), std::move(settings), digest_.finish()};
  }

 private:
  void read_geometry() {
    if (!top_.has("geometry") && !top_.has("problem")) return;
    std::string name = "parallel_beam";
    top_.read("problem", name, scan_names());
    setup_.scan = read_scan(name, top_.section("geometry", keys_of_scan(name)));
    try {
      scan_ = modality_of(*setup_.scan);
    } catch (const InputError& error) {
      top_.refuse("geometry", fmt::format("cannot be used: {}", error.what()));
    }
    pixels_ = scan_.image.values();
    measurements_ = scan_.measurements();
  }

  SparseMatrix matrix_at(const std::string& key) {
    std::string name;
    top_.read(key, name);
    SparseMatrix matrix = arrays_.matrix(name);
    digest_.add(matrix.entries);
    return matrix;
  }

  void read_forward() {
    if (!top_.has("forward")) {
      if (!setup_.scan)
        top_.refuse("forward", R"(is missing, and so are "problem" and "geometry")");
      return;
    }
    setup_.forward = std::make_shared<const SparseMatrix>(matrix_at("forward"));
    const SparseMatrix& forward = *setup_.forward;
    if (!setup_.scan) std::tie(measurements_, pixels_) = std::pair(forward.rows, forward.columns);
    require_shape("forward", forward, measurements_, pixels_);
    if (forward.entries.empty()) top_.refuse("forward", "is zero everywhere");
  }

  void read_image_shape() {
    const std::string key = "image_shape";
    if (!top_.has(key)) return;
    const auto extents = whole_numbers_at<int>(top_, key, 1, SparseMatrix::kMaxExtent);
    if (extents.size() < 2 || extents.size() > 3 || (extents.size() == 3 && extents[0] > 64)) {
      top_.refuse(key,
                  "must be [rows, columns], or [channels, rows, columns] with up to 64 channels");
    }
    const ImageShape shape{extents.end()[-2], extents.back(), extents.size() == 3 ? extents[0] : 1};
    if (setup_.scan && shape != scan_.image) top_.refuse(key, R"(contradicts "geometry")");
    if (shape.values() != pixels_) {
      top_.refuse(key, fmt::format(R"(has {} values, but "forward" has {} columns)", shape.values(),
                                   pixels_));
    }
    setup_.image_shape = shape;
  }

  void require_shape(const std::string& key, const SparseMatrix& matrix, std::size_t rows,
                     std::size_t columns) const {
    const Shape shape = {std::size_t(matrix.rows), std::size_t(matrix.columns)};
    if (shape == Shape{rows, columns}) return;
    top_.refuse(key,
                fmt::format("has shape {}, not {}{}", describe(shape), describe({rows, columns}),
                            shape == Shape{columns, rows} ? "; it looks transposed" : ""));
  }

  // A list, or the name of a .npy file, which is flattened.
  std::vector<double> numbers_at(const SettingsReader& section, const std::string& key) {
    const Json& given = section.at(key);
    std::vector<double> values;
    if (given.is_string()) {
      values = arrays_.numbers(given.get<std::string>());
    } else {
      if (!given.is_array()) section.refuse(key, "must be a list of numbers or a .npy file");
      for (const Json& item : given) {
        if (!item.is_number() && !item.is_boolean()) section.refuse(key, "must list only numbers");
        values.push_back(item.is_boolean() ? item == true : item.get<double>());
      }
    }
    digest_.add(key).add(values);
    return values;
  }

  template <class Whole>
  std::vector<Whole> whole_numbers_at(const SettingsReader& section, const std::string& key,
                                      double low, double high) {
    std::vector<Whole> whole;
    for (const double value : numbers_at(section, key)) {
      if (value != std::floor(value) || value < low || value > high) {
        section.refuse(key,
                       fmt::format("holds {}, not a whole number from {} to {}", value, low, high));
      }
      whole.push_back(static_cast<Whole>(value));
    }
    return whole;
  }

  SignedPermutation permutation_at(const SettingsReader& element, const std::string& key,
                                   std::size_t size) {
    const SettingsReader section = element.section(key, {"sources", "signs"});
    auto sources = whole_numbers_at<std::int32_t>(section, "sources", 0, size - 1.0);
    if (sources.size() != size) {
      section.refuse("sources", fmt::format("has {} entries, not {}", sources.size(), size));
    }
    std::vector<std::int8_t> signs;
    if (section.has("signs")) signs = whole_numbers_at<std::int8_t>(section, "signs", -1, 1);
    try {
      return SignedPermutation(std::move(sources), std::move(signs));
    } catch (const InputError& error) {
      element.refuse(key, fmt::format("is not a signed permutation: {}", error.what()));
    }
  }

  void read_group() {
    setup_.lists_all_elements = top_.has("elements");
    const std::string key = setup_.lists_all_elements ? "elements" : "generators";
    if (setup_.lists_all_elements && top_.has("generators"))
      top_.refuse(key, "excludes \"generators\"");
    if (!top_.has(key) && setup_.scan) return;
    const Json& list = top_.at(key);
    if (!list.is_array() || list.empty() || list.size() > 256)
      top_.refuse(key, "must list 1 to 256 maps");
    std::vector<SignedPermutation> on_images;
    std::vector<SignedPermutation> on_measurements;
    std::vector<std::string> names;
    for (const Json& item : list) {
      const SettingsReader element(item, origin_, {"name", "images", "measurements"},
                                   fmt::format("{}[{}].", key, names.size()));
      element.read("name", names.emplace_back(fmt::format("g{}", names.size())));
      on_images.push_back(permutation_at(element, "images", pixels_));
      on_measurements.push_back(permutation_at(element, "measurements", measurements_));
    }
    setup_.listed = {Action(std::move(on_images), names),
                     Action(std::move(on_measurements), names)};
  }

  Mask mask_at(const std::string& key, std::size_t size, MaskValues allowed) {
    Mask mask(size);
    if (top_.at(key).is_object()) {
      for (const std::int32_t index : whole_numbers_at<std::int32_t>(top_.section(key, {"indices"}),
                                                                     "indices", 0, size - 1.0)) {
        mask[index] = 1;
      }
    } else {
      mask = numbers_at(top_, key);
    }
    if (mask.size() != size) {
      top_.refuse(
          key, fmt::format("has {} values, but there are {} {}; write a list of "
                           "positions as {{\"indices\": [...]}}",
                           mask.size(), size, key == "support" ? "image values" : "measurements"));
    }
    const bool weighted = allowed == MaskValues::weights;
    for (const double value : mask) {
      if (weighted ? value >= 0 && value <= 1e100 : value == 0 || value == 1) continue;
      top_.refuse(key, fmt::format("holds {}, not {}", value,
                                   weighted ? "a nonnegative weight" : "0 or 1"));
    }
    if (*std::max_element(mask.begin(), mask.end()) == 0) top_.refuse(key, "is empty");
    return mask;
  }

  void read_lattice() {
    for (const char* key : {"task", "stride"}) {
      if (top_.has(key) && (!setup_.scan || top_.has("input_set"))) {
        top_.refuse(key, "needs \"geometry\", and excludes \"input_set\"");
      }
    }
    std::vector<std::string> tasks = {"sparse"};
    if (scan_.has_views) tasks.insert(tasks.begin(), "detector");
    std::string task = tasks[0];
    top_.read("task", task, tasks);
    setup_.sampling.task = task_named(task);
    top_.read("stride", setup_.sampling.stride, 1, Geometry::kMaxExtent);
  }

  void read_masks() {
    if (top_.has("input_set")) {
      setup_.input_set = mask_at("input_set", measurements_, MaskValues::zero_or_one);
    }
    const Json named = json_.value("supervision", Json("half_open"));
    if (setup_.scan && (named == "half_open" || named == "weighted")) {
      if (named == "weighted") setup_.sector = Sector::weighted;
    } else if (top_.has("supervision")) {
      setup_.supervision = mask_at("supervision", measurements_, MaskValues::weights);
    }
    if (top_.has("support")) setup_.support = mask_at("support", pixels_, MaskValues::zero_or_one);
  }

  void read_initial() {
    top_.read("cgls_steps", setup_.cgls_steps, 1, 1000);
    if (!top_.has("initial")) return;
    if (top_.has("cgls_steps")) top_.refuse("cgls_steps", R"(excludes "initial")");
    SparseMatrix initial = matrix_at("initial");
    const Mask input_set =
        setup_.scan && setup_.input_set.empty() ? scan_.lattice(setup_.sampling) : setup_.input_set;
    std::vector<std::int32_t> observed;
    for (std::size_t i = 0; i < input_set.size(); ++i) {
      if (input_set[i] != 0) observed.push_back(static_cast<std::int32_t>(i));
    }
    if (std::ssize(observed) == initial.columns) {
      for (MatrixEntry& entry : initial.entries) entry.column = observed[entry.column];
      initial.columns = static_cast<std::int32_t>(measurements_);
    }
    require_shape("initial", initial, pixels_, measurements_);
    setup_.initial = std::make_shared<const SparseMatrix>(std::move(initial));
  }

  const Json& json_;
  std::string origin_;
  ArraySource arrays_;
  SettingsReader top_;
  Digest digest_;
  Setup setup_;
  Modality scan_;
  std::size_t pixels_ = 0;
  std::size_t measurements_ = 0;
};

std::vector<double> flattened_array(const std::filesystem::path& file) {
  const RecordFile array = open_npy(file);
  if (array.count() * array.rows() * array.columns() > std::size_t{SparseMatrix::kMaxExtent}) {
    throw InputError(
        fmt::format("{}: has more than {} values", array.name, SparseMatrix::kMaxExtent));
  }
  std::vector<double> values;
  for (std::size_t index = 0; index < array.count(); ++index) {
    const std::vector<double> part = array.finite_matrix(index);
    values.insert(values.end(), part.begin(), part.end());
  }
  return values;
}

}  // namespace

ArraySource arrays_beside(const std::filesystem::path& file) {
  const std::filesystem::path folder = file.parent_path();
  return {[folder](const std::string& name) { return flattened_array(folder / name); },
          [folder](const std::string& name) { return read_matrix(folder / name); }};
}

SetupFile parse_setup(const Json& json, const std::string& origin, const ArraySource& arrays) {
  return SetupReader(json, origin, arrays).read();
}

SetupFile read_setup(const std::filesystem::path& file) {
  return parse_setup(read_json_file(file), file.string(), arrays_beside(file));
}

}  // namespace elipps

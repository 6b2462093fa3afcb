#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/matrix_file.h"
#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/setups/scan_settings.h"
#include "elipps/core/io/setups/setup_file.h"
#include "elipps/core/problems/matched_rows.h"
#include "elipps/core/problems/named_generators.h"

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
             {"problem", "geometry", "task", "stride", "image_shape", "measurement_shape",
              "forward", "initial", "cgls_steps", "generators", "elements", "support", "input_set",
              "supervision", "tolerance"}) {}

  SetupFile read() {
    top_.read("tolerance", setup_.tolerance, 0, 0.1);
    read_geometry();
    read_forward();
    read_image_shape();
    read_measurement_shape();
    read_group();
    read_lattice();
    read_masks();
    read_initial();
    // Arrays enter a report through the hash alone.
    Json settings = {{"tolerance", setup_.tolerance}};
    for (const auto& [key, value] : json_.items()) {
      if (key == "geometry" || key == "image_shape" || value.is_primitive()) settings[key] = value;
    }
    if (!setup_.named.empty()) settings["generators"] = setup_.named;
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

  // It only says what a named map does to the measurements.
  void read_measurement_shape() {
    const std::string key = "measurement_shape";
    measurement_shape_ = setup_.scan ? scan_.measurement_shape : Shape{measurements_};
    if (!top_.has(key)) return;
    const auto shape = whole_numbers_at<std::size_t>(top_, key, 1, SparseMatrix::kMaxExtent);
    if (setup_.scan && shape != measurement_shape_) top_.refuse(key, R"(contradicts "geometry")");
    const double values = std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies());
    if (shape.empty() || values != static_cast<double>(measurements_)) {
      top_.refuse(
          key, fmt::format(R"(has {} values, but "forward" has {} rows)", values, measurements_));
    }
    measurement_shape_ = shape;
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

  // Whatever `make` throws is a fault of the name at `key`.
  template <class Make>
  static auto from_name(const SettingsReader& section, const std::string& key, Make make) {
    try {
      return make();
    } catch (const InputError& error) {
      section.refuse(key, fmt::format("cannot be used: {}", error.what()));
    }
  }

  SignedPermutation on_measurements(const std::string& name) const {
    return named_map(name, measurement_shape_, scan_.has_fourier_origin);
  }

  SignedPermutation permutation_at(const SettingsReader& element, const std::string& key,
                                   std::size_t size) {
    if (element.at(key).is_string()) {
      const auto name = element.at(key).get<std::string>();
      digest_.add(key).add(name);
      return from_name(element, key, [&] {
        return key == "images" ? image_map(name, setup_) : on_measurements(name);
      });
    }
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

  // T A = A R is Aᵀ T⁻¹ = R⁻¹ Aᵀ, so R is found as T is.
  SignedPermutation matching_image_map(const std::string& name,
                                       const SignedPermutation& on_data) const {
    const auto inverse =
        RowMatcher(product_with_transpose(setup_.forward), measurements_, {}, setup_.tolerance)
            .match(on_data.inverse());
    if (!inverse) {
      throw InputError(fmt::format(
          R"(no permutation of the image matches {0} under A; to test a pair of maps, write {{"images": "rot90", "measurements": "{0}"}})",
          name));
    }
    return inverse->inverse();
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
    std::vector<SignedPermutation> on_data;
    std::vector<std::string> names;
    for (std::size_t index = 0; index < list.size(); ++index) {
      const Json& item = list[index];
      if (item.is_string()) {
        const auto name = item.get<std::string>();
        if (setup_.scan || !moves_views(name)) {
          from_name(top_, key, [&] { return image_map(name, setup_); });
          setup_.named.push_back(name);
          continue;
        }
        digest_.add(name);
        names.push_back(name);
        on_data.push_back(from_name(top_, key, [&] { return on_measurements(name); }));
        on_images.push_back(
            from_name(top_, key, [&] { return matching_image_map(name, on_data.back()); }));
        continue;
      }
      const SettingsReader element(item, origin_, {"name", "images", "measurements"},
                                   fmt::format("{}[{}].", key, index));
      const Json& images = element.at("images");
      element.read("name", names.emplace_back(images.is_string() ? images.get<std::string>()
                                                                 : fmt::format("g{}", index)));
      on_images.push_back(permutation_at(element, "images", pixels_));
      on_data.push_back(permutation_at(element, "measurements", measurements_));
    }
    if (names.empty()) return;
    setup_.listed = {Action(std::move(on_images), names), Action(std::move(on_data), names)};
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
    if (named == "weighted") {
      setup_.sector = Sector::weighted;
    } else if (top_.has("supervision") &&
               (named != "half_open" || (!setup_.scan && setup_.named.empty()))) {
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
  Shape measurement_shape_;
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

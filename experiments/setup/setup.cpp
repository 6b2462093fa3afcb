#include "elipps/experiments/setup/setup.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/io/array_file.h"
#include "elipps/core/io/digest.h"
#include "elipps/core/io/settings_reader.h"
#include "elipps/core/tomography/d4.h"

namespace elipps {
namespace {

class SetupReader {
 public:
  explicit SetupReader(const std::filesystem::path& file)
      : file_(file),
        json_(read_json_file(file)),
        top_(json_, file.string(),
             {"geometry", "task", "stride", "forward", "initial", "generators", "elements",
              "input_set", "supervision", "tolerance"}) {}

  Setup read() {
    read_geometry();
    read_forward();
    read_group();
    read_masks();
    read_initial();
    top_.read("tolerance", setup_.tolerance, 0, 0.1);
    // Arrays enter the report through the hash alone.
    setup_.settings = {{"tolerance", setup_.tolerance}};
    for (const auto& [key, value] : json_.items()) {
      if (key == "geometry" || value.is_primitive()) setup_.settings[key] = value;
    }
    setup_.hash = digest_.finish();
    return std::move(setup_);
  }

 private:
  void read_geometry() {
    if (!top_.has("geometry")) return;
    const SettingsReader section =
        top_.section("geometry", {"image_size", "angles", "bins", "bin_spacing", "angle_offset"});
    Geometry& geometry = setup_.geometry.emplace();
    section.read("image_size", geometry.image_size, 1, 4096);
    geometry.bins = geometry.image_size;
    section.read("angles", geometry.angles, 1, 4096);
    section.read("bins", geometry.bins, 1, 4096);
    section.read("bin_spacing", geometry.bin_spacing, 0.1, 10);
    section.read("angle_offset", geometry.angle_offset, 0, 0.999);
    pixels_ = geometry.pixels();
    measurements_ = geometry.measurements();
  }

  SparseMatrix matrix_at(const std::string& key) {
    std::string name;
    top_.read(key, name);
    SparseMatrix matrix = read_matrix(file_.parent_path() / name);
    digest_.add(matrix.entries);
    return matrix;
  }

  void read_forward() {
    if (!top_.has("forward")) {
      if (!setup_.geometry) top_.refuse("forward", "is missing, and so is \"geometry\"");
      return;
    }
    const SparseMatrix& forward = setup_.forward.emplace(matrix_at("forward"));
    if (!setup_.geometry)
      std::tie(measurements_, pixels_) = std::pair(forward.rows, forward.columns);
    require_shape("forward", forward, measurements_, pixels_);
    if (forward.entries.empty()) top_.refuse("forward", "is zero everywhere");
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
      const ArrayFile array = open_npy(file_.parent_path() / given.get<std::string>());
      if (array.count() * array.rows() * array.columns() > std::size_t{SparseMatrix::kMaxExtent}) {
        section.refuse(key, fmt::format("has more than {} values", SparseMatrix::kMaxExtent));
      }
      for (std::size_t index = 0; index < array.count(); ++index) {
        const std::vector<double> part = array.finite_matrix(index);
        values.insert(values.end(), part.begin(), part.end());
      }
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
    if (!top_.has(key) && setup_.geometry) return;
    const Json& list = top_.at(key);
    if (!list.is_array() || list.empty() || list.size() > 256)
      top_.refuse(key, "must list 1 to 256 maps");
    std::vector<SignedPermutation> on_images;
    std::vector<SignedPermutation> on_measurements;
    std::vector<std::string> names;
    for (const Json& item : list) {
      const SettingsReader element(item, file_.string(), {"name", "images", "measurements"},
                                   fmt::format("{}[{}].", key, names.size()));
      element.read("name", names.emplace_back(fmt::format("g{}", names.size())));
      on_images.push_back(permutation_at(element, "images", pixels_));
      on_measurements.push_back(permutation_at(element, "measurements", measurements_));
    }
    setup_.listed = {Action(std::move(on_images), names),
                     Action(std::move(on_measurements), names)};
  }

  Mask mask_at(const std::string& key, bool weighted) {
    Mask mask(measurements_);
    if (top_.at(key).is_object()) {
      for (const std::int32_t index : whole_numbers_at<std::int32_t>(
               top_.section(key, {"indices"}), "indices", 0, measurements_ - 1.0)) {
        mask[index] = 1;
      }
    } else {
      mask = numbers_at(top_, key);
    }
    if (mask.size() != measurements_) {
      top_.refuse(key, fmt::format("has {} values, but there are {} measurements; write a list of "
                                   "positions as {{\"indices\": [...]}}",
                                   mask.size(), measurements_));
    }
    for (const double value : mask) {
      if (weighted ? value >= 0 && value <= 1e100 : value == 0 || value == 1) continue;
      top_.refuse(key, fmt::format("holds {}, not {}", value,
                                   weighted ? "a nonnegative weight" : "0 or 1"));
    }
    if (*std::max_element(mask.begin(), mask.end()) == 0) top_.refuse(key, "is empty");
    return mask;
  }

  void read_masks() {
    std::string task = "detector";
    top_.read("task", task, {"detector", "sparse"});
    setup_.sampling.task = task_named(task);
    top_.read("stride", setup_.sampling.stride, 1, 4096);
    for (const char* key : {"task", "stride"}) {
      if (top_.has(key) && (!setup_.geometry || top_.has("input_set"))) {
        top_.refuse(key, "needs \"geometry\", and excludes \"input_set\"");
      }
    }
    if (top_.has("input_set")) {
      setup_.input_set = mask_at("input_set", false);
    } else if (setup_.geometry) {
      setup_.has_lattice = true;
      // Not input_set(), which refuses the very lattices that the check should explain.
      const std::size_t bins = setup_.geometry->bins;
      for (std::size_t i = 0; i < measurements_; ++i) {
        setup_.input_set.push_back(
            (task == "sparse" ? i / bins : i % bins) % setup_.sampling.stride == 0);
      }
    }
    const Json named = json_.value("supervision", Json("half_open"));
    if (setup_.geometry && (named == "half_open" || named == "weighted")) {
      setup_.supervision =
          (named == "weighted" ? weighted_supervision_mask : supervision_mask)(*setup_.geometry);
    } else if (top_.has("supervision")) {
      setup_.supervision = mask_at("supervision", true);
    }
  }

  void read_initial() {
    if (!top_.has("initial")) return;
    SparseMatrix& initial = setup_.initial.emplace(matrix_at("initial"));
    std::vector<std::int32_t> observed;
    for (std::size_t i = 0; i < setup_.input_set.size(); ++i) {
      if (setup_.input_set[i] != 0) observed.push_back(static_cast<std::int32_t>(i));
    }
    if (std::ssize(observed) == initial.columns) {
      for (MatrixEntry& entry : initial.entries) entry.column = observed[entry.column];
      initial.columns = static_cast<std::int32_t>(measurements_);
    }
    require_shape("initial", initial, pixels_, measurements_);
  }

  std::filesystem::path file_;
  Json json_;
  SettingsReader top_;
  Digest digest_;
  Setup setup_;
  std::size_t pixels_ = 0;
  std::size_t measurements_ = 0;
};

}  // namespace

Symmetry Setup::family() const {
  if (!listed) return d4_symmetry(*geometry);
  if (lists_all_elements) return *listed;
  constexpr std::size_t kMaxStoredEntries = std::size_t{1} << 27U;
  const std::size_t entries = listed->images.dimension() + listed->measurements.dimension();
  return generate_group(*listed, std::clamp<std::size_t>(kMaxStoredEntries / entries, 8, 4096));
}

Setup read_setup(const std::filesystem::path& file) { return SetupReader(file).read(); }

}  // namespace elipps

#include "elipps/experiments/own_data/pairs/pair_files.h"

#include <fmt/format.h>

#include <numbers>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/array_path.h"
#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/json/json_values.h"
#include "elipps/core/io/settings/setting.h"
#include "elipps/core/io/setups/scan_settings.h"
#include "elipps/core/io/setups/setup_folder.h"

namespace elipps {

namespace fs = std::filesystem;

namespace {

constexpr const char* kAttribute = "elipps_pairs";
constexpr const char* kSetupFolder = "setup";

bool names_hdf5(const fs::path& file) {
  return file.extension() == ".h5" || file.extension() == ".hdf5";
}

// From "dose", or else from the record that `simulate` leaves.
std::optional<Dose> stated_dose(const SettingsReader& description) {
  const auto number = [](const SettingsReader& section, const char* key, double low, double high) {
    double value = 0;
    number_in(value, low, high).read(section, key);
    return value;
  };
  if (description.has("dose")) {
    if (description.at("dose").is_null()) return std::nullopt;
    const SettingsReader dose = description.section("dose", {"photons", "attenuation"});
    return Dose{number(dose, "photons", 1, 1e12),
                dose.has("attenuation") ? number(dose, "attenuation", 1e-30, 1e30) : 1};
  }
  if (!description.has("simulation")) return std::nullopt;
  const Json& record = description.at("simulation");
  if (!record.contains("photons") || !record.contains("attenuation") ||
      !record.contains("sinogram_maximum"))
    return std::nullopt;
  const SettingsReader simulation = description.section("simulation", keys_of(record));
  Acquisition acquisition{
      {number(simulation, "photons", 1, 1e9), number(simulation, "attenuation", 1e-30, 100)}};
  simulation.read("single_scan", acquisition.single_scan);
  return dose_of(acquisition, number(simulation, "sinogram_maximum", 1e-300, 1e300));
}

// From the record that `simulate` leaves, unless "dose" overrules it.
std::optional<double> stated_deviation(const SettingsReader& description) {
  if (description.has("dose") || !description.has("simulation")) return std::nullopt;
  const Json& record = description.at("simulation");
  if (!record.contains("deviation")) return std::nullopt;
  const SettingsReader simulation = description.section("simulation", keys_of(record));
  double deviation = 0;
  bool single_scan = false;
  number_in(deviation, 0, 1e30).read(simulation, "deviation");
  simulation.read("single_scan", single_scan);
  return single_scan ? std::numbers::sqrt2 * deviation : deviation;
}

PairLayout layout_of(const Json& description, const fs::path& file) {
  const SettingsReader reader(description, file.string(),
                              {"version", "setup", "angles", "bins", "task", "stride",
                               "supervision", "dose", "simulation"});
  int version = kPairsVersion;
  reader.read("version", version, 1, 1000000);
  if (version > kPairsVersion) reader.refuse("version", "is that of a later release of elipps");
  PairLayout layout{.dose = stated_dose(reader), .deviation = stated_deviation(reader)};
  if (reader.has("setup")) {
    const Json& setup = reader.at("setup");
    layout.setup = setup.is_string() ? read_setup(file.parent_path() / setup.get<std::string>())
                                     : parse_setup(setup, file.string(), arrays_beside(file));
  }
  for (const auto& [key, value] :
       {std::pair{"angles", &layout.angles}, {"bins", &layout.bins}, {"stride", &layout.stride}}) {
    if (reader.has(key)) reader.read(key, value->emplace(), 1, Geometry::kMaxExtent);
  }
  std::string word;
  reader.read("task", word, {"detector", "sparse"});
  if (reader.has("task")) layout.task = task_named(word);
  reader.read("supervision", word, {"half_open", "weighted"});
  if (reader.has("supervision")) layout.sector = sector_named(word);
  return layout;
}

Json json_of_simulation(const SimulatedPairs& pairs) {
  const Acquisition& acquisition = pairs.noise.acquisition;
  Json json = {{"images_sha256", Digest().add(pairs.truth).finish()},
               {"orientation", pairs.orientation}};
  if (pairs.noise.deviation) {
    json["deviation"] = *pairs.noise.deviation;
  } else {
    json["photons"] = acquisition.counts.photons;
    json["attenuation"] = acquisition.counts.attenuation;
  }
  json["single_scan"] = acquisition.single_scan;
  json["sinogram_maximum"] = pairs.largest_measurement;
  json["seed"] = pairs.seed;
  return json;
}

// A set-up with arrays of its own is a folder beside the pairs, and an HDF5 file has none.
std::string description_of(const SimulatedPairs& pairs, bool has_setup_folder) {
  const Setup& setup = pairs.problem->setup;
  Json json = {{"version", kPairsVersion}};
  if (setup.is_plain_parallel_beam()) {
    json = {{"version", 1},
            {"angles", setup.parallel_beam()->angles},
            {"bins", setup.parallel_beam()->bins},
            {"task", name_of(setup.sampling.task)},
            {"stride", setup.sampling.stride},
            {"supervision", name_of(setup.sector)}};
  } else if (!setup.has_own_parts()) {
    json["setup"] = json_of(setup, {});
  } else if (has_setup_folder) {
    json["setup"] = std::string(kSetupFolder) + "/setup.json";
  }
  json["simulation"] = json_of_simulation(pairs);
  return format_json(json);
}

// Whether an earlier simulation wrote its set-up beside this description.
bool names_setup_folder(const fs::path& description) {
  if (!fs::is_regular_file(description)) return false;
  const Json json =
      Json::parse(read_file(description, kMaxJsonBytes), nullptr, /*allow_exceptions=*/false);
  return json.contains("simulation") && json.value("setup", Json()).is_string();
}

Shape stacked(std::size_t count, Shape shape) {
  shape.insert(shape.begin(), count);
  return shape;
}

}  // namespace

PairFiles open_pairs(const fs::path& source) {
  if (names_hdf5(source)) {
    PairFiles files{open_hdf5_records(source, "input")};
    if (has_hdf5_dataset(source, "target")) files.target = open_hdf5_records(source, "target");
    if (has_hdf5_dataset(source, "objects")) files.objects = open_hdf5_records(source, "objects");
    if (const std::string text = read_hdf5_text(source, kAttribute); !text.empty()) {
      files.layout = layout_of(parse_json(text, source.string()), source);
    }
    return files;
  }
  if (has_array(source, "input") && has_array(source, "target")) {
    PairFiles files{open_npy_records(array_in(source, "input")),
                    open_npy_records(array_in(source, "target"))};
    if (has_array(source, "objects")) files.objects = open_npy_records(array_in(source, "objects"));
    return files;
  }
  if (!fs::is_directory(source)) return {open_npy_records(source)};
  PairFiles files{open_npy_records(source / "input.npy")};
  if (fs::exists(source / "target.npy")) files.target = open_npy_records(source / "target.npy");
  if (const fs::path file = source / "objects.npy"; fs::exists(file))
    files.objects = open_npy_records(file);
  if (const fs::path file = source / "pairs.json"; fs::exists(file)) {
    files.layout = layout_of(read_json_file(file), file);
  }
  return files;
}

std::vector<std::int64_t> object_ids(const PairFiles& files, std::size_t count) {
  if (!files.objects) return {};
  const RecordFile& file = *files.objects;
  if (file.size() != count || file.is_complex) {
    throw InputError(
        fmt::format("{}: must hold one whole number for each of the {} pairs, but has the shape {}",
                    file.name, count, describe(file.shape)));
  }
  std::vector<std::int64_t> ids;
  for (const double id : file.values(0, count)) {
    // Beyond 2⁵³ two ids could be read as one.
    if (id != std::floor(id) || std::abs(id) >= 0x1p53)
      throw InputError(fmt::format("{}: {} is not a whole number below 2^53", file.name, id));
    ids.push_back(static_cast<std::int64_t>(id));
  }
  return ids;
}

std::optional<RecordFile> open_truth(const fs::path& source) {
  if (has_array(source, "truth")) return open_npy_records(array_in(source, "truth"));
  const fs::path file = fs::is_directory(source) ? source / "truth.npy"
                                                 : fs::path(source).replace_extension(".truth.npy");
  return fs::exists(file) ? std::optional(open_npy_records(file)) : std::nullopt;
}

bool fits(const PairLayout& layout, const Setup& setup) {
  if (!setup.scan) return true;
  const bool has_lattice = setup.input_set.empty();
  if (layout.setup && layout.setup->setup.scan) {
    const Setup& stated = layout.setup->setup;
    return stated.scan == setup.scan &&
           (!has_lattice || !stated.input_set.empty() || stated.sampling == setup.sampling);
  }
  const Geometry* geometry = std::get_if<Geometry>(&*setup.scan);
  if (geometry == nullptr) return !layout.angles && !layout.bins;
  const Sampling& sampling = setup.sampling;
  return layout.angles.value_or(geometry->angles) == geometry->angles &&
         layout.bins.value_or(geometry->bins) == geometry->bins &&
         (!has_lattice || sampling == Sampling{layout.task.value_or(sampling.task),
                                               layout.stride.value_or(sampling.stride)});
}

void write_pairs(const fs::path& destination, const SimulatedPairs& pairs, bool overwrite) {
  const Problem& problem = *pairs.problem;
  const Shape shape = stacked(
      pairs.count, problem.has_views ? problem.measurement_shape : Shape{problem.measurements()});
  const std::string truth = encode_npy(stacked(pairs.count, problem.image.axes()), pairs.truth);
  std::optional<FolderLock> lock;
  DraftSet drafts(overwrite);
  if (names_hdf5(destination)) {
    std::map<std::string, std::span<const float>> datasets = {{"input", pairs.input},
                                                              {"target", pairs.target}};
    if (!pairs.objects.empty()) datasets["objects"] = pairs.objects;
    const fs::path truth_file = fs::path(destination).replace_extension(".truth.npy");
    drafts.add(destination, encode_hdf5(shape, datasets, kAttribute,
                                        description_of(pairs, /*has_setup_folder=*/false)));
    drafts.add(truth_file, truth);
    if (overwrite) drafts.retire(truth_file);  // not even a kill leaves it beside other pairs
    return drafts.commit();
  }
  lock.emplace(destination);
  drafts.add(destination / "pairs.json", description_of(pairs, /*has_setup_folder=*/true));
  if (problem.setup.has_own_parts()) {
    add_setup_folder(drafts, destination / kSetupFolder, problem.setup);
  } else if (names_setup_folder(destination / "pairs.json")) {
    retire_setup_folder(drafts, destination / kSetupFolder);
  }
  if (overwrite) {  // not even a kill leaves these beside other inputs
    drafts.retire(destination / "target.npy");
    drafts.retire(destination / "objects.npy");
  }
  if (!pairs.objects.empty())
    drafts.add(destination / "objects.npy", encode_npy({pairs.count}, pairs.objects));
  drafts.add(destination / "truth.npy", truth);
  drafts.add(destination / "input.npy", encode_npy(shape, pairs.input));
  drafts.add(destination / "target.npy", encode_npy(shape, pairs.target));
  drafts.commit();
}

}  // namespace elipps

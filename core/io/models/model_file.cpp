#include "elipps/core/io/models/model_file.h"

#include <algorithm>

#include "elipps/core/error.h"
#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/setups/setup_file.h"

namespace elipps {
namespace {

// The set-up's arrays lie among the tensors. Float32 holds every index below 2²⁴ exactly.
constexpr std::string_view kProblemPrefix = "problem/";

ArraySink sink_into(NamedTensors& tensors) {
  const auto numbers = [&tensors](const std::string& name, std::span<const double> values) {
    const std::string key = std::string(kProblemPrefix) + name;
    tensors[key] = {{std::ssize(values)}, {values.begin(), values.end()}};
    return Json(key);
  };
  const auto matrix = [&tensors](const std::string& name, const SparseMatrix& entries) {
    std::string key = std::string(kProblemPrefix) + name;
    tensors[key + "/shape"] = {{2}, {float(entries.rows), float(entries.columns)}};
    StoredTensor& triples = tensors[key] = {{std::ssize(entries.entries), 3}};
    for (const auto& [row, column, value] : entries.entries) {
      triples.values.insert(triples.values.end(), {float(row), float(column), float(value)});
    }
    return key;
  };
  return {numbers, matrix};
}

// The file's checksum vouches for the names and the indices.
ArraySource source_from(const NamedTensors& tensors) {
  const auto numbers = [&tensors](const std::string& key) {
    const std::vector<float>& values = tensors.at(key).values;
    return std::vector<double>(values.begin(), values.end());
  };
  const auto matrix = [&tensors](const std::string& key) {
    const std::vector<float>& shape = tensors.at(key + "/shape").values;
    const std::vector<float>& triples = tensors.at(key).values;
    SparseMatrix result{std::int32_t(shape.at(0)), std::int32_t(shape.at(1))};
    for (std::size_t i = 0; i + 2 < triples.size(); i += 3) {
      result.entries.push_back(
          {std::int32_t(triples[i]), std::int32_t(triples[i + 1]), triples[i + 2]});
    }
    return result;
  };
  return {numbers, matrix};
}

Setup setup_before_version_3(const Json& metadata) {
  return {.scan = Geometry{metadata.at("image_size"), metadata.at("angles"), metadata.at("bins")},
          .sampling = {task_named(metadata.at("task").get<std::string>()), metadata.at("stride")}};
}

Json json_of_network(const Architecture& network) {
  return {{"width", network.width},
          {"depth", network.depth},
          {"leak", network.leak},
          {"output", kOutputForms.at(static_cast<std::size_t>(network.output))},
          {"normalization", network.normalization == Normalization::group ? "group" : "none"},
          {"clamps_input", network.clamps_input}};
}

Architecture network_from(const Json& metadata) {
  const std::string output = metadata.value("output", "residual");
  const bool normalizes = metadata.value("normalization", "none") == "group";
  return {.width = metadata.at("width"),
          .depth = metadata.at("depth"),
          .leak = metadata.at("leak"),
          .output = static_cast<OutputForm>(std::ranges::find(kOutputForms, output) -
                                            kOutputForms.begin()),
          .normalization = normalizes ? Normalization::group : Normalization::none,
          .clamps_input = metadata.value("clamps_input", false)};
}

// The start or the network of this name, among those of the methods.
template <class Part>
const Part* part_named(const Json& name, const Part* Method::*part, std::span<const Method> methods,
                       const std::filesystem::path& file) {
  for (const Method& method : methods) {
    if (method.*part != nullptr && name == (method.*part)->name) return method.*part;
  }
  throw InputError(file.string() + ": needs " + name.dump() +
                   ", which a later release of elipps has");
}

}  // namespace

// In float, so that the type in which a file holds the input makes no difference.
std::string fingerprint_of(const Input& input) {
  constexpr std::size_t kDigits = 12;
  const std::vector<double> readings = input.readings();
  return Digest()
      .add(std::vector<float>(readings.begin(), readings.end()))
      .finish()
      .substr(0, kDigits);
}

std::string encode_model(const Model& model) {
  const Setup& setup = model.problem->setup;
  const bool is_papers =
      model.start == &kInitialImage && model.network && model.network->kind == &kUNet;
  NamedTensors tensors = model.weights;
  Json metadata = {{"format", "elipps-model"},
                   {"version", is_papers ? 3 : kModelVersion},
                   {"setup", json_of(setup, sink_into(tensors))}};
  if (!is_papers) {
    metadata.update({{"start", model.start->name},
                     {"parameters", model.parameters},
                     {"network", model.network ? Json(model.network->kind->name) : Json()}});
  }
  if (model.network) metadata.update(json_of_network(*model.network));
  metadata.update({{"symmetrized", model.averaged},
                   {"sinogram_scale", model.measurement_scale},
                   {"image_scale", model.image_scale},
                   {"initial_gain", model.initial_gain}});
  if (!model.fitted_inputs.empty()) metadata["fitted_inputs"] = model.fitted_inputs;
  if (const Geometry* geometry = setup.parallel_beam()) {  // for programs that read version 1
    metadata.update({{"image_size", geometry->image_size},
                     {"angles", geometry->angles},
                     {"bins", geometry->bins},
                     {"task", name_of(setup.sampling.task)},
                     {"stride", setup.sampling.stride}});
  }
  return encode_tensor_file({metadata.dump(), std::move(tensors)});
}

Model read_model(const std::filesystem::path& file, std::span<const Method> methods) {
  TensorFile content = read_tensor_file(file);
  const Json metadata = parse_json(content.metadata, file.string());
  if (metadata.value("format", "") != "elipps-model") {
    throw InputError(file.string() + ": is a checkpoint, not a model; let its training finish");
  }
  const int version = metadata.at("version");
  if (version > kModelVersion) {
    throw InputError(file.string() + ": was written by a later release of elipps");
  }
  // A draft, since a training may have been told to go on with a faulty set-up.
  const auto problem = std::make_shared<const Problem>(draft_problem(
      version < 3
          ? setup_before_version_3(metadata)
          : parse_setup(metadata.at("setup"), file.string(), source_from(content.tensors)).setup));
  std::erase_if(content.tensors,
                [](const auto& tensor) { return tensor.first.starts_with(kProblemPrefix); });
  Model model{.problem = problem,
              .parameters = metadata.value("parameters", StartParameters()),
              .weights = std::move(content.tensors),
              .averaged = metadata.at("symmetrized"),
              .measurement_scale = metadata.at("sinogram_scale"),
              .image_scale = metadata.at("image_scale"),
              .initial_gain = metadata.value("initial_gain", 1.0),
              .fitted_inputs = metadata.value("fitted_inputs", std::vector<std::string>())};
  if (version >= 4) model.start = part_named(metadata.at("start"), &Method::start, methods, file);
  if (version < 4 || !metadata.at("network").is_null()) {
    Architecture& network = model.network.emplace(network_from(metadata));
    if (version >= 4)
      network.kind = part_named(metadata["network"], &Method::network, methods, file);
    network.channels = problem->image.channels;
    network.input_images = model.start->images;
  }
  return model;
}

}  // namespace elipps

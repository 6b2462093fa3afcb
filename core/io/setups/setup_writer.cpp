#include <fmt/format.h>

#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/arrays/matrix_file.h"
#include "elipps/core/io/setups/scan_settings.h"
#include "elipps/core/io/setups/setup_file.h"

namespace elipps {
namespace {

Json json_of_map(const SignedPermutation& map, const std::string& name, const ArraySink& arrays) {
  const auto stored = [&](const char* part, const auto& values) {
    return arrays.numbers(name + part, std::vector<double>(values.begin(), values.end()));
  };
  Json json = {{"sources", stored(".sources", map.sources())}};
  if (map != SignedPermutation(map.sources())) json["signs"] = stored(".signs", map.signs());
  return json;
}

Json json_of_maps(const Symmetry& maps, const ArraySink& arrays) {
  Json list = Json::array();
  for (std::size_t l = 0; l < maps.images.order(); ++l) {
    list.push_back({{"name", maps.images.name(l)},
                    {"images", json_of_map(maps.images[l], fmt::format("map{}.images", l), arrays)},
                    {"measurements", json_of_map(maps.measurements[l],
                                                 fmt::format("map{}.measurements", l), arrays)}});
  }
  return list;
}

}  // namespace

Json json_of(const Setup& setup, const ArraySink& arrays) {
  Json json = Json::object();
  if (setup.scan) {
    json["problem"] = kScanNames[setup.scan->index()];
    json["geometry"] = json_of(*setup.scan);
    if (setup.input_set.empty()) {
      json["task"] = name_of(setup.sampling.task);
      json["stride"] = setup.sampling.stride;
    }
    json["supervision"] = name_of(setup.sector);
  }
  if (!setup.scan && setup.sector == Sector::weighted) json["supervision"] = name_of(setup.sector);
  if (setup.image_shape) json["image_shape"] = setup.image_shape->axes();
  if (setup.forward) json["forward"] = arrays.matrix("forward", *setup.forward);
  if (setup.initial) json["initial"] = arrays.matrix("initial", *setup.initial);
  for (const auto& [key, mask] : {std::pair{"support", &setup.support},
                                  {"input_set", &setup.input_set},
                                  {"supervision", &setup.supervision}}) {
    if (!mask->empty()) json[key] = arrays.numbers(key, *mask);
  }
  // Stated wherever it can matter, so that a model does not depend on a later default.
  if (!setup.initial && setup.has_own_parts()) json["cgls_steps"] = setup.cgls_steps;
  if (setup.tolerance != Setup().tolerance) json["tolerance"] = setup.tolerance;
  if (setup.has_own_group()) {
    Json maps = setup.named;
    if (setup.listed) {
      for (Json& map : json_of_maps(*setup.listed, arrays)) maps.push_back(std::move(map));
    }
    json[setup.lists_all_elements ? "elements" : "generators"] = maps;
  }
  return json;
}

std::map<std::string, std::string> files_of(const Setup& setup) {
  constexpr std::size_t kLongestList = 4096;
  std::map<std::string, std::string> files;
  const auto numbers = [&](const std::string& name, std::span<const double> values) {
    if (name.starts_with("map") && values.size() <= kLongestList) {
      return Json(std::vector<std::int32_t>(values.begin(), values.end()));
    }
    files[name + ".npy"] = encode_npy({values.size()}, values);
    return Json(name + ".npy");
  };
  const auto matrix = [&](const std::string& name, const SparseMatrix& entries) {
    files[name + ".mtx"] = encode_matrix_market(entries);
    return name + ".mtx";
  };
  const std::string text = format_json(json_of(setup, {numbers, matrix}));
  files["setup.json"] = text;
  return files;
}

}  // namespace elipps

// SETUP.json, which docs/own-setup.md describes.
#pragma once

#include <filesystem>
#include <functional>
#include <map>

#include "elipps/core/io/json/json_file.h"
#include "elipps/core/problems/setup.h"

namespace elipps {

// Where the arrays that a set-up names are kept: in files beside it, or inside a model.
struct ArraySource {
  std::function<std::vector<double>(const std::string& name)> numbers;
  std::function<SparseMatrix(const std::string& name)> matrix;
};

// Each stores an array, and gives what the JSON holds in its place.
struct ArraySink {
  std::function<Json(const std::string& name, std::span<const double> values)> numbers;
  std::function<std::string(const std::string& name, const SparseMatrix& matrix)> matrix;
};

struct SetupFile {
  Setup setup;
  Json settings;     // for a report's provenance: all but the arrays
  std::string hash;  // of all arrays
};

// Throws InputError, naming the file and the key, unless all parts fit each other in size.
SetupFile read_setup(const std::filesystem::path& file);
SetupFile parse_setup(const Json& json, const std::string& origin, const ArraySource& arrays);

ArraySource arrays_beside(const std::filesystem::path& file);

Json json_of(const Setup& setup, const ArraySink& arrays);

// The content of setup.json and of the files that it names, by name.
std::map<std::string, std::string> files_of(const Setup& setup);

}  // namespace elipps

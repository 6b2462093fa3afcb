// What every report says about how it was made.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "elipps/core/io/json_file.h"

namespace elipps {

inline constexpr int kSchemaVersion = 1;

struct Provenance {
  std::vector<std::string> command;
  Json settings = Json::object();  // all that decides the results, defaults included
  std::vector<std::uint64_t> seeds;
  std::string data_hash;                         // SHA-256; empty if no data was read
  std::map<std::string, std::string> libraries;  // name → version
  int threads = 1;
};

const char* program_version();

// {"schema_version": …, "provenance": …}, with the commit and compiler of this build.
Json new_report(const Provenance& provenance);

// Reads a report. Throws InputError if it is none, or is from a later release.
Json read_report(const std::filesystem::path& file);

// Where the settings, seeds or data of a report differ from these; empty if they do not.
std::string run_difference(const Json& report, const Provenance& provenance);

// Throws InputError, naming what differs, if `file` holds the report of a run with other
// settings, seeds or data. Call it before the work, with the folder locked.
void require_same_run(const std::filesystem::path& file, const Provenance& provenance);

}  // namespace elipps

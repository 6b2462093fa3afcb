// What every report says about how it was made.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "elipps/core/io/json/json_file.h"

namespace elipps {

inline constexpr int kSchemaVersion = 1;

struct Build {
  std::string version;
  std::string commit;
  bool dirty = false;  // the sources differed from the commit
  std::string compiler;
};

Build this_build();

struct Provenance {
  std::vector<std::string> command;
  Json settings = Json::object();  // all that decides the results, defaults included
  std::vector<std::uint64_t> seeds;
  std::string data_hash;                         // SHA-256; empty if no data was read
  std::map<std::string, std::string> libraries;  // name → version
  int threads = 1;
  std::string device = "cpu";       // of the networks; several are joined by ", "
  std::string precision = "exact";  // or "tf32"
  Build build = this_build();       // in a report that was read: the build that wrote it
};

const char* program_version();

Json json_of(const Provenance& provenance);

// {"schema_version": …, "provenance": …}, with which every report begins.
Json new_report(const Provenance& provenance);

// Reads a report of any kind. Throws InputError if it is none, or is from a later release.
Json read_report(const std::filesystem::path& file);

// Of a report that read_report gave. Throws InputError, naming `file` and the key.
Provenance provenance_of(const Json& report, const std::filesystem::path& file);
Provenance read_provenance(const std::filesystem::path& file);

// Where the settings, seeds, data or precision differ; empty if they do not.
std::string run_difference(const Provenance& stored, const Provenance& wanted);

// Throws InputError, naming what differs, if `file` holds the report of a run with other
// settings, seeds or data. Call it before the work, with the folder locked.
void require_same_run(const std::filesystem::path& file, const Provenance& provenance);

}  // namespace elipps

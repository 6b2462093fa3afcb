#include "elipps/reports/provenance.h"

#include <fmt/core.h>

#include "elipps/core/error.h"

namespace elipps {
namespace embedded {
const char* commit();
bool dirty();
}  // namespace embedded

namespace {

// Says where two values first differ, or nothing if they are equal in any order of keys.
std::string first_difference(const Json& stored, const Json& wanted, const std::string& place) {
  if (!stored.is_object() || !wanted.is_object()) {
    if (stored == wanted) return "";
    return fmt::format("{} is {:.80} there and {:.80} here", place, stored.dump(), wanted.dump());
  }
  for (const Json* side : {&wanted, &stored}) {
    for (const auto& item : side->items()) {
      const std::string& key = item.key();
      std::string difference = first_difference(
          stored.value(key, Json()), wanted.value(key, Json()), fmt::format("{}.{}", place, key));
      if (!difference.empty()) return difference;
    }
  }
  return "";
}

}  // namespace

const char* program_version() { return ELIPPS_VERSION; }

Json new_report(const Provenance& provenance) {
#ifdef __clang__
  const char* compiler = __VERSION__;
#else
  const char* compiler = "GCC " __VERSION__;
#endif
  return {{"schema_version", kSchemaVersion},
          {"provenance",
           {{"version", program_version()},
            {"commit", embedded::commit()},
            {"dirty", embedded::dirty()},
            {"command", provenance.command},
            {"settings", provenance.settings},
            {"seeds", provenance.seeds},
            {"data_hash", provenance.data_hash.empty() ? Json() : Json(provenance.data_hash)},
            {"compiler", compiler},
            {"libraries", provenance.libraries},
            {"threads", provenance.threads}}}};
}

Json read_report(const std::filesystem::path& file) {
  Json report = read_json_file(file);
  if (!report.is_object() || !report.value("schema_version", Json()).is_number_integer() ||
      !report.value("provenance", Json()).is_object()) {
    throw InputError(fmt::format("{}: is not a report of elipps", file.string()));
  }
  if (report["schema_version"] > kSchemaVersion) {
    throw InputError(fmt::format("{}: has schema version {}, and this elipps reads up to {}",
                                 file.string(), report["schema_version"].dump(), kSchemaVersion));
  }
  return report;
}

std::string run_difference(const Json& report, const Provenance& provenance) {
  const Json wanted = new_report(provenance)["provenance"];
  for (const char* key : {"settings", "seeds", "data_hash"}) {
    std::string difference =
        first_difference(report["provenance"].value(key, Json()), wanted[key], key);
    if (!difference.empty()) return difference;
  }
  return "";
}

void require_same_run(const std::filesystem::path& file, const Provenance& provenance) {
  if (!std::filesystem::exists(file)) return;
  const std::string difference = run_difference(read_report(file), provenance);
  if (difference.empty()) return;
  throw InputError(fmt::format("{}: belongs to a different run ({}); choose another --out",
                               file.string(), difference));
}

}  // namespace elipps

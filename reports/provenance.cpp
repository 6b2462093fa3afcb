#include "elipps/reports/provenance.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "elipps/core/error.h"
#include "elipps/core/io/json/json_fields.h"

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
      std::string difference =
          first_difference(stored.value(key, Json()), wanted.value(key, Json()),
                           place.empty() ? key : fmt::format("{}.{}", place, key));
      if (!difference.empty()) return difference;
    }
  }
  return "";
}

constexpr const char* kVersionKey = "schema_version";
constexpr const char* kProvenanceKey = "provenance";

// What makes two runs the same run.
void identifying_fields(Fields& field, Provenance& provenance) {
  field("settings", provenance.settings);
  field("seeds", provenance.seeds);
  std::optional<std::string> hash;
  if (!provenance.data_hash.empty()) hash = provenance.data_hash;
  field("data_hash", hash);
  provenance.data_hash = hash.value_or("");
  field.defaulted("precision", provenance.precision);
}

Json identity_of(Provenance provenance) {
  Json identity = Json::object();
  Fields field(identity);
  identifying_fields(field, provenance);
  return identity;
}

}  // namespace

static void fields(Fields& field, Provenance& provenance) {
  field("version", provenance.build.version);
  field("commit", provenance.build.commit);
  field("dirty", provenance.build.dirty);
  field("command", provenance.command);
  identifying_fields(field, provenance);
  field("compiler", provenance.build.compiler);
  field("libraries", provenance.libraries);
  field("threads", provenance.threads);
  field.defaulted("device", provenance.device);
}

const char* program_version() { return ELIPPS_VERSION; }

Build this_build() {
#ifdef __clang__
  const char* compiler = __VERSION__;
#else
  const char* compiler = "GCC " __VERSION__;
#endif
  return {.version = program_version(),
          .commit = embedded::commit(),
          .dirty = embedded::dirty(),
          .compiler = compiler};
}

Json json_of(const Provenance& provenance) { return write_fields(provenance); }

Json new_report(const Provenance& provenance) {
  return {{kVersionKey, kSchemaVersion}, {kProvenanceKey, json_of(provenance)}};
}

Json read_report(const std::filesystem::path& file) {
  Json report = read_json_file(file);
  if (!report.is_object() || !report.value(kVersionKey, Json()).is_number_integer() ||
      !report.value(kProvenanceKey, Json()).is_object()) {
    throw InputError(fmt::format("{}: is not a report of elipps", file.string()));
  }
  if (report[kVersionKey] > kSchemaVersion) {
    throw InputError(fmt::format("{}: has schema version {}, and this elipps reads up to {}",
                                 file.string(), report[kVersionKey].dump(), kSchemaVersion));
  }
  return report;
}

Provenance provenance_of(const Json& report, const std::filesystem::path& file) {
  const Json& stored = report.at(kProvenanceKey);
  auto provenance = read_fields<Provenance>(stored, file.string(), kProvenanceKey);
  // Release 0.1 has the device only in the command, and left cuDNN at TF32.
  const std::string command = fmt::format("{}", fmt::join(provenance.command, "="));
  if (!stored.contains("device") && command.find("--device=cuda") != std::string::npos) {
    provenance.device = "cuda";
    provenance.precision = "tf32";
  }
  return provenance;
}

Provenance read_provenance(const std::filesystem::path& file) {
  return provenance_of(read_report(file), file);
}

std::string run_difference(const Provenance& stored, const Provenance& wanted) {
  return first_difference(identity_of(stored), identity_of(wanted), "");
}

void require_same_run(const std::filesystem::path& file, const Provenance& provenance) {
  if (!std::filesystem::exists(file)) return;
  const std::string difference = run_difference(read_provenance(file), provenance);
  if (difference.empty()) return;
  throw InputError(fmt::format("{}: belongs to a different run ({}); choose another --out",
                               file.string(), difference));
}

}  // namespace elipps

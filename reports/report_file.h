// A whole report file is its provenance, then the keys of its body.
#pragma once

#include "elipps/core/io/json/json_fields.h"
#include "elipps/reports/provenance.h"

namespace elipps {

template <class Body>
Json whole_report(const Provenance& provenance, Body body) {
  Json report = new_report(provenance);
  Fields field(report);
  fields(field, body);
  return report;
}

template <class Body>
std::pair<Provenance, Body> read_whole_report(const std::filesystem::path& file) {
  const Json report = read_report(file);
  return {provenance_of(report, file), read_fields<Body>(report, file.string())};
}

}  // namespace elipps

// evaluate.json, and the same keys within train.json.
#pragma once

#include <utility>

#include "elipps/core/io/json/json_fields.h"
#include "elipps/core/methods/evaluation.h"
#include "elipps/reports/provenance.h"

namespace elipps {

void fields(Fields& field, Evaluation& evaluation);

Json json_of(const Provenance& provenance, const Evaluation& evaluation);
std::pair<Provenance, Evaluation> read_evaluation_report(const std::filesystem::path& file);

}  // namespace elipps

// What a fit chose for its start, as train.json and the runs of a study record it.
#pragma once

#include "elipps/core/io/json/json_fields.h"
#include "elipps/core/methods/search.h"

namespace elipps {

inline void fields(Fields& field, Tuning& tuning) {
  field("start", tuning.start);
  field("parameters", tuning.parameters);
  field("chosen_by", tuning.chosen_by);
  field("pairs", tuning.pairs);
  field("loss", tuning.loss);
}

}  // namespace elipps

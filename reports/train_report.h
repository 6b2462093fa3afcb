// train.json.
#pragma once

#include <optional>
#include <utility>

#include "elipps/core/methods/search.h"
#include "elipps/reports/provenance.h"

namespace elipps {

struct TrainReport {
  struct Point {
    long step = 0;
    double loss = 0;
  };

  std::vector<Point> history;
  std::optional<std::string> defect;  // empty until the training has ended
  std::optional<Tuning> tuning;
};

Json json_of(const Provenance& provenance, const TrainReport& report);
std::pair<Provenance, TrainReport> read_train_report(const std::filesystem::path& file);

}  // namespace elipps

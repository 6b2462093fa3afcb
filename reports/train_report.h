// train.json.
#pragma once

#include <optional>
#include <utility>

#include "elipps/core/methods/search.h"
#include "elipps/core/training/validation.h"
#include "elipps/reports/evaluation_report.h"

namespace elipps {

struct TrainReport {
  using Point = ValidationCurve::Point;
  struct Network {
    std::string method;
    std::vector<Point> history;
    ValidationCurve held_out;
  };
  struct Validation {
    std::vector<std::size_t> held_out_pairs;  // none if only untrained methods were compared
    std::vector<Network> networks;
    Evaluation evaluation;
  };

  std::optional<std::string> method;  // of model.pt, as are the next three
  std::vector<Point> history;
  std::optional<std::string> defect;  // empty until the training has ended
  std::optional<Tuning> tuning;
  std::optional<Validation> validation;
};

Json json_of(const Provenance& provenance, const TrainReport& report);
std::pair<Provenance, TrainReport> read_train_report(const std::filesystem::path& file);

}  // namespace elipps

// A model from pairs (y_I, y_S), in a folder in which the same request resumes.
#pragma once

#include "elipps/core/io/models/model_file.h"
#include "elipps/core/training/contest.h"
#include "elipps/experiments/own_data/training/stored_pairs.h"
#include "elipps/experiments/own_data/training/train_settings.h"
#include "elipps/reports/train_report.h"

namespace elipps {

struct TrainRequest : PairSource {
  GivenOptions options;
  std::string warm_start;  // a model whose weights are the first
  bool despite_check = false;
  std::uint64_t seed = 0;
  std::string folder;
};

class PairTraining {
 public:
  enum class Outcome { trained, already_trained };

  // Reads and checks everything, and writes nothing. Throws InputError for bad input, and
  // std::runtime_error for a set-up that no theorem covers. Warnings go to stderr.
  explicit PairTraining(TrainRequest request);

  std::size_t pairs() const { return stored_.count(); }
  const TrainReport& report() const { return report_; }  // once it has trained
  std::filesystem::path model_file() const { return folder_ / "model.pt"; }

  // `provenance` brings the command and the libraries.
  Outcome run(Provenance provenance, TrainingContext context);

 private:
  void take_first_weights();
  Json settings_to_record();
  Contest contest(const TrainingContext& context) const;
  void remove_checkpoints() const;

  TrainRequest request_;
  std::filesystem::path folder_;
  TrainSettings settings_;
  PairFiles files_;
  SetupFile setup_;
  std::shared_ptr<const Problem> problem_;
  StoredPairs stored_;
  NamedTensors first_weights_;
  TrainReport report_;
};

}  // namespace elipps

// A model from pairs (y_I, y_S), in a folder in which the same request resumes.
#pragma once

#include "elipps/core/io/models/model_file.h"
#include "elipps/core/training/fit.h"
#include "elipps/experiments/own_data/pairs/measured_inputs.h"
#include "elipps/experiments/own_data/pairs/pair_files.h"
#include "elipps/experiments/own_data/training/train_settings.h"
#include "elipps/reports/provenance.h"

namespace elipps {

struct TrainRequest {
  std::string pairs;
  std::string targets;     // if `pairs` is a file of inputs
  std::string setup_file;  // or else what the pairs say, completed by `layout`
  PairLayout layout;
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

  std::size_t pairs() const { return inputs_.count(); }
  const std::optional<Tuning>& tuning() const { return tuning_; }  // once it has run
  std::filesystem::path model_file() const { return folder_ / "model.pt"; }

  // `provenance` brings the command and the libraries.
  Outcome run(Provenance provenance, TrainingContext context);

 private:
  void open_targets();
  void take_first_weights();
  std::string data_hash() const;
  Json settings_to_record();
  Fitted fitted(const TrainingContext& context) const;

  TrainRequest request_;
  std::filesystem::path folder_;
  TrainSettings settings_;
  PairFiles files_;
  SetupFile setup_;
  std::shared_ptr<const Problem> problem_;
  MeasuredInputs inputs_;
  std::optional<MaskedStack> targets_;  // unless the method reads none
  NamedTensors first_weights_;
  std::string data_hash_;
  std::optional<Tuning> tuning_;
};

}  // namespace elipps

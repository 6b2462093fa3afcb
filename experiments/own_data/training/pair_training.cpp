#include "elipps/experiments/own_data/training/pair_training.h"

#include <fmt/format.h>

#include <climits>

#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/json/json_values.h"
#include "elipps/experiments/jobs/job.h"
#include "elipps/experiments/own_data/pairs/inspection.h"
#include "elipps/experiments/own_data/setups/check.h"
#include "elipps/reports/train_report.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

PairFiles files_with_targets(const TrainRequest& request) {
  PairFiles files = open_pairs(request.pairs);
  if (!request.targets.empty()) files.target = open_npy_records(request.targets);
  if (!files.target)
    throw InputError(request.pairs + ": has no targets; give them as a second file");
  return files;
}

// From the options and the files' own description, which must not contradict each other.
Setup plain_parallel_beam(const TrainRequest& request, const PairFiles& files) {
  const auto known = [&](const char* option, auto PairLayout::*fact) {
    const auto& given = request.layout.*fact;
    const auto& stored = files.layout.*fact;
    if (given && stored && given != stored) {
      throw InputError(
          fmt::format("--{} contradicts the description in {}", option, request.pairs));
    }
    return given ? given : stored;
  };
  const std::optional<Task> task = known("task", &PairLayout::task);
  if (!task) {
    throw InputError(
        request.pairs +
        ": does not say how it was measured; give --setup, or --task for parallel beam");
  }
  const Shape shape = without_unit_axes(files.input.shape);
  const auto extent = [&](std::size_t from_end) {
    return static_cast<int>(shape.size() < from_end
                                ? 1
                                : std::min<std::size_t>(shape[shape.size() - from_end], INT_MAX));
  };
  const int bins = known("bins", &PairLayout::bins).value_or(extent(1));
  const Geometry geometry{bins, known("angles", &PairLayout::angles).value_or(extent(2)), bins};
  const Sampling sampling{*task, known("stride", &PairLayout::stride).value_or(Sampling().stride)};
  try {
    require_invariant_lattice(geometry, sampling);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}; or is it transposed? A sinogram is [angle, bin]",
                                 files.input.name, error.what()));
  }
  return {geometry, sampling,
          known("supervision", &PairLayout::sector).value_or(Sector::half_open)};
}

SetupFile setup_of_pairs(const TrainRequest& request, const PairFiles& files) {
  if (request.setup_file.empty() && !files.layout.setup)
    return {plain_parallel_beam(request, files)};
  const PairLayout& given = request.layout;
  if (given.task || given.stride || given.angles || given.bins || given.sector) {
    throw InputError(
        "a set-up takes the place of --task, --stride, --angles, --bins and --supervision");
  }
  if (request.setup_file.empty()) return *files.layout.setup;
  SetupFile file = read_setup(request.setup_file);
  if (!fits(files.layout, file.setup)) {
    throw InputError(
        fmt::format("{}: contradicts the description in {}", request.setup_file, request.pairs));
  }
  return file;
}

std::shared_ptr<const Problem> checked_problem(const TrainRequest& request, const Setup& setup,
                                               const Loss& loss) {
  const std::string& origin = request.setup_file.empty() ? request.pairs : request.setup_file;
  auto problem = std::make_shared<const Problem>(draft_problem(setup));
  require_image_shape(setup, origin);
  require_masks(*problem, origin);
  if (loss.filter != nullptr && !problem->has_views) {
    throw InputError(fmt::format("{}: has no views for the {} loss to filter; use the plain loss",
                                 origin, loss.name));
  }
  if (!problem->group_fault.empty()) throw InputError(origin + ": " + problem->group_fault);
  const CheckReport report = check_problem(*problem);
  if (!report.theorem) {
    const std::string failure = fmt::format("{}: no theorem of the paper covers this set-up:{}",
                                            origin, failures_of(report));
    if (!request.despite_check)
      throw std::runtime_error(failure + "\nGive --force to train anyway.");
    fmt::print(stderr, "warning: {}\n", failure);
  }
  // A pair's own target belongs to element 0.
  if (problem->group.measurements[0] != SignedPermutation::identity(problem->measurements())) {
    throw InputError(origin + R"(: "elements" must include the identity)");
  }
  // The paper's own sector leaves out one view in a few dozen.
  if (const std::size_t left = report.coverage->uncovered_count;
      5 * left > problem->measurements()) {
    fmt::print(stderr,
               "warning: {}: the copies of S leave out {} of {} measurements, about which training "
               "learns nothing\n",
               origin, left, problem->measurements());
  }
  return problem;
}

// Holds nothing that another request could lose: no step of it was ever stored.
bool never_started(const fs::path& folder) {
  return fs::exists(folder / "train.json") && !fs::exists(folder / "checkpoint.pt") &&
         !fs::exists(folder / "model.pt") &&
         read_train_report(folder / "train.json").second.history.empty();
}

}  // namespace

PairTraining::PairTraining(TrainRequest request)
    : request_(std::move(request)),
      folder_(request_.folder),
      settings_(train_settings_from(request_.options)),
      files_(files_with_targets(request_)),
      setup_(setup_of_pairs(request_, files_)),
      problem_(checked_problem(request_, setup_.setup, settings_.method.loss)),
      inputs_(files_.input, *problem_),
      targets_(*files_.target, *problem_, problem_->supervision) {
  if (targets_.count() != inputs_.count()) {
    throw InputError(fmt::format("{}: has {} targets for {} inputs", files_.target->name,
                                 targets_.count(), inputs_.count()));
  }
  data_hash_ = data_hash();
  for (const DataWarning& warning : convention_warnings(*problem_, inputs_.stack(), targets_)) {
    fmt::print(stderr, "warning: {}: {}\n", request_.pairs, warning.text());
  }
  if (request_.warm_start.empty()) return;
  Model earlier = read_model(request_.warm_start);
  Architecture& other = earlier.network.value();
  other.initialization = settings_.network.initialization;
  if (other != network_for(settings_.method, *problem_, settings_.network)) {
    throw InputError(
        fmt::format("{}: holds another network: --width {} --depth {} --leak {} --output-form {} "
                    "--normalization {}, for {} channels{}",
                    request_.warm_start, other.width, other.depth, other.leak,
                    kOutputForms.at(static_cast<std::size_t>(other.output)),
                    other.normalization == Normalization::group ? "group" : "none", other.channels,
                    other.clamps_input ? " that it clamps" : ""));
  }
  Digest digest;
  for (const auto& tensor : earlier.weights) digest.add(tensor.second.values);
  settings_.warm_start_hash = digest.finish();
  first_weights_ = std::move(earlier.weights);
}

std::string PairTraining::data_hash() const {
  Digest digest;
  for (std::size_t index = 0; index < targets_.count(); ++index) digest.add(targets_[index]);
  digest.add(inputs_.hash());
  if (setup_.setup.has_own_parts()) digest.add(setup_.hash);
  return digest.finish();
}

// If this request started the folder, its stored settings stand, since a checkpoint is tied to
// their text. The first release had no output form, and its runs stay residual.
Json PairTraining::settings_to_record() {
  if (fs::exists(folder_ / "train.json") && !never_started(folder_)) {
    Json stored = read_provenance(folder_ / "train.json").settings;
    TrainSettings meant = settings_;
    if (!stored.contains("output") && request_.options["--output-form"].empty()) {
      meant.network.output = OutputForm::residual;
    }
    const Json wanted = json_of(setup_.setup, meant);
    const Json completed = completed_train_settings(stored);
    if (same_values(wanted, completed)) {
      settings_ = meant;
      return stored;
    }
    const std::string difference = run_difference({.settings = completed}, {.settings = wanted});
    throw InputError(fmt::format("{}: belongs to a different run ({}); choose another --out",
                                 (folder_ / "train.json").string(), difference));
  }
  return json_of(setup_.setup, settings_);
}

Fitted PairTraining::fitted(const TrainingContext& context) const {
  const auto pair = [this](std::size_t index, long) {
    std::vector<double> target = targets_[index];
    for (double& value : target) value /= inputs_.largest();
    return Pair{inputs_[index], {{0, std::move(target)}}};
  };
  const TrainingSettings& training = settings_.training;
  return fit(problem_, {.count = inputs_.count(), .at = pair, .scale = inputs_.largest()},
             settings_.method,
             {.network = settings_.network,
              .optimizer = training.optimizer,
              .schedule = training.schedule(),
              .seed = request_.seed,
              .image_scale = training.image_scale,
              .first_weights = first_weights_},
             context);
}

PairTraining::Outcome PairTraining::run(Provenance provenance, TrainingContext context) {
  const fs::path report_file = folder_ / "train.json";
  const auto lock = lock_if_leading(folder_, context.processes);
  provenance.settings = settings_to_record();
  provenance.seeds = {request_.seed};
  provenance.data_hash = data_hash_;
  identify(provenance, context);
  if (!never_started(folder_)) require_same_run(report_file, provenance);
  if (fs::exists(model_file())) {
    if (!fs::exists(report_file)) {
      throw InputError(request_.folder + ": holds a model of unknown origin; choose another --out");
    }
    return Outcome::already_trained;
  }
  context.processes.require_agreement("", "starting");  // all have looked before rank 0 writes
  Progress progress;
  progress.expect("training", 1);
  context = context_of_fit(context, "training", folder_ / "checkpoint.pt", progress);
  if (lock) {
    remove_drafts(folder_);
    write_json_file(report_file, json_of(provenance, TrainReport()));
  }
  Fitted trained;
  try {
    trained = fitted(context);
  } catch (const Diverged&) {
    // It would diverge again from its checkpoint, and must not stand in the corrected run's way.
    if (lock) {
      fs::remove(context.checkpoint);
      fs::remove(report_file);
    }
    throw;
  }
  if (!lock) return Outcome::trained;

  TrainReport report{.defect = name_of(trained.defect)};
  for (const Snapshot& snapshot : trained.history) {
    report.history.push_back({snapshot.step, snapshot.loss});
  }
  write_json_file(report_file, json_of(provenance, report));
  write_atomically(model_file(), encode_model(trained.model));
  fs::remove(context.checkpoint);
  if (trained.defect != Defect::none) {
    fmt::print(stderr, "warning: the network {}\n", warning_about(trained.defect));
  }
  return Outcome::trained;
}

}  // namespace elipps

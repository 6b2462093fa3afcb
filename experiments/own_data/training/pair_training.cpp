#include "elipps/experiments/own_data/training/pair_training.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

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
                                               const Method& method) {
  const Loss& loss = method.loss;
  const std::string& origin = request.setup_file.empty() ? request.pairs : request.setup_file;
  auto problem = std::make_shared<const Problem>(draft_problem(setup));
  require_image_shape(setup, origin);
  require_masks(*problem, origin);
  if (method.network != nullptr && loss.filter != nullptr && !problem->has_views) {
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

// Ordinary pairs hold NaN or zeros outside S, and supervised training must not take those for data.
MaskedStack complete_targets(const RecordFile& file, const Problem& problem) {
  const std::string need = "; supervised training needs targets that hold all measurements";
  try {
    MaskedStack targets(file, problem, Mask(problem.measurements(), 1));
    bool has_rest = std::ranges::count(problem.supervision, 0) == 0;
    for (std::size_t index = 0; index < targets.count() && !has_rest; ++index) {
      const std::vector<double> target = targets[index];
      for (std::size_t i = 0; i < target.size(); ++i)
        has_rest |= problem.supervision[i] == 0 && target[i] != 0;
    }
    if (has_rest) return targets;
  } catch (const InputError&) {
    throw InputError(file.name + ": lacks measurements outside S" + need);
  }
  throw InputError(file.name + ": is zero outside S" + need);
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
      files_(open_pairs(request_.pairs)),
      setup_(setup_of_pairs(request_, files_)),
      problem_(checked_problem(request_, setup_.setup, settings_.method)),
      inputs_(files_.input, *problem_) {
  const Method& method = settings_.method;
  if (method.reads_targets()) open_targets();
  data_hash_ = data_hash();
  if (method.start->choose != nullptr || method.learns_from == LearnsFrom::rest_of_input)
    settings_.dose = files_.layout.dose;
  std::vector<std::string> unused = unused_options(request_.options);
  if (!request_.warm_start.empty()) {
    method.network != nullptr ? take_first_weights() : unused.push_back("--warm-start");
  }
  if (!unused.empty())
    fmt::print(stderr, "warning: the method {} has no use for {}\n", method.name,
               fmt::join(unused, ", "));
}

void PairTraining::open_targets() {
  if (!request_.targets.empty()) files_.target = open_npy_records(request_.targets);
  if (!files_.target)
    throw InputError(request_.pairs + ": has no targets; give them as a second file");
  const std::string& name = files_.target->name;
  const MaskedStack& targets =
      targets_.emplace(settings_.method.learns_from == LearnsFrom::everything
                           ? complete_targets(*files_.target, *problem_)
                           : MaskedStack(*files_.target, *problem_, problem_->supervision));
  if (targets.count() != inputs_.count()) {
    throw InputError(
        fmt::format("{}: has {} targets for {} inputs", name, targets.count(), inputs_.count()));
  }
  for (const DataWarning& warning : convention_warnings(*problem_, inputs_.stack(), targets)) {
    fmt::print(stderr, "warning: {}: {}\n", request_.pairs, warning.text());
  }
}

void PairTraining::take_first_weights() {
  Model earlier = read_model(request_.warm_start);
  if (!earlier.network)
    throw InputError(request_.warm_start + ": has no network to take weights from");
  Architecture& other = *earlier.network;
  other.initialization = settings_.network.initialization;
  if (other != network_for(settings_.method, *problem_, settings_.network)) {
    throw InputError(fmt::format(
        "{}: holds another network: --width {} --depth {} --leak {} --output-form {} "
        "--normalization {}, for {} channels{}",
        request_.warm_start, other.width, other.depth, other.leak,
        kOutputForms.at(static_cast<std::size_t>(other.output)),
        other.normalization == Normalization::group ? "group" : "none",
        other.channels * other.input_images, other.clamps_input ? " that it clamps" : ""));
  }
  Digest digest;
  for (const auto& tensor : earlier.weights) digest.add(tensor.second.values);
  settings_.warm_start_hash = digest.finish();
  first_weights_ = std::move(earlier.weights);
}

std::string PairTraining::data_hash() const {
  Digest digest;
  for (std::size_t index = 0; targets_ && index < targets_->count(); ++index)
    digest.add((*targets_)[index]);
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
    if (!targets_) return Pair{inputs_[index]};
    std::vector<double> target = (*targets_)[index];
    for (double& value : target) value /= inputs_.largest();
    return Pair{inputs_[index], {{0, std::move(target)}}};
  };
  const TrainingSettings& training = settings_.training;
  return fit(
      problem_,
      {.count = inputs_.count(), .at = pair, .scale = inputs_.largest(), .dose = settings_.dose},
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

  TrainReport report{.defect = name_of(trained.defect), .tuning = tuning_ = trained.tuning};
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

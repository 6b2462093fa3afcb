#include "elipps/experiments/own_data/training/pair_training.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/json/json_values.h"
#include "elipps/core/memory.h"
#include "elipps/core/methods/risk.h"
#include "elipps/core/terminal.h"
#include "elipps/core/training/memory_need.h"
#include "elipps/experiments/jobs/job.h"
#include "elipps/experiments/own_data/setups/check.h"
#include "elipps/reports/pair_pictures.h"
#include "elipps/reports/render/render.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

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
  if (!allows_training(report)) {
    const std::string failure = fmt::format("{}: no theorem of the paper covers this set-up:{}",
                                            origin, failures_of(report));
    if (!request.despite_check)
      throw std::runtime_error(failure + "\nGive --force to train anyway.");
    print_err("warning: {}\n", failure);
  }
  // A pair's own target belongs to element 0.
  if (problem->group.measurements[0] != SignedPermutation::identity(problem->measurements())) {
    throw InputError(origin + R"(: "elements" must include the identity)");
  }
  // The paper's own sector leaves out one view in a few dozen.
  if (const std::size_t left = report.coverage->uncovered_count;
      5 * left > problem->measurements()) {
    print_err(
        "warning: {}: the copies of S leave out {} of {} measurements, about which training "
        "learns nothing\n",
        origin, left, problem->measurements());
  }
  return problem;
}

void require_memory_to_train(const TrainSettings& settings, const Problem& problem,
                             std::size_t pairs, const TrainingContext& context) {
  if (is_best(settings.method) && (settings.validation == 0 || pairs < PairSplit::kFewestPairs))
    return;                  // it then trains no network
  const std::size_t batch =  // up to half of the pairs are held out
      std::min<std::size_t>(settings.training.batch, pairs / 2) / context.processes.size();
  for (const Method& method : networks_for(settings.method)) {
    const std::size_t passes = method.trains_averaged() ? problem.group.images.order() : 1;
    require_memory(bytes_to_train(network_for(method, problem, settings.network).value(),
                                  problem.image, passes, batch, context.execution),
                   "training this network",
                   batch > 1 ? "lower --passes-at-once, --width or the image size"
                             : "lower --width or the image size");
  }
}

// The networks of the best method have one each.
fs::path checkpoint_file(const fs::path& folder, const Method& wanted, const Method& method) {
  return folder /
         (is_best(wanted) ? fmt::format("checkpoint-{}.pt", method.name) : "checkpoint.pt");
}

// Holds nothing that another request could lose: no step of it was ever stored.
bool never_started(const fs::path& folder) {
  for (const Method& method : networks_for(kBestMethod)) {
    if (fs::exists(checkpoint_file(folder, kBestMethod, method))) return false;
  }
  return fs::exists(folder / "train.json") && !fs::exists(folder / "checkpoint.pt") &&
         !fs::exists(folder / "model.pt") &&
         read_train_report(folder / "train.json").second.history.empty();
}

std::vector<TrainReport::Point> points_of(const std::vector<Snapshot>& history) {
  std::vector<TrainReport::Point> points;
  points.reserve(history.size());
  for (const Snapshot& snapshot : history) points.push_back({snapshot.step, snapshot.loss});
  return points;
}

TrainReport report_of(const Contest& contest) {
  const auto& [method, fitted] = contest.entrants[contest.winner];
  TrainReport report{std::string(method.name), points_of(fitted.history), name_of(fitted.defect),
                     fitted.tuning};
  if (!contest.evaluation) return report;
  report.validation = {contest.split.held_out, {}, *contest.evaluation};
  for (const Contest::Entrant& one : contest.entrants) {
    if (one.method.network == nullptr) continue;
    report.validation->networks.push_back(
        {std::string(one.method.name), points_of(one.fitted.history), one.fitted.validation});
  }
  return report;
}

void print_held_out_loss(std::string_view method, const ValidationCurve& curve) {
  print_err("{} step {}: held-out loss {:.5g}, lowest {:.5g} at step {}\n", method,
            curve.points.back().step, curve.points.back().loss, curve.best().loss,
            curve.best().step);
}

}  // namespace

PairTraining::PairTraining(TrainRequest request)
    : request_(std::move(request)),
      folder_(request_.folder),
      settings_(train_settings_from(request_.options)),
      files_(open_pairs(request_.pairs)),
      setup_(setup_of_pairs(request_, files_)),
      problem_(checked_problem(request_, setup_.setup, settings_.method)),
      stored_(request_, files_, *problem_, settings_.method.learns_from) {
  const Method& method = settings_.method;
  settings_.dose = files_.layout.dose;
  if (request_.options["--loss"].empty()) settings_.method.loss = usual_loss(method, *problem_);
  if (is_best(method) && !request_.warm_start.empty())
    throw InputError("--warm-start fits one kind of network, so it excludes --method best");
  std::vector<std::string> unused = unused_options(request_.options);
  if (!request_.warm_start.empty()) {
    method.network != nullptr ? take_first_weights() : unused.push_back("--warm-start");
  }
  if (!unused.empty())
    print_err("warning: the method {} has no use for {}\n", method.name, fmt::join(unused, ", "));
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

// If this request started the folder, its stored settings stand, since a checkpoint is tied to
// their text. Runs that began without an output form stay residual, and those that began without
// validation hold nothing out.
Json PairTraining::settings_to_record() {
  if (fs::exists(folder_ / "train.json") && !never_started(folder_)) {
    Json stored = read_provenance(folder_ / "train.json").settings;
    TrainSettings meant = settings_;
    if (!stored.contains("output") && request_.options["--output-form"].empty()) {
      meant.network.output = OutputForm::residual;
    }
    if (!stored.contains("validation") && request_.options["--validation"].empty())
      meant.validation = 0;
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

Contest PairTraining::contest(const TrainingContext& context) const {
  const Method& wanted = settings_.method;
  Pairs pairs = stored_.pairs();
  pairs.dose = settings_.dose;
  const bool spares_none = can_validate(wanted) && settings_.validation > 0 &&
                           split_for_validation(pairs, settings_.validation).held_out.empty();
  if (spares_none && context.processes.leads()) {
    print_err(
        "note: {}: too few pairs to hold any out, which takes {} pairs of two or more "
        "objects, so {}\n",
        request_.pairs, PairSplit::kFewestPairs,
        is_best(wanted) ? "only the untrained methods are tried" : "it trains on all");
  }
  Progress progress;
  const auto job_of = [&](const Method& method) {
    return is_best(wanted) ? fmt::format("training {}", method.name) : "training";
  };
  for (const Method& method : networks_for(wanted)) progress.expect(job_of(method), 1);
  const TrainingSettings& training = settings_.training;
  return hold_contest(problem_, pairs, wanted, settings_.validation,
                      {.network = settings_.network,
                       .optimizer = training.optimizer,
                       .schedule = training.schedule(),
                       .seed = request_.seed,
                       .image_scale = training.image_scale,
                       .first_weights = first_weights_},
                      [&](const Method& method) {
                        TrainingContext own =
                            context_of_fit(context, job_of(method),
                                           checkpoint_file(folder_, wanted, method), progress);
                        own.on_validation = std::bind_front(print_held_out_loss, method.name);
                        return own;
                      });
}

void PairTraining::remove_checkpoints() const {
  for (const Method& method : networks_for(settings_.method))
    fs::remove(checkpoint_file(folder_, settings_.method, method));
}

PairTraining::Outcome PairTraining::run(Provenance provenance, TrainingContext context) {
  const fs::path report_file = folder_ / "train.json";
  const auto lock = lock_if_leading(folder_, context.processes);
  provenance.settings = settings_to_record();
  provenance.seeds = {request_.seed};
  provenance.data_hash =
      stored_.hash(setup_, can_validate(settings_.method) && settings_.validation > 0);
  identify(provenance, context);
  if (!never_started(folder_)) require_same_run(report_file, provenance);
  if (fs::exists(model_file())) {
    if (!fs::exists(report_file)) {
      throw InputError(request_.folder + ": holds a model of unknown origin; choose another --out");
    }
    if (lock) {  // a kill or a full disk may have come just after the model
      remove_checkpoints();
      if (!fs::exists(folder_ / "index.html")) render_folder(folder_);
    }
    return Outcome::already_trained;
  }
  require_memory_to_train(settings_, *problem_, stored_.count(), context);
  if (lock) stored_.warn_of_faults();
  context.processes.require_agreement("", "starting");  // all have looked before rank 0 writes
  if (lock) {
    remove_drafts(folder_);
    write_json_file(report_file, json_of(provenance, TrainReport()));
  }
  Contest held;
  try {
    held = contest(context);
  } catch (const Diverged&) {
    // It would diverge again from its checkpoint, and must not stand in the corrected run's way.
    if (lock) {
      remove_checkpoints();
      fs::remove(report_file);
    }
    throw;
  }
  if (!lock) return Outcome::trained;

  Fitted& trained = held.entrants[held.winner].fitted;
  if (held.entrants[held.winner].method.learns_from != LearnsFrom::nothing) {
    const std::vector<std::string> fingerprints = stored_.fingerprints();
    const std::set distinct(fingerprints.begin(), fingerprints.end());
    trained.model.fitted_inputs.assign(distinct.begin(), distinct.end());
  }
  report_ = report_of(held);
  write_pictures(folder_, "train", pictures_of(*problem_, held.scored, held.candidates(context)));
  const std::string model = encode_model(trained.model);
  {
    const WithoutStop together;
    write_json_file(report_file, json_of(provenance, report_));
    write_atomically(model_file(), model);
    remove_checkpoints();
    render_folder(folder_);
  }
  if (trained.defect != Defect::none) {
    print_err("warning: the network {}\n", warning_about(trained.defect));
  }
  return Outcome::trained;
}

}  // namespace elipps

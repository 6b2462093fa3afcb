#include "elipps/experiments/own_data/training/pair_evaluation.h"

#include <fmt/format.h>

#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/io/models/model_file.h"
#include "elipps/core/methods/risk.h"
#include "elipps/core/training/memory_need.h"
#include "elipps/experiments/jobs/job.h"
#include "elipps/experiments/own_data/setups/check.h"
#include "elipps/experiments/own_data/training/reconstruction.h"
#include "elipps/reports/pair_pictures.h"
#include "elipps/reports/render/render.h"

namespace elipps {
namespace {

using ModelsByName = std::map<std::string, Model>;

// A folder stands for the model that `train` left in it.
ModelsByName models_among(const std::vector<std::string>& names, const Engine& engine) {
  ModelsByName models;
  for (const std::string& name : names) {
    std::filesystem::path file = name;
    if (std::filesystem::is_directory(file)) file /= "model.pt";
    if (file.extension() != ".pt") continue;
    if ((models[name] = read_model(file)).network) engine.require();
  }
  return models;
}

// Pairs that do not say how they were measured are taken as the first model expects them.
SetupFile setup_to_evaluate(const EvaluateRequest& request, const PairFiles& files,
                            const ModelsByName& models) {
  const bool is_stated =
      !request.setup_file.empty() || files.layout.setup || files.layout.task || request.layout.task;
  for (const std::string& name : request.candidates) {
    if (!is_stated && models.contains(name)) return {models.at(name).problem->setup};
  }
  return setup_of_pairs(request, files);
}

ImageOfPair stack_for(const RecordFile& file, const Problem& problem, std::size_t count) {
  const std::optional<RecordFile> stack = as_stack_of(file, problem.image.axes());
  if (!stack) {
    Shape wanted = problem.image.axes();
    wanted.insert(wanted.begin(), count);
    throw InputError(
        fmt::format("{}: has the shape {}, but the images of these pairs have the shape {}",
                    file.name, describe(file.shape), describe(wanted)));
  }
  if (stack->count() != count) {
    throw InputError(
        fmt::format("{}: has {} images for {} pairs", file.name, stack->count(), count));
  }
  return [stack = *stack, shape = problem.image](std::size_t pair) {
    return Image{shape, stack.record(pair)};
  };
}

void require_same_problem(const Model& model, const Problem& problem, const std::string& name) {
  const Problem& own = *model.problem;
  if (own.image != problem.image || own.input_set != problem.input_set) {
    throw InputError(
        name +
        ": was fitted to another problem than that of the pairs: its image size or its "
        "input set differs");
  }
}

std::optional<Loss> loss_to_evaluate(const std::string& name) {
  if (name.empty()) return std::nullopt;
  for (const Loss& loss : named_losses()) {
    if (loss.name == name) return loss;
  }
  throw InputError("--loss takes plain or ramp, not \"" + name + '"');
}

}  // namespace

Evaluation evaluate_files(const EvaluateRequest& request, Provenance provenance,
                          const TrainingContext& context) {
  EvaluationSettings settings{loss_to_evaluate(request.loss)};
  const ModelsByName models = models_among(request.candidates, context.engine);
  const PairFiles files = open_pairs(request.pairs);
  const SetupFile setup = setup_to_evaluate(request, files, models);
  const Problem problem = draft_problem(setup.setup);
  const std::string& origin = request.setup_file.empty() ? request.pairs : request.setup_file;
  require_image_shape(setup.setup, origin);
  require_masks(problem, origin);
  if (!problem.group_fault.empty()) throw InputError(origin + ": " + problem.group_fault);
  if (!files.target && request.targets.empty())
    throw InputError(request.pairs + ": has no targets; give them with --targets");
  const StoredPairs stored(request, files, problem, LearnsFrom::supervision);
  stored.warn_of_faults();
  const Pairs pairs = stored.pairs();
  const std::vector<std::string> fingerprints = stored.fingerprints();

  Digest digest;
  digest.add(stored.hash(setup, /*with_objects=*/true));
  std::vector<Candidate> candidates;
  std::vector<std::string> warnings;
  for (const std::string& name : request.candidates) {
    Candidate& candidate = candidates.emplace_back(Candidate{name});
    if (!models.contains(name)) {
      candidate.stored = stack_for(open_npy_records(name), problem, pairs.count);
      for (std::size_t pair = 0; pair < pairs.count; ++pair)
        digest.add(candidate.stored(pair).values);
      continue;
    }
    const Model& model = models.at(name);
    require_same_problem(model, problem, name);
    require_fitting_layout(model.problem->setup, files.layout, request.pairs + ", for " + name);
    if (!request.any_scale)
      require_fitting_scale(model, pairs.scale, files.input.name + ", for " + name);
    require_memory_to_apply(model, context.execution, name);
    digest.add(encode_model(model));
    candidate.reconstruct = context.reconstructor_of(model);
    candidate.known_pairs = std::ranges::count_if(fingerprints, [&](const std::string& one) {
      return std::ranges::binary_search(model.fitted_inputs, one);
    });
    if (model.network && model.fitted_inputs.empty()) {
      warnings.push_back(
          name + " does not record its training pairs, so make sure that these are others.");
    }
  }
  if (const std::optional<RecordFile> truth = open_truth(request.pairs))
    settings.truth = stack_for(*truth, problem, pairs.count);
  if (!check_problem(problem).theorem)
    warnings.emplace_back("No theorem of the paper covers this set-up; see elipps check.");

  provenance.settings = {{"candidates", request.candidates},
                         {"loss", settings.loss.value_or(loss_for_choosing(problem)).name}};
  provenance.data_hash = digest.finish();
  record_execution(provenance, context.execution);
  const std::filesystem::path folder = request.folder;
  std::optional<FolderLock> lock;
  if (!folder.empty()) {
    lock.emplace(folder);
    require_same_run(folder / "evaluate.json", provenance);
  }
  Evaluation evaluation = evaluate(problem, pairs, candidates, settings);
  evaluation.warnings.insert(evaluation.warnings.end(), warnings.begin(), warnings.end());
  if (!lock) return evaluation;
  write_pictures(folder, "evaluate",
                 pictures_of(problem, pairs, evaluation.ranked(candidates), settings.truth));
  const WithoutStop together;
  write_json_file(folder / "evaluate.json", json_of(provenance, evaluation));
  render_folder(folder);
  return evaluation;
}

}  // namespace elipps

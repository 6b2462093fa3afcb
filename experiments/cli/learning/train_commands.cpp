#include <fmt/format.h>

#include "elipps/core/error.h"
#include "elipps/core/io/json_values.h"
#include "elipps/core/io/settings_reader.h"
#include "elipps/core/learning/model.h"
#include "elipps/experiments/cli/learning/machine_options.h"
#include "elipps/experiments/pairs/measured_inputs.h"
#include "elipps/experiments/tables/running/progress.h"
#include "elipps/experiments/tables/stored_settings.h"

namespace elipps::cli {
namespace {

struct TrainOptions {
  std::string pairs;
  std::string targets;
  std::string out;
  PairLayout layout;
  Architecture network{8, 3, 0.1};
  std::string output_form;  // empty if not given
  std::string loss = "plain";
  std::string optimizer = "soap";
  int steps = 1000;
  int batch = 1;
  double learning_rate = 5e-3;
  std::uint64_t seed = 0;
  MachineOptions machine;
};

// The options and the files' own description, which must not contradict each other.
Json settings_of(const TrainOptions& options, const PairFiles& files) {
  const auto either = [&](const char* key, const auto& given, const auto& stored,
                          const Json& fallback) {
    const std::decay_t<decltype(given)> none{};
    if (given != none && stored != none && given != stored) {
      throw InputError(fmt::format("--{} contradicts the description in {}", key, options.pairs));
    }
    const auto& known = given != none ? given : stored;
    if constexpr (std::is_same_v<decltype(none), const std::string>) {
      return known == none ? fallback : Json(known);
    } else {
      return known ? Json(*known) : fallback;
    }
  };
  const PairLayout& given = options.layout;
  const PairLayout& stored = files.layout;
  if (given.task.empty() && stored.task.empty()) {
    throw InputError(options.pairs + ": does not say which axis is subsampled; give --task");
  }
  return {
      {"angles", either("angles", given.angles, stored.angles, files.input.rows())},
      {"bins", either("bins", given.bins, stored.bins, files.input.columns())},
      {"task", either("task", given.task, stored.task, nullptr)},
      {"stride", either("stride", given.stride, stored.stride, Sampling().stride)},
      {"supervision", either("supervision", given.supervision, stored.supervision, "half_open")},
      {"width", options.network.width},
      {"depth", options.network.depth},
      {"leak", options.network.leak},
      {"output", options.output_form.empty() ? "direct" : options.output_form},
      {"loss", options.loss},
      {"optimizer", options.optimizer},
      {"steps", options.steps},
      {"batch", options.batch},
      {"learning_rate", options.learning_rate}};
}

// The settings stored in `report` if the command that gives `wanted` started that run. An earlier
// release stored fewer keys, and its run keeps their old meaning unless an option says otherwise.
Json continued_settings(const Json& wanted, const Json& given,
                        const std::filesystem::path& report) {
  if (!std::filesystem::exists(report)) return wanted;
  const Json stored = read_report(report)["provenance"].value("settings", Json::object());
  Json meant = wanted;
  for (const std::string& key : keys_of(wanted)) {
    if (!stored.contains(key) && !given.contains(key)) meant.erase(key);
  }
  return same_values(completed_train_settings(meant), completed_train_settings(stored)) ? stored
                                                                                        : meant;
}

void validate(const Json& settings) {
  const SettingsReader reader(settings, "the options", keys_of(settings));
  int whole = 0;
  double real = 0;
  std::string word;
  reader.read("width", whole, 1, 256);
  reader.read("depth", whole, 1, 6);
  reader.read("steps", whole, 1, 1000000000);
  reader.read("batch", whole, 1, 4096);
  reader.read("learning_rate", real, 1e-12, 1e6);
  reader.read("output", word, {"direct", "residual"});
  reader.read("loss", word, {"plain", "ramp"});
  reader.read("optimizer", word, {"adam", "soap"});
  reader.read("supervision", word, {"half_open", "weighted"});
}

Schedule schedule_of(const TrainOptions& options) {
  return {.steps = options.steps,
          .batch = static_cast<std::size_t>(options.batch),
          .learning_rate = options.learning_rate,
          .warmup_steps = std::min(20, options.steps / 10),
          .cosine_decay = true,
          .monitor_every = std::max(1, options.steps / 20)};
}

int train_on_pairs(const TrainOptions& options, const Invocation& invocation) {
  PairFiles files = open_pairs(options.pairs);
  if (!options.targets.empty()) files.target = open_npy(options.targets);
  if (!files.target)
    throw InputError(options.pairs + ": has no targets; give them as a second file");
  const std::filesystem::path folder(options.out);
  const Json wanted = settings_of(options, files);
  validate(wanted);
  Json given = Json::object();
  if (!options.output_form.empty()) given["output"] = options.output_form;
  Provenance provenance{.settings = continued_settings(wanted, given, folder / "train.json"),
                        .seeds = {options.seed}};
  const Json settings = overlaid(wanted, completed_train_settings(provenance.settings));

  Model model{{settings["bins"], settings["angles"], settings["bins"]},
              {task_named(settings["task"].get<std::string>()), settings["stride"]},
              options.network};
  if (settings["output"] == "residual") model.architecture.output = OutputForm::residual;
  const MeasuredInputs inputs(files.input, model.geometry, model.sampling);
  const Mask weights = settings["supervision"] == "weighted"
                           ? weighted_supervision_mask(model.geometry)
                           : supervision_mask(model.geometry);
  const MaskedStack targets(*files.target, model.geometry, weights);
  if (targets.count() != inputs.count()) {
    throw InputError(fmt::format("{}: has {} targets for {} inputs", files.target->name,
                                 targets.count(), inputs.count()));
  }
  Digest digest;
  for (std::size_t index = 0; index < targets.count(); ++index) digest.add(targets[index]);
  provenance.data_hash = digest.add(inputs.hash()).finish();
  // A chest's longest line integral is about a third of its side times its densest value. So the
  // network sees values near [0, 1], whatever the units.
  model.sinogram_scale = inputs.largest();
  model.image_scale = 3 * model.sinogram_scale / model.geometry.image_size;

  const TrainingPlan plan{
      {{model.geometry, weights, true, options.loss == "ramp" ? Loss::ramp : Loss::plain,
        model.sinogram_scale / model.image_scale},
       {options.optimizer == "soap" ? OptimizerKind::soap : OptimizerKind::adam},
       schedule_of(options),
       options.seed,
       inputs.count(),
       [&](std::size_t index, long) {
         std::vector<double> target = targets[index];
         for (double& value : target) value /= model.sinogram_scale;
         return Example{inputs.initial_image(index, model.image_scale), {{0, std::move(target)}}};
       }},
      model.architecture};

  TrainingContext context = options.machine.join();
  const auto lock = lock_if_leading(options.out, context.team);
  identify(invocation, provenance, context);
  require_same_run(folder / "train.json", provenance);
  if (std::filesystem::exists(folder / "model.pt")) {
    if (!std::filesystem::exists(folder / "train.json")) {
      throw InputError(options.out + ": holds a model of unknown origin; choose another --out");
    }
    if (lock) fmt::print("Already trained: {}\n", (folder / "model.pt").string());
    return kAsExpected;
  }
  context.team.require_agreement("", "starting");  // all have looked before rank 0 writes
  Json report = new_report(provenance);
  report["history"] = Json::array();
  Progress progress;
  context.name = "training";
  context.checkpoint = folder / "checkpoint.pt";
  if (lock) {
    remove_drafts(folder);
    write_json_file(folder / "train.json", report);
    progress.expect(context.name, 1);
    context.on_progress = [&](long step) { progress.report("training", step, options.steps); };
  }
  const TrainingResult trained = train(plan, context);
  if (!lock) return kAsExpected;

  for (const Snapshot& snapshot : trained.history) {
    report["history"].push_back({{"step", snapshot.step}, {"loss", snapshot.loss}});
  }
  report["defect"] = name_of(trained.defect);
  write_json_file(folder / "train.json", report);
  model.weights = trained.network.weights();
  write_atomically(folder / "model.pt", encode_model(model));
  std::filesystem::remove(context.checkpoint);
  if (trained.defect != Defect::none) {
    fmt::print(stderr, "warning: the network {}\n", warning_about(trained.defect));
  }
  fmt::print("Trained on {} pairs: {}\n", inputs.count(), (folder / "model.pt").string());
  return kAsExpected;
}

}  // namespace

std::vector<Command> train_commands() {
  const auto options = std::make_shared<TrainOptions>();
  PairLayout& layout = options->layout;
  Command command{
      "train",
      "An ELIPPS model from pairs (y_I, y_S)",
      {{"PAIRS", "A folder, an HDF5 file, or a .npy file of inputs", &options->pairs, true},
       {"TARGETS", "With a .npy file of inputs: that of the targets", &options->targets},
       {"--task", "detector or sparse, unless the pairs say it", &layout.task},
       {"--stride", "Of the input lattice (default 4)", &layout.stride},
       {"--angles", "Of the whole sinogram, if the inputs hold only I", &layout.angles},
       {"--bins", "Likewise", &layout.bins},
       {"--supervision", "half_open (default) or weighted", &layout.supervision},
       {"--loss", "plain (default, the paper's) or ramp (learns faster)", &options->loss},
       {"--steps", "Default 1000", &options->steps},
       {"--batch", "Pairs a step (default 1)", &options->batch},
       {"--width", "Of the U-Net (default 8; multiples of 8 are fastest)", &options->network.width},
       {"--depth", "Of the U-Net (default 3)", &options->network.depth},
       {"--output-form", "direct (default), or residual: the U-Net's output is added to the FBP",
        &options->output_form},
       {"--optimizer", "soap (default) or adam", &options->optimizer},
       {"--learning-rate", "At its peak, before cosine decay (default 0.005)",
        &options->learning_rate},
       {"--seed", "Default 0", &options->seed},
       {"--out", "Folder for model.pt; the same command resumes there", &options->out, true}},
      [options](const Invocation& invocation) { return train_on_pairs(*options, invocation); }};
  options->machine.declare(command.options, true);
  return {command};
}

}  // namespace elipps::cli

#include "elipps/experiments/own_data/training/stored_pairs.h"

#include <fmt/format.h>

#include <climits>

#include "elipps/core/io/bytes/digest.h"
#include "elipps/core/io/models/model_file.h"
#include "elipps/core/terminal.h"

namespace elipps {
namespace {

// From the options and the files' own description, which must not contradict each other.
Setup plain_parallel_beam(const PairSource& source, const PairFiles& files) {
  const auto known = [&](const char* option, auto PairLayout::*fact) {
    const auto& given = source.layout.*fact;
    const auto& stored = files.layout.*fact;
    if (given && stored && given != stored) {
      throw InputError(fmt::format("--{} contradicts the description in {}", option, source.pairs));
    }
    return given ? given : stored;
  };
  const std::optional<Task> task = known("task", &PairLayout::task);
  if (!task) {
    throw InputError(
        source.pairs +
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

}  // namespace

SetupFile setup_of_pairs(const PairSource& source, const PairFiles& files) {
  if (source.setup_file.empty() && !files.layout.setup) return {plain_parallel_beam(source, files)};
  const PairLayout& given = source.layout;
  if (given.task || given.stride || given.angles || given.bins || given.sector) {
    throw InputError(
        "a set-up takes the place of --task, --stride, --angles, --bins and --supervision");
  }
  if (source.setup_file.empty()) return *files.layout.setup;
  SetupFile file = read_setup(source.setup_file);
  if (!fits(files.layout, file.setup)) {
    throw InputError(
        fmt::format("{}: contradicts the description in {}", source.setup_file, source.pairs));
  }
  return file;
}

StoredPairs::StoredPairs(const PairSource& source, PairFiles files, const Problem& problem,
                         LearnsFrom needs)
    : name_(source.pairs),
      problem_(&problem),
      dose_(files.layout.dose),
      deviation_(source.layout.deviation ? source.layout.deviation : files.layout.deviation),
      inputs_(files.input, problem),
      objects_(object_ids(files, inputs_.count())) {
  if (!Method{.learns_from = needs}.reads_targets()) return;
  if (!source.targets.empty()) files.target = open_npy_records(source.targets);
  if (!files.target)
    throw InputError(source.pairs + ": has no targets; give them as a second file");
  const MaskedStack& targets = targets_.emplace(
      needs == LearnsFrom::everything ? complete_targets(*files.target, problem)
                                      : MaskedStack(*files.target, problem, problem.supervision));
  if (targets.count() != inputs_.count()) {
    throw InputError(fmt::format("{}: has {} targets for {} inputs", files.target->name,
                                 targets.count(), inputs_.count()));
  }
}

std::vector<PairFinding> StoredPairs::findings() const {
  if (!targets_) return {};
  Pairs all = pairs();
  all.dose = dose_;
  return test_pairs(*problem_, all, deviation_);
}

void StoredPairs::warn_of_faults() const {
  if (!targets_ && inputs_.strays().any())
    print_err("warning: {}: {}. {}\n", name_, inputs_.strays().description(), kStrayAdvice);
  for (const PairFinding& finding : findings()) {
    if (!finding.advice.empty())
      print_err("warning: {}: {}. {}\n", name_, finding.witness, finding.advice);
  }
}

Pairs StoredPairs::pairs() const {
  const auto pair = [this, scale = inputs_.largest()](std::size_t index, long) {
    if (!targets_) return Pair{inputs_[index]};
    std::vector<double> target = (*targets_)[index];
    for (double& value : target) value /= scale;
    return Pair{inputs_[index], {{0, std::move(target)}}};
  };
  return {.count = count(), .at = pair, .scale = inputs_.largest(), .objects = objects_};
}

std::string StoredPairs::hash(const SetupFile& setup, bool with_objects) const {
  Digest digest;
  for (std::size_t index = 0; targets_ && index < count(); ++index) digest.add((*targets_)[index]);
  digest.add(inputs_.hash());
  if (setup.setup.has_own_parts()) digest.add(setup.hash);
  if (with_objects) digest.add(objects_);
  return digest.finish();
}

std::vector<std::string> StoredPairs::fingerprints() const {
  std::vector<std::string> all(count());
  for (std::size_t index = 0; index < count(); ++index) all[index] = fingerprint_of(inputs_[index]);
  return all;
}

}  // namespace elipps

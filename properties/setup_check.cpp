#include "elipps/properties/setup_check.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <ostream>

#include "elipps/core/error.h"
#include "elipps/properties/counterexample.h"
#include "elipps/properties/remedy.h"
#include "elipps/properties/screening.h"
#include "elipps/properties/usual_causes.h"

namespace elipps {
namespace {

// As in experiments/paper/printed.json, which the installed library cannot read.
std::string number_in_paper(const std::string& label) {
  const std::map<std::string, std::string> numbers = {{"thm:main", "Theorem 2.11"},
                                                      {"rem:weights", "Remark 2.16"},
                                                      {"thm:stability", "Theorem 2.17"},
                                                      {"thm:Xnet", "Theorem 2.20"},
                                                      {"cor:elipps", "Corollary 2.29"}};
  return numbers.contains(label) ? numbers.at(label) : label;
}

Condition judged(const char* id, const char* statement, const Check& check,
                 const std::string& advice) {
  Condition result{id, statement, check ? ConditionVerdict::holds : ConditionVerdict::failed,
                   check.tolerance == 0 ? (check ? "exactly" : "see below")
                                        : fmt::format("residual {:.2g}, tolerance {:.2g}",
                                                      check.residual, check.tolerance),
                   check.residual};
  if (check.vacuous) result.evidence = "nothing was tested";
  if (!check) std::tie(result.witness, result.advice) = std::pair(check.witness, advice);
  return result;
}

bool fails(const Condition& condition) { return condition.verdict == ConditionVerdict::failed; }
bool holds(const Condition& condition) { return condition.verdict == ConditionVerdict::holds; }

void require_mask(const char* name, const Mask& mask, std::size_t size) {
  if (mask.size() != size) {
    throw InputError(
        fmt::format("{} has {} entries, but the group acts on {}", name, mask.size(), size));
  }
  if (is_all_zero(mask)) throw InputError(fmt::format("{} is empty", name));
}

std::vector<double> kept_on(const Mask& mask, std::span<const double> values) {
  std::vector<double> kept(values.begin(), values.end());
  for (std::size_t i = 0; i < std::min(kept.size(), mask.size()); ++i) {
    if (mask[i] == 0) kept[i] = 0;
  }
  return kept;
}

MapLayout forward_layout(const Symmetry& group, const SetupParts& parts,
                         const SetupOrigin& origin) {
  ArrayLayout measurements{origin.measurement_shape};
  const std::size_t size = group.measurements.dimension();
  if (parts.views > 0 && size % parts.views == 0) {
    measurements = {.shape = {std::size_t(parts.views), size / parts.views}, .has_views = true};
  }
  return {layout_of(group.images, {origin.image_shape}),
          layout_of(group.measurements, measurements)};
}

bool is_trivial(const Symmetry& group) {
  return moves_nothing(group.images) && moves_nothing(group.measurements);
}

// `entries` is the law on a matrix, which takes the place of random vectors.
Finding intertwining_of(const Operator& map, const Symmetry& sides, const Probe& probe,
                        const MapLayout& layout, const std::optional<Check>& entries) {
  const auto& [from, to] = sides;
  if (!entries && !is_trivial(sides)) return diagnose_intertwining(map, from, to, probe, layout);
  const Screening seen = screen(map, "The map", from.dimension(), probe, [&] { return layout; });
  if (seen.result.size() != to.dimension())
    return diagnose_intertwining(map, from, to, probe, layout);
  if (!seen.finding.check || !entries) return seen.finding;
  return *entries ? with_tolerance_judged({*entries})
                  : Finding{*entries, intertwining_fault(map, from, to, layout)};
}

// The theorems hold for an A that is zero where it matters, but say nothing.
std::optional<Finding> blindness_of(const SetupParts& parts, std::size_t pixels) {
  Random random(0, "blindness");
  const std::vector<double> measured =
      parts.forward(kept_on(parts.support, white_noise(pixels, random)));
  const char* where = is_all_zero(measured)                               ? "the support"
                      : is_all_zero(kept_on(parts.input_set, measured))   ? "I"
                      : is_all_zero(kept_on(parts.supervision, measured)) ? "S"
                                                                          : nullptr;
  if (where == nullptr) return std::nullopt;
  return Finding{{0, parts.tolerance, fmt::format("A is zero on all of {}", where), "", true},
                 fmt::format("Choose {} where A measures something.", where)};
}

Condition forward_condition(const Symmetry& tested, const SetupParts& parts,
                            const SetupOrigin& origin, const MapLayout& layout) {
  Finding found = intertwining_of(parts.forward, tested, {.tolerance = parts.tolerance}, layout,
                                  origin.forward_entries);
  if (found.check) found = blindness_of(parts, tested.images.dimension()).value_or(found);
  const double residual = found.check.residual;
  return judged("forward_intertwines", "T A = A R", found.check,
                !found.cause.empty()       ? found.cause
                : !std::isfinite(residual) ? "A must give one finite value for each measurement."
                : residual < 1e-3
                    ? "If this is rounding in A, raise \"tolerance\"."
                    : "Centre both grids at (n - 1)/2, check the direction of each axis and the "
                      "order of the entries, or leave this element out of the group.");
}

// CGLS inherits the symmetry of A, I and the support, so it is tested only once those hold.
Condition initial_condition(const Symmetry& tested, const SetupParts& parts,
                            const SetupOrigin& origin, const MapLayout& layout, bool parts_hold) {
  constexpr const char* kId = "initial_intertwines";
  constexpr const char* kStatement = "B T = R B, on data in I";
  const bool is_cgls = origin.cgls_steps > 0;
  if (!parts.initial) return {kId, kStatement, ConditionVerdict::not_run, "there is no B"};
  if (is_cgls && !parts_hold) {
    return {kId, kStatement, ConditionVerdict::not_run, "B is CGLS, which needs the above"};
  }
  const Operator on_input_set = [&](std::span<const double> data) {
    return parts.initial(kept_on(parts.input_set, data));
  };
  if (is_cgls) {
    const Check check{intertwining_residual(on_input_set, tested.measurements, tested.images, {}),
                      parts.tolerance, "on white noise, the two sides differ"};
    Condition result =
        judged(kId, kStatement, check,
               "Each step of CGLS amplifies the rounding in A; lower \"cgls_steps\".");
    result.evidence = fmt::format("{} steps of CGLS, {}", origin.cgls_steps, result.evidence);
    if (fails(result)) result.verdict = ConditionVerdict::approximate;
    return result;
  }
  const Finding found = intertwining_of(on_input_set, {tested.measurements, tested.images},
                                        {.tolerance = parts.tolerance},
                                        {layout.output, layout.input}, origin.initial_entries);
  return judged(kId, kStatement, found.check,
                found.cause.empty()
                    ? "Replace B by the mean of inv(R) B T over the group, which intertwines."
                    : found.cause);
}

// M'(M B y − y) = 0 for M = P_I A on the support, on one random y.
Condition least_squares_condition(const Symmetry& group, const SetupParts& parts) {
  constexpr const char* kId = "least_squares";
  constexpr const char* kStatement = "B is a least-squares right-inverse of P_I A (optional)";
  Condition not_run{kId, kStatement, ConditionVerdict::not_run, "needs B, and A with its adjoint"};
  if (!parts.initial || !parts.adjoint) return not_run;
  Random random(0);
  std::vector<double> data(parts.input_set.size());
  for (std::size_t i = 0; i < data.size(); ++i) data[i] = parts.input_set[i] * random.normal();
  const std::vector<double> image = kept_on(parts.support, parts.initial(data));
  if (image.size() != group.images.dimension()) return not_run;
  std::vector<double> misfit = parts.forward(image);
  if (misfit.size() != data.size()) return not_run;
  for (std::size_t i = 0; i < data.size(); ++i) {
    misfit[i] = parts.input_set[i] * misfit[i] - data[i];
  }
  const auto backprojected_norm = [&](const std::vector<double>& measurements) {
    double squares = 0;
    for (const double value : kept_on(parts.support, parts.adjoint(measurements))) {
      squares += value * value;
    }
    return std::sqrt(squares);
  };
  const double residual = backprojected_norm(misfit) / backprojected_norm(data);
  return {kId, kStatement,
          residual <= parts.tolerance ? ConditionVerdict::holds : ConditionVerdict::approximate,
          fmt::format("residual {:.2g}", residual)};
}

CoverageFacts coverage_facts(const Action& group, const Mask& supervision) {
  constexpr std::size_t kMostListed = 10000;
  constexpr double kFloatRounding = 2e-7;  // weights are often stored as float32
  const std::vector<double> counts = coverage(group, supervision);
  const FrameBounds bounds = frame_bounds(counts);
  CoverageFacts facts{.group_order = group.order(),
                      .histogram = coverage_histogram(counts),
                      .tight = bounds.is_tight_within(kFloatRounding),
                      .lower = bounds.lower,
                      .upper = bounds.upper,
                      .uncovered_count = bounds.uncovered,
                      .stability_constant = stability_constant(group, bounds)};
  for (std::size_t i = 0; i < counts.size() && facts.uncovered_entries.size() < kMostListed; ++i) {
    if (counts[i] == 0) facts.uncovered_entries.push_back(i);
  }
  return facts;
}

// An entry counts as neglected if its errors weigh this much less than another's. Without weights
// none does, since a group has at most 4096 elements.
constexpr double kNegligibleCoverage = 1e-4;

std::string as_share(std::size_t part, std::size_t whole) {
  return fmt::format("{} of {} measurements ({:.3g}%)", part, whole, 100.0 * part / whole);
}

// It fails only if most entries go unsupervised. The paper's sector leaves out two views, which is
// half of them at worst.
Condition coverage_condition(const Action& group, const Mask& supervision,
                             const CoverageFacts& facts, const ArrayLayout& layout) {
  Condition result{"coverage", "The copies of S cover evenly",
                   facts.tight ? ConditionVerdict::holds : ConditionVerdict::approximate,
                   fmt::format("from {:.6g} to {:.6g}, {} of {} uncovered, L/c1 = {:.6g}",
                               facts.lower, facts.upper, facts.uncovered_count, supervision.size(),
                               facts.stability_constant)};
  if (facts.tight) return result;
  result.witness = diagnose_tight_coverage(group, supervision, layout).check.witness;
  result.advice = "elipps mask --setup FILE --weighted designs an exact mask.";
  const std::size_t neglected = std::ranges::count_if(coverage(group, supervision), [&](double n) {
    return n <= kNegligibleCoverage * facts.upper;
  });
  if (2 * neglected <= supervision.size()) return result;
  result.verdict = ConditionVerdict::failed;
  result.advice = fmt::format(
      "The copies of S leave {} uncovered{}, so the theorem says next to nothing. {}",
      as_share(neglected, supervision.size()),
      neglected > facts.uncovered_count ? ", or so faint that the stability constant is enormous"
                                        : "",
      *result.advice);
  return result;
}

// Why a theorem that applies says little, or is not about the problem that was meant.
std::vector<std::string> caveats_of(const Symmetry& group, const SetupParts& parts,
                                    const SetupOrigin& origin, const MapLayout& layout,
                                    const CoverageFacts& facts) {
  std::vector<std::string> caveats;
  if (moves_nothing(group.measurements)) {
    caveats.emplace_back(
        "The group is trivial on the measurements, so nothing is learnt outside S.");
  } else if (std::ranges::count(parts.supervision, 0) == 0) {
    caveats.emplace_back("S is full: it has every measurement, so the group saves none.");
  }
  if (3 * facts.uncovered_count > parts.supervision.size()) {
    caveats.emplace_back("Over a third of the measurements are uncovered.");
  }
  if (!facts.tight &&
      (facts.lower <= kNegligibleCoverage * facts.upper || facts.stability_constant > 1e6)) {
    caveats.push_back(fmt::format(
        "The stability constant is enormous, {:.3g}, so the bound on the error says next to "
        "nothing: raise the smallest weights.",
        facts.stability_constant));
  }
  caveats.push_back(with_tolerance_judged({{0, parts.tolerance}}).check.caveat);
  if (origin.expects_centred_k_space) {
    if (is_uncentred_fourier(parts.forward, layout)) {
      caveats.emplace_back(
          "A does not centre k-space, so I misses the low frequencies: fftshift is missing.");
    }
    if (parts.initial && origin.cgls_steps == 0) {
      caveats.push_back(fourier_mismatch(parts.forward, parts.initial, "B", layout));
    }
  }
  std::erase(caveats, "");
  return caveats;
}

struct InitialFindings {
  bool intertwines = false;
  bool is_least_squares = false;
};

void name_the_theorem(const Mask& supervision, const InitialFindings& initial,
                      const std::vector<std::string>& caveats, CheckReport& report) {
  const bool weighted = std::any_of(supervision.begin(), supervision.end(),
                                    [](double weight) { return weight != 0 && weight != 1; });
  const bool tight = report.coverage->tight;
  report.theorem = !tight ? "thm:stability" : weighted ? "rem:weights" : "thm:main";
  std::string& text = report.conclusion;
  text = fmt::format(
      "{} applies: masked training of an equivariant map identifies E[AX | Y_I] on {} entries.",
      theorem_title(*report.theorem),
      report.coverage->uncovered_count == 0 ? "all" : "the covered");
  if (const std::size_t left = report.coverage->uncovered_count; left > 0) {
    text +=
        fmt::format(" It says nothing about the uncovered {}.", as_share(left, supervision.size()));
  }
  if (initial.intertwines) {
    text += fmt::format(" By {}, A f B is such a map.", number_in_paper("thm:Xnet"));
  }
  if (initial.is_least_squares && tight) {
    text += fmt::format(" With white Gaussian input noise, {} says that this form loses nothing.",
                        number_in_paper("cor:elipps"));
  }
  if (!caveats.empty()) {
    const std::string all = fmt::format("{}", fmt::join(caveats, " "));
    text += " " + all;
    report.conditions.push_back({.id = "informative",
                                 .statement = "The result is informative",
                                 .verdict = ConditionVerdict::approximate,
                                 .evidence = "see the conclusion",
                                 .witness = all});
  }
  text +=
      " Not checked: that your images and noise are invariant in distribution, and your targets "
      "unbiased and independent of the inputs; elipps check PAIRS tests these on your data.";
}

}  // namespace

Check check_joint_closure(const Symmetry& family) {
  const auto offset = static_cast<std::int32_t>(family.images.dimension());
  std::vector<SignedPermutation> elements;
  std::vector<std::string> names;
  for (std::size_t l = 0; l < family.images.order(); ++l) {
    std::vector<std::int32_t> sources = family.images[l].sources();
    std::vector<std::int8_t> signs = family.images[l].signs();
    const SignedPermutation& on_data = family.measurements[l];
    for (const std::int32_t source : on_data.sources()) sources.push_back(offset + source);
    signs.insert(signs.end(), on_data.signs().begin(), on_data.signs().end());
    elements.emplace_back(std::move(sources), std::move(signs));
    names.push_back(family.images.name(l));
  }
  return check_closure(Action(std::move(elements), std::move(names)));
}

CoverageHistogram coverage_histogram(std::span<const double> coverage) {
  std::map<double, std::size_t> by_value;
  for (const double count : coverage) ++by_value[count];
  CoverageHistogram histogram;
  for (const auto& [count, entries] : by_value) {
    // Measured weights can give every entry its own value.
    const std::string key = fmt::format("{:.{}g}", count, by_value.size() > 1000 ? 2 : 6);
    if (histogram.empty() || histogram.back().first != key) histogram.emplace_back(key, 0);
    histogram.back().second += entries;
  }
  return histogram;
}

CheckReport check_setup(const Symmetry& group, const SetupParts& parts, const SetupOrigin& origin) {
  const Check closure = origin.closure ? *origin.closure : check_joint_closure(group);
  CheckReport report{{judged("closure", "The maps form a finite group on both domains", closure,
                             origin.closure_advice)}};
  std::vector<Condition>& conditions = report.conditions;
  if (closure) conditions[0].evidence = fmt::format("{} elements", group.images.order());
  InitialFindings initial;
  const MapLayout layout = forward_layout(group, parts, origin);
  if (origin.has_group || origin.generators != nullptr) {
    const Symmetry& tested = origin.generators != nullptr ? *origin.generators : group;
    conditions.push_back(forward_condition(tested, parts, origin, layout));
    // No condition of the paper, so it is listed only where it spoils the gradients and CGLS.
    if (parts.adjoint && !origin.adjoint_is_exact) {
      const auto [check, cause] =
          diagnose_adjoint(parts.forward, parts.adjoint, group.images.dimension(),
                           {.tolerance = parts.tolerance}, layout);
      if (!check) {
        conditions.push_back(judged(
            "adjoint", "The adjoint is that of A", check,
            cause.empty() ? "Correct it, or leave it out if you do not train with it." : cause));
      }
    }
    conditions.push_back(
        judged("input_set_invariant", "P_I T = T P_I",
               diagnose_invariant_set(tested.measurements, parts.input_set, layout.output).check,
               origin.input_set_advice));
    if (std::ranges::count(parts.input_set, 0) == 0) conditions.back().evidence = "I is everything";
    const bool restricts = std::count(parts.support.begin(), parts.support.end(), 0) > 0;
    if (restricts && !origin.group_keeps_support) {
      conditions.push_back(
          judged("support_invariant", "The group keeps the support",
                 diagnose_invariant_set(tested.images, parts.support, layout.input).check,
                 "Put whole orbits into \"support\", or use a subgroup."));
    }
    const bool parts_hold = std::none_of(conditions.begin() + 1, conditions.end(), fails);
    initial.intertwines = holds(
        conditions.emplace_back(initial_condition(tested, parts, origin, layout, parts_hold)));
    initial.is_least_squares =
        holds(conditions.emplace_back(least_squares_condition(group, parts)));
  }
  if (origin.has_group && is_trivial(group)) {
    for (Condition& condition : conditions) {
      if (holds(condition) && condition.id != "least_squares") {
        condition.evidence = "trivially, since the group moves nothing";
      }
    }
  }
  if (origin.has_group) {
    report.coverage = coverage_facts(group.measurements, parts.supervision);
    conditions.push_back(
        coverage_condition(group.measurements, parts.supervision, *report.coverage, layout.output));
    // The products that are missing may yet cover the rest.
    if (!closure && fails(conditions.back()))
      conditions.back().verdict = ConditionVerdict::approximate;
  }
  if (!report.coverage || std::ranges::any_of(conditions, fails)) {
    report.conclusion = kNoTheorem;
    return report;
  }
  name_the_theorem(parts.supervision, initial,
                   caveats_of(group, parts, origin, layout, *report.coverage), report);
  return report;
}

void require_fitting_parts(const Symmetry& group, const SetupParts& parts) {
  if (!parts.forward) throw InputError("a set-up needs a forward operator");
  if (group.images.order() != group.measurements.order()) {
    throw InputError("the two actions differ in order");
  }
  require_mask("the input set", parts.input_set, group.measurements.dimension());
  if (!parts.support.empty()) require_mask("the support", parts.support, group.images.dimension());
}

CheckReport check_setup(const Symmetry& group, const SetupParts& parts) {
  require_fitting_parts(group, parts);
  require_mask("the supervision mask", parts.supervision, group.measurements.dimension());
  CheckReport report =
      check_setup(group, parts, {.closure_advice = "generate_group adds the missing products."});
  if (report.theorem) return report;
  if (const auto remedy = subgroup_remedy(group, parts)) report.remedies.push_back(*remedy);
  return report;
}

std::string theorem_title(const std::string& label) {
  if (label != "rem:weights") return number_in_paper(label);
  return fmt::format("{}, weighted as in {},", number_in_paper("thm:main"), number_in_paper(label));
}

std::string failures_of(const CheckReport& report) {
  std::string text;
  for (const Condition& one : report.conditions) {
    if (!fails(one)) continue;
    text += fmt::format("\n  \"{}\" fails: {}. {}", one.statement,
                        one.witness.value_or(one.evidence), one.advice.value_or(""));
  }
  return text;
}

std::ostream& operator<<(std::ostream& stream, const CheckReport& report) {
  stream << report.conclusion << failures_of(report);
  for (const Remedy& remedy : report.remedies) stream << '\n' << remedy.text;
  return stream;
}

}  // namespace elipps

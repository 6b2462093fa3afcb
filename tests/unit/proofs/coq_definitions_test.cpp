// Coq evaluates the definitions that its theorems speak of, and the C++ must give the same values.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "elipps/core/symmetry/coverage.h"
#include "elipps/core/tomography/d4.h"
#include "elipps/core/tomography/fan/sampling.h"
#include "elipps/properties/oracles/finite_space.h"
#include "elipps/properties/oracles/small_groups.h"

namespace elipps::claims {
namespace {

namespace fs = std::filesystem;
using Numbers = std::vector<double>;

// Coq is exact, and the C++ rounds a few hundred operations on numbers below 1e4.
constexpr double kRounding = 1e-9;

bool agree(const Numbers& a, const Numbers& b) {
  return std::ranges::equal(a, b, [](double x, double y) { return std::abs(x - y) <= kRounding; });
}

// `term` is a list in Coq. `mistaken` is what a plausible misreading would give instead.
struct Question {
  std::string subject;
  std::string term;
  Numbers expected;
  Numbers mistaken;
};

class CoqDefinitions : public testing::Test {
 protected:
  CoqDefinitions() { fs::create_directories(folder_); }
  ~CoqDefinitions() override { fs::remove_all(folder_); }

  void SetUp() override {
    if (!succeeds("command -v coqc")) GTEST_SKIP() << "coqc is not installed";
  }

  bool compiles(const std::string& file) {
    const fs::path source = fs::path(ELIPPS_SOURCE_DIR) / "properties/proofs/coq" / file;
    if (!fs::exists(folder_ / file)) fs::copy_file(source, folder_ / file);
    return succeeds("coqc -Q . Elipps " + file);
  }

  // The preamble defines `show`, which makes (sign, numerator, denominator) of each entry.
  void expect_answers(const std::string& preamble, const std::vector<Question>& questions) {
    std::string script = preamble + "Set Printing Depth 1000000.\n";
    for (const Question& question : questions) {
      script += fmt::format("Eval vm_compute in show ({}).\n", question.term);
    }
    std::ofstream(folder_ / "Cases.v") << script;
    ASSERT_TRUE(compiles("Cases.v")) << output;

    std::istringstream answers(output.substr(output.find('=') + 1));
    std::map<std::string, int> mistakes_noticed;
    for (const Question& question : questions) {
      std::string answer;
      ASSERT_TRUE(std::getline(answers, answer, '=')) << "no answer for " << question.term;
      const Numbers found = fractions_in(answer);
      EXPECT_PRED2(agree, found, question.expected) << question.subject << ": " << question.term;
      mistakes_noticed[question.subject] += !agree(found, question.mistaken);
    }
    for (const auto& [subject, noticed] : mistakes_noticed) {
      EXPECT_GT(noticed, 0) << "the cases cannot tell " << subject << " from its misreading";
    }
  }

  std::string output;

 private:
  static Numbers fractions_in(std::string text) {
    std::ranges::replace_if(
        text, [](char letter) { return letter < '0' || letter > '9'; }, ' ');
    std::istringstream numbers(text);
    Numbers fractions;
    for (double negative = 0, above = 0, below = 0; numbers >> negative >> above >> below;) {
      fractions.push_back((negative == 1 ? -above : above) / below);
    }
    return fractions;
  }

  bool succeeds(const std::string& command) {
    const fs::path before = fs::current_path();
    fs::current_path(folder_);
    const int status = std::system((command + " >output.txt 2>&1").c_str());
    fs::current_path(before);
    output = (std::ostringstream() << std::ifstream(folder_ / "output.txt").rdbuf()).str();
    return status == 0;
  }

  fs::path folder_ = fs::temp_directory_path() / ("elipps-coq-" + std::to_string(getpid()));
};

// Entries of −1, 0 and 1 keep the numbers small, which MathComp counts in unary.
Matrix small_matrix(Eigen::Index rows, Eigen::Index columns, Random& random) {
  Matrix matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = static_cast<double>(random.below(3)) - 1;
  return matrix;
}

Vector proper_subset(Eigen::Index size, Random& random) {
  Vector set = Vector::Zero(size);
  const std::vector<std::size_t> order = random.permutation(size);
  for (std::size_t taken = 1 + random.below(size - 1); taken > 0; --taken) set[order[taken]] = 1;
  return set;
}

std::string in_coq(const Vector& integers) {
  std::vector<std::string> entries;
  for (const double entry : integers) {
    entries.push_back(fmt::format("{}{}%:R", entry < -0.5 ? "- " : "", std::abs(lround(entry))));
  }
  return fmt::format("([:: {}] : seq rat)", fmt::join(entries, "; "));
}

std::string in_coq(const Matrix& integers);

template <class Item>
std::string in_coq(const std::vector<Item>& items) {
  std::vector<std::string> texts(items.size());
  std::ranges::transform(items, texts.begin(), [](const Item& item) { return in_coq(item); });
  return fmt::format("[:: {}]", fmt::join(texts, "; "));
}

std::string in_coq(const Matrix& integers) {
  Variable rows;
  for (const auto row : integers.rowwise()) rows.push_back(row.transpose());
  return in_coq(rows);
}

Numbers flat(const Variable& variable) {
  Numbers numbers;
  for (const Vector& value : variable) numbers.insert(numbers.end(), value.begin(), value.end());
  return numbers;
}

Numbers by_rows(const Matrix& matrix) { return as_values(matrix.transpose().reshaped()); }

// x ↦ (F x)² + G x + 1, entry by entry: nonlinear, and with no symmetry.
struct Quadratic {
  Quadratic(Eigen::Index size, Random& random)
      : squared(small_matrix(size, size, random)), linear(small_matrix(size, size, random)) {}
  Vector operator()(const Vector& x) const {
    return (squared * x).array().square() + (linear * x).array() + 1;
  }
  std::string text() const {
    return fmt::format("(quadratic {} {} {})", linear.rows(), in_coq(squared), in_coq(linear));
  }

  Matrix squared, linear;
};

constexpr const char* kRationals = R"(
Require Import BinNat.
From Elipps Require Import Definitions Twins.
From mathcomp Require Import ssrint rat.
Definition show (values : seq rat) :=
  [seq (nat_of_bool (x < 0), bin_of_nat `|numq x|, bin_of_nat `|denq x|) | x <- values].
Definition quadratic n F G (x : seq rat) :=
  mkseq (fun i => (apply' n F x)`_i ^+ 2 + (apply' n G x)`_i + 1) n.
Definition member (indicator : seq rat) i := indicator`_i == 1.
)";

// No hypothesis of the paper is imposed: the definitions must agree without them.
void ask_about_a_space(Eigen::Index size, Random& random, std::vector<Question>& questions) {
  const Quadratic forward(size, random);
  const Quadratic prediction(size, random);
  const Vector supervised = proper_subset(size, random);
  Space space{{}, {}, {}, proper_subset(size, random), diagonal(supervised), {}};
  const Matrix inputs = diagonal(space.input_set) * small_matrix(size, 3, random);
  Vector odds(7);
  Variable input_noise;
  Variable target_noise;
  for (double& weight : odds) {
    weight = 1 + static_cast<double>(random.below(3));
    const Vector image = small_matrix(size, 1, random);
    const Vector clean = forward(image);
    const Vector input = inputs.col(random.below(3));
    input_noise.push_back(input - space.input_set.cwiseProduct(clean));
    target_noise.push_back(space.weights * small_matrix(size, 1, random));
    space.outcomes.push_back({weight, image, clean, input, clean + target_noise.back()});
  }
  space.normalize();
  const std::string table = fmt::format(
      "(Table {} (member {}) (member {}) (fun=> [::]) (fun w => {}`_w / {}%:R) (nth [::] {}) "
      "(nth [::] {}) (nth [::] {}))",
      forward.text(), in_coq(space.input_set), in_coq(supervised), in_coq(odds), odds.sum(),
      in_coq(space[&Outcome::image]), in_coq(input_noise), in_coq(target_noise));

  questions.push_back(
      {"the conditional expectation",
       fmt::format("flatten (mkseq (Z' {0} {0} {1} {2}) {1})", size, odds.size(), table),
       flat(space.regression()), flat(space[&Outcome::clean])});
  const Variable predicted = mapped(space[&Outcome::input], VectorMap(prediction));
  questions.push_back({"the masked risk",
                       fmt::format("[:: masked_risk' {0} {0} {1} {2} {3}]", size, odds.size(),
                                   table, prediction.text()),
                       {space.masked_risk(predicted)},
                       {space.distance(predicted, space[&Outcome::clean], space.weights)}});
}

void ask_about_a_group(const Family& group, Random& random, std::vector<Question>& questions) {
  const Eigen::Index size = group[0].rows();
  Family inverses;
  Family transposes;
  for (const Matrix& element : group) {
    inverses.push_back(pseudoinverse(element));
    transposes.push_back(element.transpose());
  }
  const std::string family = fmt::format("{} {} (nth [::] {})", group.size(), size, in_coq(group));
  const Vector mask = proper_subset(size, random);
  const std::string frame = fmt::format("frame_operator' {} (member {})", family, in_coq(mask));
  questions.push_back({"the frame operator", fmt::format("flatten ({})", frame),
                       by_rows(frame_operator(group, diagonal(mask))),
                       by_rows(frame_operator(transposes, diagonal(mask)))});
  if (std::ranges::all_of(group, [](const Matrix& element) { return element.isUnitary(); })) {
    questions.push_back({"the coverage",
                         fmt::format("let F := {} in mkseq (fun i => entry F i i) {}", frame, size),
                         coverage(action_of(group), as_values(mask)), as_values(mask)});
  }

  const Quadratic network(size, random);
  const Vector point = small_matrix(size, 1, random);
  questions.push_back(
      {"the group average",
       fmt::format("if inverses' {0} {1} then symmetrize' {0} {1} {2} {3} else [::]", family,
                   fmt::format("(nth [::] {})", in_coq(inverses)), network.text(), in_coq(point)),
       as_values(group_average(network, group, group)(point)),
       as_values(group_average(network, group, inverses)(point))});
}

TEST_F(CoqDefinitions, AgreeWithTheOraclesOnRationalCases) {
  const bool ready = compiles("Definitions.v") && compiles("Twins.v");
  if (!ready && output.find("Cannot find a physical path") != std::string::npos) {
    GTEST_SKIP() << "MathComp is not installed: " << output;
  }
  ASSERT_TRUE(ready) << output;

  const Matrix cycle{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}};
  const Matrix exchange{{0, 1, 0}, {1, 0, 0}, {0, 0, 1}};
  const Matrix turn{{0, -1, 0}, {1, 0, 0}, {0, 0, 1}};
  const Matrix skewed_turn{{1, -1}, {1, 0}};  // of order 6, and not orthogonal
  Random random(0, "Coq cases");
  std::vector<Question> questions;
  for (const Family& generators : std::vector<Family>{
           {exchange}, {cycle}, {turn}, {cycle, exchange}, {turn, exchange}, {skewed_turn}}) {
    ask_about_a_group(closure_of(generators), random, questions);
  }
  for (const int size : {2, 2, 3, 3, 4, 4}) ask_about_a_space(size, random, questions);
  expect_answers(kRationals, questions);
}

constexpr const char* kNaturals = R"(
Require Import BinNat List. Import ListNotations.
From Elipps Require Import Counts.
Definition show := map (fun n => (0, N.of_nat n, 1)).
Definition grid views bins (coverage : nat -> nat -> nat) :=
  flat_map (fun view => map (coverage view) (seq 0 bins)) (seq 0 views).
)";

// Of the entries with coverage 0, 1, …, 8.
Numbers histogram(const Numbers& coverage) {
  Numbers counts(9);
  for (const double copies : coverage) ++counts.at(std::lround(copies));
  return counts;
}

void ask_about_a_scan(int views, int bins, bool shifted, std::vector<Question>& questions) {
  const auto ask = [&](const std::string& beam, const Action& action, const Mask& mask,
                       const std::string& classes, const std::string& formula) {
    const Numbers covered = coverage(action, mask);
    questions.push_back({"the counts of the " + beam, fmt::format("map ({}) (seq 0 9)", formula),
                         histogram(covered), histogram(mask)});
    if (covered.size() > 100) return;
    questions.push_back({"the classes of the " + beam,
                         fmt::format("grid {} {} ({})", views, bins, classes), covered, mask});
  };
  const double offset = shifted ? 0.5 : 0;
  const Geometry parallel{.angles = views, .bins = bins, .angle_offset = offset};
  const std::string sizes = fmt::format("{} {} {}", views, bins, shifted);
  ask("parallel beam", d4_on_sinograms(parallel), supervision_mask(parallel),
      "parallel_coverage " + sizes, "parallel_formula " + sizes);
  if (views % 4 != 0) return;
  fan::Geometry fan_beam = fan::default_geometry(8, views);
  fan_beam.bins = bins;
  fan_beam.angle_offset = offset;
  ask("fan beam", fan::d4_on_sinograms(fan_beam), fan::supervision_mask(fan_beam),
      fmt::format("fan_coverage {}", bins), fmt::format("fan_formula {} {}", views, bins));
}

TEST_F(CoqDefinitions, AgreeWithTheCoverageOfTheMasks) {
  ASSERT_TRUE(compiles("Counts.v")) << output;
  std::vector<Question> questions;
  for (const bool shifted : {false, true}) {
    for (int views = 2; views <= 16; views += 2) {
      for (int bins = 1; bins <= 5; ++bins) ask_about_a_scan(views, bins, shifted, questions);
    }
    for (const int bins : {361, 362}) ask_about_a_scan(128, bins, shifted, questions);
  }
  expect_answers(kNaturals, questions);
}

}  // namespace
}  // namespace elipps::claims

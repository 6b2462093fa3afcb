// Total variation: `steps` steps of FISTA (Beck and Teboulle 2009) towards the minimum of
//   ½ Σ_I w (Ax − y)² + weight · Σ_pixels √(smoothing² + ½ Σ_neighbours (x − x')²)
// over the images x on the support, and over x ≥ 0 if `nonnegative` is 1. The w are the readings'
// inverse variances if `photons` and `attenuation` give a dose, and 1 otherwise.
//
// The number of steps is fixed, since a rule for stopping could break the symmetry by rounding.
#include <numeric>

#include "elipps/core/call_trace.h"
#include "elipps/core/inspection/views.h"
#include "elipps/core/methods/search.h"
#include "elipps/core/methods/starts/pixel_grid.h"
#include "elipps/core/methods/starts/variation_kernel.h"
#include "elipps/core/random.h"

namespace elipps {
namespace {

// The smoothing starts so many times larger, which allows longer steps, and falls to its own value
// over this share of the steps.
constexpr double kFirstSmoothing = 30;
constexpr double kFallingShare = 0.6;

double inner_product_of(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

std::optional<Dose> dose_in(const StartParameters& parameters) {
  if (!parameters.contains("photons")) return std::nullopt;
  return Dose{parameters.at("photons"), parameters.at("attenuation")};
}

class TotalVariation {
 public:
  explicit TotalVariation(const Model& model)
      : problem_(model.problem),
        measure_(*problem_),
        grid_(*problem_),
        initial_(kInitialImage.prepare(model)),
        weight_(model.parameters.at("weight")),
        smoothing_(model.parameters.at("smoothing")),
        steps_(static_cast<int>(model.parameters.at("steps"))),
        lowest_(model.parameters.at("nonnegative") != 0 ? 0 : -HUGE_VALF),
        support_(problem_->support.begin(), problem_->support.end()),
        squared_norm_(squared_norm_of_forward()),
        dose_(dose_in(model.parameters)) {}

  // It works on x / smoothing, and on the objective divided by weight · smoothing.
  // @paper cor:subclass
  Image operator()(const Input& input, double scale) const {
    note_call();
    const Data data = data_of(input);
    const double stiffness = smoothing_ / weight_;
    const double curvature_of_data = stiffness * squared_norm_ * std::ranges::max(data.weights);
    std::vector<float> image(support_.size());
    for (std::size_t i = 0; i < image.size(); ++i) {
      image[i] =
          support_[i] * std::max(lowest_, static_cast<float>(data.first_image[i] / smoothing_));
    }
    std::vector<float> targets;
    std::vector<float> weights;
    for (std::size_t i = 0; i < data.readings.size(); ++i) {
      targets.push_back(static_cast<float>(data.readings[i] / smoothing_));
      weights.push_back(static_cast<float>(stiffness * data.weights[i]));
    }
    std::vector<float> ahead = image;
    double pace = 1;
    for (int step = 0; step < steps_; ++step) {
      const double epsilon =
          std::pow(kFirstSmoothing, std::max(0.0, 1 - step / (kFallingShare * steps_)));
      const auto step_size =
          static_cast<float>(1 / (PixelGrid::kCurvature / epsilon + curvature_of_data));
      std::vector<float> misfit = measure_.forward(ahead);
      for (std::size_t i = 0; i < misfit.size(); ++i)
        misfit[i] = weights[i] * (misfit[i] - targets[i]);
      const std::vector<float> of_data = measure_.adjoint(misfit);
      const std::vector<float> of_variation =
          grid_.variation_gradient(ahead, static_cast<float>(epsilon));
      const double next_pace = (1 + std::sqrt(1 + 4 * pace * pace)) / 2;
      const auto momentum = static_cast<float>((pace - 1) / next_pace);
      pace = next_pace;
      take_step({of_data, of_variation, support_, step_size, lowest_, momentum}, image.data(),
                ahead.data());
    }
    Image result{problem_->image, {image.begin(), image.end()}};
    for (double& value : result.values) value *= smoothing_ / scale;
    return result;
  }

  // The root mean square of the data term's gradient at the first image. The variation's own is
  // about the weight, and at the minimum the two balance.
  double pull_of_data(const Input& input) const {
    const Data data = data_of(input);
    std::vector<double> misfit = measure_.forward(data.first_image);
    for (std::size_t i = 0; i < misfit.size(); ++i)
      misfit[i] = data.weights[i] * (misfit[i] - data.readings[i]);
    const std::vector<double> pull = on_support(measure_.adjoint(misfit));
    return std::sqrt(inner_product_of(pull, pull) /
                     inner_product_of(problem_->support, problem_->support));
  }

 private:
  struct Data {
    std::vector<double> readings;  // on I, like the weights
    std::vector<double> weights;
    std::vector<double> first_image;
  };

  std::vector<double> on_support(std::vector<double> image) const {
    for (std::size_t i = 0; i < image.size(); ++i) image[i] *= problem_->support[i];
    return image;
  }

  // The first image is B y, blurred, and scaled to fit y, since B may leave gaps or be an adjoint.
  Data data_of(const Input& input) const {
    constexpr double kFirstBlur = 2;
    Data data{.first_image = grid_.blurred(initial_(input, 1).values, kFirstBlur)};
    const std::vector<double> all = input.readings();
    for (const std::size_t entry : measure_.entries) {
      data.readings.push_back(all[entry]);
      data.weights.push_back(dose_ ? dose_->inverse_variance(all[entry]) : 1);
    }
    const std::vector<double> again = measure_.forward(data.first_image);
    const double squares = inner_product_of(again, again);
    const double gain = squares > 0 ? inner_product_of(again, data.readings) / squares : 0;
    for (double& value : data.first_image) value *= gain;
    return data;
  }

  // ‖A_I‖² on the support, by power iteration. That approaches it from below, hence the margin.
  double squared_norm_of_forward() const {
    constexpr int kIterations = 15;
    constexpr double kMargin = 1.1;
    Random random(0, "power iteration");
    std::vector<double> image(support_.size());
    for (double& value : image) value = random.uniform();
    double growth = 1;
    for (int iteration = 0; iteration <= kIterations; ++iteration) {
      image = on_support(iteration == 0 ? image : measure_.adjoint(measure_.forward(image)));
      growth = std::sqrt(inner_product_of(image, image));
      if (growth == 0) throw InputError("the input set measures nothing of the image");
      for (double& value : image) value /= growth;
    }
    return kMargin * growth;
  }

  std::shared_ptr<const Problem> problem_;
  InputOperator measure_;
  PixelGrid grid_;
  StartMap initial_;
  double weight_;
  double smoothing_;
  int steps_;
  float lowest_;
  std::vector<float> support_;
  double squared_norm_;
  std::optional<Dose> dose_;
};

// A bound would break the symmetry of a group that changes signs.
bool may_be_nonnegative(const Problem& problem) {
  return problem.image.channels == 1 &&
         std::ranges::all_of(problem.group.images, [](const SignedPermutation& element) {
           return std::ranges::min(element.signs()) > 0;
         });
}

// `smoothing_share` is of an image's largest value. A smaller one needs more steps.
StartParameters choose_variation(const Search& search, double smoothing_share, int steps,
                                 const StartParameters& others = {}) {
  Model model = search.model();
  StartParameters& guess =
      model.parameters = {{"weight", 1},
                          {"smoothing", smoothing_share * search.typical_value()},
                          {"steps", steps},
                          {"nonnegative", 0}};
  guess.insert(others.begin(), others.end());
  if (const auto& dose = search.dose())
    guess.insert({{"photons", dose->photons}, {"attenuation", dose->attenuation}});
  const TotalVariation variation(model);
  std::vector<double> pulls;
  for (const Pair& pair : search.sample()) pulls.push_back(variation.pull_of_data(pair.input));
  if (const double pull = series_median(pulls); pull > 0) guess["weight"] = pull;

  // Most images have no negative values, so chance alone must not drop the bound.
  constexpr double kClearlyWorse = 1.05;
  StartParameters bounded = guess;
  bounded["nonnegative"] = 1;
  if (may_be_nonnegative(*model.problem) &&
      search.loss_at(bounded) <= kClearlyWorse * search.loss_at(guess))
    guess = bounded;
  return search.minimized(guess, "weight");
}

StartMap prepare_variation(const Model& model) { return TotalVariation(model); }

StartMap prepare_variation_with_initial(const Model& model) {
  return [variation = TotalVariation(model), initial = kInitialImage.prepare(model),
          share = model.parameters.at("initial_share")](const Input& input, double scale) {
    Image both = variation(input, scale);
    const std::vector<double> second = initial(input, scale / share).values;
    both.values.insert(both.values.end(), second.begin(), second.end());
    both.shape.channels *= 2;
    return both;
  };
}

// The third image is B of what total variation leaves unexplained, with each reading weighted by
// the share of photons that its ray lets through. A network cannot compute that from two images.
StartMap prepare_variation_with_misfit(const Model& model) {
  return [first_two = prepare_variation_with_initial(model), initial = kInitialImage.prepare(model),
          problem = model.problem, dose = dose_in(model.parameters),
          share = model.parameters.at("initial_share")](const Input& input, double scale) {
    Image all = first_two(input, scale);
    const std::vector<double> again =
        problem->forward(std::span(all.values).first(problem->image.values()));
    std::vector<double> misfit = input.readings();
    for (std::size_t i = 0; i < misfit.size(); ++i) {
      const double fitted = scale * again[i];
      const double weight =
          dose ? dose->inverse_variance(fitted) / dose->inverse_variance(0) : share;
      misfit[i] = problem->input_set[i] * weight * (misfit[i] - fitted);
    }
    const std::vector<double> third = initial({std::move(misfit)}, scale).values;
    all.values.insert(all.values.end(), third.begin(), third.end());
    all.shape.channels += problem->image.channels;
    return all;
  };
}

StartParameters choose_as_result(const Search& search) {
  return choose_variation(search, 0.001, 300);
}

// It is computed for every training pair, and the network makes up for a rougher solution. It is
// smoother than the best alone, since the network can add detail, but keeps any streak that the
// loss does not see. The noise of B y would swamp the first layer at its full size.
StartParameters choose_for_network(const Search& search) {
  StartParameters parameters = choose_variation(search, 0.003, 80, {{"initial_share", 0.3}});
  parameters["weight"] *= 1.5;
  return parameters;
}

}  // namespace

const Start kTotalVariation{"total_variation", prepare_variation, choose_as_result, 1,
                            /*costly=*/true};
const Start kTotalVariationWithInitial{"total_variation_with_initial",
                                       prepare_variation_with_initial, choose_for_network, 2,
                                       /*costly=*/true};
const Start kTotalVariationWithMisfit{"total_variation_with_misfit", prepare_variation_with_misfit,
                                      choose_for_network, 3, /*costly=*/true};

}  // namespace elipps

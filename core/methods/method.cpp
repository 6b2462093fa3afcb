#include "elipps/core/methods/method.h"

#include <algorithm>

#include "elipps/core/error.h"

namespace elipps {

std::span<const Method> named_methods() {
  using enum Averaging;
  using enum LearnsFrom;
  static constexpr Method kMethods[] = {
      {"fbp", "{}", &kInitialImage},
      {"naive", "Naive", &kInitialImage, &kUNet, never, supervision},
      {"naive_tta", "Naive + TTA", &kInitialImage, &kUNet, at_test_time, supervision},
      {"elipps", "ELIPPS", &kInitialImage, &kUNet, always, supervision},
      {"supervised", "Supervised", &kInitialImage, &kUNet, never, everything},
      {"supervised_tta", "Supervised + TTA", &kInitialImage, &kUNet, at_test_time, everything},
      {"tuned_fbp", "{} with a window", &kWindowedImage, nullptr, never, supervision},
      {"tv", "Total variation (TV)", &kTotalVariation, nullptr, never, supervision},
      {"splitting", "Splitting", &kInitialImage, &kUNet, always, rest_of_input},
      {"elipps_tv", "ELIPPS on TV", &kTotalVariationWithInitial, &kUNet, always, supervision,
       kPlainLoss, /*corrects_start=*/true, /*prefers_ramp=*/true},
      {"elipps_misfit", "ELIPPS on TV and its misfit", &kTotalVariationWithMisfit, &kUNet, always,
       supervision, kPlainLoss, /*corrects_start=*/true, /*prefers_ramp=*/true,
       /*tried_by_best=*/false},
      {"supervised_misfit", "Supervised on TV and its misfit", &kTotalVariationWithMisfit, &kUNet,
       always, everything, kPlainLoss, /*corrects_start=*/true, /*prefers_ramp=*/true,
       /*tried_by_best=*/false},
  };
  return kMethods;
}

std::vector<Loss> named_losses() {
  std::vector<Loss> losses = {kPlainLoss, kRampLoss};
  for (const Method& method : named_methods()) {
    if (std::ranges::count(losses, method.loss) == 0) losses.push_back(method.loss);
  }
  return losses;
}

const Method& method_named(std::string_view name) {
  std::string names;
  for (const Method& method : named_methods()) {
    if (method.name == name) return method;
    (names += method.name) += ", ";
  }
  throw InputError("the method must be one of " + names + "not \"" + std::string(name) + '"');
}

Method trained_as(const Method& method) {
  for (const Method& other : named_methods()) {
    if (method.averaging == Averaging::at_test_time && other.averaging == Averaging::never &&
        other.start == method.start && other.network == method.network &&
        other.learns_from == method.learns_from) {
      return other.with(method.loss);
    }
  }
  return method;
}

}  // namespace elipps

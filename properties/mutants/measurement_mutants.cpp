#include <algorithm>
#include <cmath>

#include "elipps/properties/mutants/mutant.h"

namespace elipps::claims {

std::vector<Mutant> measurement_mutants() {
  using Code = Implementation;
  using Clean = std::span<const float>;
  return {
      mutant(
          "gaussian-counts", "Counts are truncated normal draws.", &Code::draw_counts,
          [](const auto&, const CountModel& model, double clean, std::size_t size, Random& random) {
            const double mean = model.expected_count(clean);
            std::vector<std::int64_t> counts(size);
            for (std::int64_t& count : counts) {
              count = static_cast<std::int64_t>(mean + std::sqrt(mean) * random.normal());
            }
            return counts;
          }),
      mutant("attenuation-left-out", "The mean count is λ exp(-Ax).", &Code::draw_counts,
             [](const auto& sound, const CountModel& model, double clean, std::size_t size,
                Random& random) { return sound(model, clean / model.attenuation, size, random); }),
      mutant("log-of-zero", "A count of 0 is not clipped.", &Code::line_integral,
             [](const auto&, const CountModel& model, std::int64_t count, LogTransform) {
               return -std::log(static_cast<double>(count) / model.photons) / model.attenuation;
             }),
      mutant("one-added-to-counts", "The logarithm takes N + 1.", &Code::line_integral,
             [](const auto& sound, const CountModel& model, std::int64_t count,
                LogTransform transform) { return sound(model, count + 1, transform); }),
      mutant("bias-without-half", "The approximate bias lacks its factor 1/2.",
             &Code::approximate_bias,
             [](const auto& sound, const CountModel& model, double clean) {
               return 2 * sound(model, clean);
             }),
      mutant("expansion-for-series", "The second-order bias is reported as the exact one.",
             &Code::exact_bias,
             [](const auto&, const CountModel& model, double clean, LogTransform) {
               return model.approximate_log_bias(clean);
             }),
      mutant("shared-noise", "Input and target come from one scan.", &Code::acquire,
             [](const auto& sound, const Acquisition& how, Clean clean, View input, View target,
                Random& random) {
               NoisyPair pair = sound(how, clean, input, target, random);
               pair.target = pair.input;
               return pair;
             }),
      mutant("thinning-keeps-the-dose", "Thinned counts are divided by λ, not λ/2.", &Code::acquire,
             [](const auto& sound, const Acquisition& how, Clean clean, View input, View target,
                Random& random) {
               NoisyPair pair = sound(how, clean, input, target, random);
               for (float& value : pair.target) {
                 if (how.single_scan)
                   value += static_cast<float>(std::log(2) / how.counts.attenuation);
               }
               return pair;
             }),
      mutant("dose-drifts", "The source dims from the first view to the last.", &Code::acquire,
             [](const auto& sound, const Acquisition& how, Clean clean, View input, View target,
                Random& random) {
               std::vector<float> dimmed(clean.begin(), clean.end());
               for (std::size_t i = 0; i < dimmed.size(); ++i)
                 dimmed[i] += 0.1F * i / dimmed.size();
               return sound(how, dimmed, input, target, random);
             }),
      mutant("range-is-the-maximum", "The data range ignores the image's minimum.",
             &Code::value_range,
             [](const auto&, View image) { return *std::max_element(image.begin(), image.end()); }),
      mutant(
          "psnr-range-one", "PSNR always takes the range 1.", &Code::psnr,
          [](const auto& sound, View truth, View image, double) { return sound(truth, image, 1); }),
      mutant("psnr-ten-for-twenty", "PSNR takes 10 log of an amplitude ratio.", &Code::psnr,
             [](const auto& sound, View truth, View image, double range) {
               return sound(truth, image, range) / 2;
             }),
      mutant("ssim-range-two", "SSIM takes the range 2, as for floats in [-1, 1].", &Code::ssim,
             [](const auto& sound, View truth, View image, int columns, double) {
               return sound(truth, image, columns, 2);
             })};
}

}  // namespace elipps::claims

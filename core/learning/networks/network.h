// The image-space network Φ and its Reynolds average f = (1/L) Σ_ℓ S_ℓ⁻¹ ∘ Φ ∘ S_ℓ.
// Φ is a U-Net: two 3×3 convolutions with ReLU a stage, max-pool down, transposed convolution up,
// and a 1×1 output layer.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "elipps/core/learning/tensors.h"
#include "elipps/core/problems/problem.h"

namespace elipps {

enum class OutputForm {
  direct,    // the output layer gives the image
  residual,  // it is added to the input, whose artefacts stay wherever the loss does not see them
  sigmoid,   // it is squashed into (0, 1)
};

// As settings and model files spell them, in the order of the enumeration.
inline constexpr std::array<std::string_view, 3> kOutputForms = {"direct", "residual", "sigmoid"};

enum class Normalization {
  none,
  // After each 3×3 convolution, over up to four groups of channels (Wu and He 2018). Unlike batch
  // normalisation it keeps the examples apart, so chunks and ranks change nothing.
  group,
};

enum class Initialization {
  he,       // He's normal weights; the biases and the output layer start at zero
  icnr,     // the same, with up-sampling that starts free of checkerboards (Aitken et al. 2017)
  pytorch,  // torch.nn's default: weights and biases uniform within ±1/√fan_in
};

struct Architecture {
  static constexpr int kMaxChannels = 2048;  // a checkpoint of more would pass the file limit

  int width = 32;  // channels at full resolution, doubled at each stage
  int depth = 3;   // down-sampling stages
  // The ReLU's slope below zero. At 0, all channels of a narrow layer can die in fast training.
  double leak = 0;
  OutputForm output = OutputForm::direct;
  Initialization initialization = Initialization::he;
  int channels = 1;  // of the images, in and out
  Normalization normalization = Normalization::none;
  bool clamps_input = false;  // to [0, 1]

  // Of one forward pass; a backward pass takes twice as many.
  double floating_point_operations(const ImageShape& image) const;
  void validate() const {
    if (width < 1 || width > kMaxChannels || depth < 0 || depth > 8 ||
        width << depth > kMaxChannels) {
      throw InputError("the network's width times 2^depth must be 1 to " +
                       std::to_string(kMaxChannels) + ", and its depth 0 to 8");
    }
  }
  bool operator==(const Architecture&) const = default;
};

// How the numbers are computed. None of it changes them beyond rounding.
struct Execution {
  std::string device = "cpu";  // or "cuda", "cuda:N"
  int threads = 1;
  bool double_precision = false;
  bool native_kernels = true;  // otherwise ATen operations only, as on CUDA
  int passes_at_once = 8;      // a larger batch is accumulated
};

class UNet;

class Network {
 public:
  Network(const Architecture& architecture, std::uint64_t seed, const Execution& execution = {});
  Network(Network&&) noexcept;
  Network& operator=(Network&&) noexcept;
  ~Network();

  NamedTensors weights() const;
  void set_weights(const NamedTensors& weights);  // throws InputError if they do not fit

  // Φ and f, of one image.
  std::vector<double> apply(std::span<const double> image, const ImageShape& shape) const;
  std::vector<double> apply_symmetrized(std::span<const double> image, const ImageShape& shape,
                                        const Action& group) const;
  // Either of them for a problem, on an image that the network sees divided by `image_scale`.
  std::vector<double> refine(std::vector<double> image, const Problem& problem, bool symmetrized,
                             double image_scale = 1) const;

  UNet& unet() const { return *unet_; }

 private:
  std::unique_ptr<UNet> unet_;
};

std::string libtorch_version();

// Throws InputError, saying why, if this build or machine cannot use the device.
void require_device(const std::string& device);

// Process-wide, so for a program's start: keeps freed activations for reuse in place of faulting
// them in again, and leaves all threading to `Execution::threads`.
void prepare_process_for_training();

}  // namespace elipps

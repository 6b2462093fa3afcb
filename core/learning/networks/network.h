// The image-space network Φ and its Reynolds average f = (1/L) Σ_ℓ S_ℓ⁻¹ ∘ Φ ∘ S_ℓ.
#pragma once

#include "elipps/core/training/context.h"

namespace elipps {

class LayerStack;

class Network {
 public:
  Network(const Architecture& architecture, std::uint64_t seed, const Execution& execution = {});
  Network(Network&&) noexcept;
  Network& operator=(Network&&) noexcept;
  ~Network();

  NamedTensors weights() const;
  void set_weights(const NamedTensors& weights);  // throws InputError if they do not fit

  Image apply(const Image& image) const;                                   // Φ
  Image apply_symmetrized(const Image& image, const Action& group) const;  // f

  LayerStack& stack() const { return *stack_; }

 private:
  std::unique_ptr<LayerStack> stack_;
};

std::string libtorch_version();

// Throws InputError, saying why, if this build or machine cannot use the device. Otherwise it
// configures the device, whose precision is that of the whole process.
void prepare_device(const Execution& execution);
void configure_cudnn(Precision precision);

// Process-wide, so for a program's start: keeps freed activations for reuse in place of faulting
// them in again, and leaves all threading to `Execution::threads`.
void prepare_process_for_training();

}  // namespace elipps

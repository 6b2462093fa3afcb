// The least memory that a network takes on the CPU, from its list of layers. A GPU's own memory is
// not estimated.
#pragma once

#include "elipps/core/training/context.h"

namespace elipps {

// `batch` is the number of examples that this process takes in a step.
double bytes_to_train(const Architecture& network, const ImageShape& image,
                      std::size_t passes_per_example, std::size_t batch,
                      const Execution& execution);

// Throws MemoryShortage, naming the model, if one image is too much.
void require_memory_to_apply(const Model& model, const Execution& execution,
                             const std::string& name);

}  // namespace elipps

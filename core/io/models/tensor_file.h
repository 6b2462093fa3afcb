// Named float32 arrays, and the file that holds them: a PyTorch archive that
// torch.load(weights_only=True) opens as {"metadata": JSON text, "sha256": …, "tensors": {…}}.
#pragma once

#include <filesystem>

#include "elipps/core/methods/model.h"

namespace elipps {

struct TensorFile {
  static constexpr std::uintmax_t kMaxBytes = std::uintmax_t{2} << 30U;
  std::string metadata;
  NamedTensors tensors;
};

std::string encode_tensor_file(const TensorFile& content);

// Throws InputError if the file is not one of ours, or its checksum does not fit.
TensorFile read_tensor_file(const std::filesystem::path& file);

}  // namespace elipps

// model.pt, which docs/formats.md describes.
#pragma once

#include "elipps/core/io/models/tensor_file.h"

namespace elipps {

// Versions 1 and 2 are for parallel beam at unit spacing and no offset. Version 1 is residual.
inline constexpr int kModelVersion = 3;

std::string encode_model(const Model& model);
Model read_model(const std::filesystem::path& file);

}  // namespace elipps

// model.pt, which docs/formats.md describes.
#pragma once

#include "elipps/core/io/models/tensor_file.h"

namespace elipps {

// Versions 1 and 2 are for parallel beam at unit spacing and no offset. Version 1 is residual.
// Version 4 names the start and the network. The U-Net on B is still written as version 3.
inline constexpr int kModelVersion = 4;

// By which a model knows its own training pairs again.
std::string fingerprint_of(const Input& input);

std::string encode_model(const Model& model);

// Its start and its network must be those of one of `methods`.
Model read_model(const std::filesystem::path& file,
                 std::span<const Method> methods = named_methods());

}  // namespace elipps

// A start maps y_I to the image that a method returns, or that its network refines.
// Invariant: it commutes with the group, so Corollary 2.13 covers a network on top of it.
#pragma once

#include <functional>
#include <string_view>

#include "elipps/core/methods/pairs.h"
#include "elipps/core/problems/image.h"

namespace elipps {

struct Model;

// The start of one input, divided by `scale`. Safe to call from any thread.
using StartMap = std::function<Image(const Input& input, double scale)>;

struct Start {
  std::string_view name;
  StartMap (*prepare)(const Model& model);
};

extern const Start kInitialImage;

}  // namespace elipps

// A start maps y_I to the image that a method returns, or that its network refines.
// Invariant: it commutes with the group, so Corollary 2.13 covers a network on top of it.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "elipps/core/methods/pairs.h"
#include "elipps/core/problems/image.h"

namespace elipps {

struct Model;
class Search;

// The start of one input, divided by `scale`. Safe to call from any thread.
using StartMap = std::function<Image(const Input& input, double scale)>;

// The numbers that a start takes, by the names under which models and reports store them.
using StartParameters = std::map<std::string, double>;

struct Start {
  std::string_view name;
  StartMap (*prepare)(const Model& model);
  // Chooses the parameters by the loss on S. Null if the start has none.
  StartParameters (*choose)(const Search& search) = nullptr;
  int images = 1;       // a network sees all as channels; without one, the first is the result
  bool costly = false;  // so that it is computed once for each input, and kept
};

extern const Start kInitialImage;
extern const Start kWindowedImage;
extern const Start kTotalVariation;
extern const Start kTotalVariationWithInitial;
extern const Start kTotalVariationWithMisfit;

}  // namespace elipps

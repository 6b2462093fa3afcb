// How an image is got from y_I. Code asks a method for its parts, and never for its name.
#pragma once

#include <span>

#include "elipps/core/methods/architecture.h"
#include "elipps/core/methods/loss.h"
#include "elipps/core/methods/start.h"

namespace elipps {

// When the network is averaged over the group.
enum class Averaging { never, at_test_time, always };

enum class LearnsFrom {
  nothing,
  supervision,    // y_S
  rest_of_input,  // the part of y_I that it is not shown
  everything,     // complete clean measurements
};

struct Method {
  std::string_view name;   // in options, profiles and reports
  std::string_view title;  // in tables, with {} for the problem's own name for B y
  const Start* start = &kInitialImage;
  const NetworkKind* network = nullptr;
  Averaging averaging = Averaging::never;
  LearnsFrom learns_from = LearnsFrom::nothing;
  Loss loss = kPlainLoss;       // on which the network is trained
  bool corrects_start = false;  // the network's output is added to the start, whatever its settings
  bool prefers_ramp = false;    // where a user names no loss; the rows of a table share theirs
  bool tried_by_best = true;    // each network that `best` tries lengthens it by a training

  bool trains_averaged() const { return averaging == Averaging::always; }
  bool reads_targets() const {
    return learns_from == LearnsFrom::supervision || learns_from == LearnsFrom::everything;
  }
  Method with(Loss other) const {
    Method changed = *this;
    changed.loss = other;
    return changed;
  }
  bool operator==(const Method&) const = default;
};

std::span<const Method> named_methods();
std::vector<Loss> named_losses();

const Method& method_named(std::string_view name);  // throws InputError, with the choices

// The method whose training this one shares, which differs if it only averages at test time.
Method trained_as(const Method& method);

}  // namespace elipps

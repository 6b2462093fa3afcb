#pragma once

#include <stdexcept>

namespace elipps {

// Thrown once a requested stop has been checkpointed.
class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace elipps

#pragma once

#include <stdexcept>

namespace elipps {

// The caller's file, setting or argument cannot be used. The message names it and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace elipps

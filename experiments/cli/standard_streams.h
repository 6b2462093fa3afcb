// A result that cannot be printed is a failed write, like any other.
#pragma once

#include <functional>

namespace elipps::cli {

// Gives the status of `work`, or throws InputError if its output could not be written.
int with_checked_streams(const std::function<int()>& work);

}  // namespace elipps::cli

#pragma once

#include <cstddef>
#include <functional>

namespace elipps {

// The cores that this process may run on.
int available_cores();

// Calls body(0) … body(count − 1), in order of starting, on up to `threads` threads.
// After an exception no further call starts, and the first exception is rethrown.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& body);

}  // namespace elipps

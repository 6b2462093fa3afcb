#pragma once

#include <functional>

namespace elipps {

// Debian's GDCM aborts on many truncated files, so `read` runs in a child process first, and here
// only if it ended there with true or an InputError. Otherwise the result is false.
bool read_guarded(const std::function<bool()>& read);

}  // namespace elipps

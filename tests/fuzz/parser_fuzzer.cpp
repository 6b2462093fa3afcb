#include "elipps/tests/fuzz/parse_anything.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  elipps::parse_anything({reinterpret_cast<const char*>(data), size});
  return 0;
}

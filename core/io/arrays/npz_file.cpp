#include "elipps/core/io/arrays/npz_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "elipps/core/error.h"

namespace elipps {

NpzFile::NpzFile(SharedBytes bytes, std::string name)
    : archive_(std::move(bytes), std::move(name)) {
  bool is_from_torch = false;
  for (const std::string& member : archive_.members()) {
    if (member.ends_with(".npy")) arrays_.push_back(member.substr(0, member.size() - 4));
    is_from_torch = is_from_torch || member.ends_with("/data.pkl");
  }
  if (!arrays_.empty()) return;
  throw InputError(archive_.name() +
                   (is_from_torch ? ": is a PyTorch file; save tensor.numpy() with numpy.save"
                                  : ": is a zip archive without .npy arrays; unzip it"));
}

RecordFile NpzFile::open(const std::string& array) const {
  return parse_npy_records(unpack(array), fmt::format("{}:{}", name(), array));
}

std::string NpzFile::sparse_format() const {
  for (const char* needed : {"format", "shape", "data"}) {
    if (std::find(arrays_.begin(), arrays_.end(), needed) == arrays_.end()) return "";
  }
  // One string follows the header's line, in ASCII or, before SciPy 1.0, in UTF-32.
  const SharedBytes stored = archive_.unpack("format.npy");
  std::string format(stored.view.substr(stored.view.rfind('\n') + 1, 64));
  std::erase_if(format, [](char letter) { return letter < 'a' || letter > 'z'; });
  return format;
}

}  // namespace elipps

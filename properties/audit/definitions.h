// The functions that a C++ file defines. This is no parser of the language: it relies on the
// layout that clang-format gives this project. A lambda counts as part of its function.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace elipps::claims {

struct Definition {
  std::string name;  // with its classes, and its namespaces below elipps
  std::string file;
  int line = 0;
  int last_line = 0;

  bool spans(int other) const { return line <= other && other <= last_line; }
};

std::vector<Definition> definitions_in(std::string_view file, std::string_view text);

}  // namespace elipps::claims

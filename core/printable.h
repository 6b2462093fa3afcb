#pragma once

#include <string>
#include <string_view>

namespace elipps {

// The text as valid UTF-8 in which nothing steers a terminal or reorders a page. Such a character
// is spelt as in JSON, \u001b, and a byte that is no UTF-8 as \xff. Newlines and tabs stay.
std::string printable(std::string_view text);

}  // namespace elipps

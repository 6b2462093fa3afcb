// All text for the terminal goes through these two, since it may quote a user's names and files.
#pragma once

#include <fmt/format.h>

#include <cstdio>
#include <utility>

#include "elipps/core/printable.h"

namespace elipps {

template <class... Values>
void print_out(fmt::format_string<Values...> format, Values&&... values) {
  fmt::print(stdout, "{}", printable(fmt::format(format, std::forward<Values>(values)...)));
}

template <class... Values>
void print_err(fmt::format_string<Values...> format, Values&&... values) {
  fmt::print(stderr, "{}", printable(fmt::format(format, std::forward<Values>(values)...)));
}

}  // namespace elipps

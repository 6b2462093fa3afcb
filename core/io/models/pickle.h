// The part of Python's pickle protocol 2 that PyTorch writes for dictionaries of tensors. Nothing
// in it is ever called.
#pragma once

#include <nlohmann/json.hpp>
#include <string_view>

namespace elipps {

// A tuple becomes a list, a global its "module name", and a call its arguments. Throws
// std::out_of_range or nlohmann::json::exception for anything else.
nlohmann::json parse_pickle(std::string_view bytes);

// Each gives the operations that push its value.
std::string pickled_text(std::string_view text);
std::string pickled_integer(std::int32_t number);

}  // namespace elipps

// Combining and comparing settings in their JSON form.
#pragma once

#include "elipps/core/io/json/json_file.h"

namespace elipps {

// `settings` with `changes` laid over it, object by object. Unlike in a merge patch, a null is a
// value and deletes nothing.
Json overlaid(Json settings, const Json& changes);

// Whatever the order of their keys.
bool same_values(const Json& left, const Json& right);

std::vector<std::string> keys_of(const Json& object);

std::string plain_text(const Json& value);  // without the quotes of text, or the ".0" of a number

}  // namespace elipps

// What `check_setup` and `elipps check` share in saying what would qualify. Not a public header.
#pragma once

#include "elipps/properties/laws.h"

namespace elipps {

// For a changed set-up that passes. `change` is the sentence that opens the text.
Remedy remedy_of(std::string id, const std::string& change, const Action& generators,
                 std::size_t group_order, const Mask& input_set, const Mask& supervision);

// The sentence that introduces the largest subgroup.
std::string subgroup_sentence(const Action& generators, std::size_t group_order);

// The largest subgroup with its mask, unless the set-up fails for another reason too.
std::optional<Remedy> subgroup_remedy(const Symmetry& group, const SetupParts& parts);

}  // namespace elipps

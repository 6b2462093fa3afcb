// Text with formulas between dollar signs, as the claims have it: "$E[AX | Y_I]$", "$λ_{eff}$".
#pragma once

#include <string>
#include <string_view>

namespace elipps::render {

// HTML with each formula in MathML, which a browser typesets without a script. All text is escaped.
std::string typeset(std::string_view text);

std::string without_dollars(std::string text);

}  // namespace elipps::render

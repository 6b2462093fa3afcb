#pragma once

#include <span>
#include <string>

namespace elipps {

// An 8-bit grey PNG in which `black` and below are black, and `white` and above are white.
std::string encode_png(std::span<const double> image, int columns, double black, double white);

// For the src of an <img>.
std::string png_data_uri(const std::string& png);

}  // namespace elipps

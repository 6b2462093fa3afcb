// Between the grey images of a data set and the images of a problem, which may be complex.
#pragma once

#include <span>
#include <vector>

#include "elipps/core/problems/image.h"
#include "elipps/core/random.h"

namespace elipps {

// The central rows and columns of a square image whose side is the shape's longer one.
std::vector<float> cropped_to(const ImageShape& shape, std::span<const float> square);

// A complex image gets a smooth random phase, which stands in for that of a scanner's fields. Its
// law is the same under flips and global phases. Throws InputError for more than two channels.
std::vector<float> image_from_grey(const ImageShape& shape, std::span<const float> grey,
                                   Random random);

// One channel as it is, and the length over the channels of several.
Image grey_of(Image image);

}  // namespace elipps

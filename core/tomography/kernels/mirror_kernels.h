// The fan-beam projector's inner loops for an odd number of views. No turn permutes those, so six
// of the eight lanes would stay empty, but the mirror x → −x still pairs the view β with −β. A band
// then keeps a cell of four values for each pixel: the pixel and the next one, in the image and in
// its mirror image. One load so serves a step of two rays. Each line holds a row's cells, and after
// them a column's, which the reflected rays read.
#pragma once

#include <span>
#include <vector>

#include "elipps/core/tomography/kernels/fan_kernels.h"

namespace elipps::fan::mirror {

struct ViewPair {
  int view;
  int mirrored_view;  // with its bins reversed, or −1
  std::vector<Ray> rays;
};

// Zero samples around the cells of a row or a column. A ray that meets a band stays within them.
inline constexpr int kPadding = kBandRows / 2 + 2;
constexpr int line_length(int image_size) { return image_size + kPadding; }

// Line 0 of a band is the row `rows.first`.
template <class T>
struct Kernels {
  using Band = lanes::Lines<T>;
  using Pairs = std::span<const ViewPair>;

  void (*pack)(const T* image, RowRange rows, Band& band);
  // Adds the integrals over the band to the pairs' views.
  void (*integrate)(const Band& band, RowRange rows, Pairs pairs, T* sinogram);
  // Sets the band to the adjoint of `integrate`, with rubbish in its padding.
  void (*smear)(const T* sinogram, Pairs pairs, RowRange rows, Band& band);
  // The adjoint of `pack`. It adds to the image.
  void (*unpack)(const Band& band, RowRange rows, T* image);
};

template <class T>
Kernels<T> kernels();

}  // namespace elipps::fan::mirror

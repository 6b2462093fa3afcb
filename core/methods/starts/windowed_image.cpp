// B y_I with a Gaussian window. It is applied to the image, so that it serves every problem. In CT
// that is the same as a window on the ramp filter, by the Fourier slice theorem.
#include "elipps/core/methods/search.h"
#include "elipps/core/methods/starts/pixel_grid.h"

namespace elipps {
namespace {

StartMap prepare_windowed_image(const Model& model) {
  return [shape = model.problem->image, initial = kInitialImage.prepare(model),
          grid = PixelGrid(*model.problem),
          width = model.parameters.at("width")](const Input& input, double scale) {
    return Image{shape, grid.blurred(initial(input, scale).values, width)};
  };
}

StartParameters choose_window(const Search& search) {
  return search.minimized({{"width", 1.5}}, "width");
}

}  // namespace

const Start kWindowedImage{"windowed_image", prepare_windowed_image, choose_window};

}  // namespace elipps

#include "elipps/core/io/bytes/png.h"

#include <openssl/evp.h>
#include <png.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

namespace elipps {

std::string encode_png(std::span<const double> image, int columns, double black, double white) {
  std::vector<png_byte> grey;
  grey.reserve(image.size());
  for (const double value : image) {
    const double share = white > black ? (value - black) / (white - black) : 0;
    grey.push_back(static_cast<png_byte>(std::lround(255 * std::clamp(share, 0.0, 1.0))));
  }
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = columns;
  png.height = image.size() / columns;
  png.format = PNG_FORMAT_GRAY;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, grey.data(), 0, nullptr) == 0) {
    throw std::runtime_error(std::string("libpng: ") + png.message);
  }
  bytes.resize(size);
  return bytes;
}

std::string png_data_uri(const std::string& png) {
  std::string text(4 * ((png.size() + 2) / 3) + 1, '\0');
  text.resize(EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                              reinterpret_cast<const unsigned char*>(png.data()),
                              static_cast<int>(png.size())));
  return "data:image/png;base64," + text;
}

}  // namespace elipps

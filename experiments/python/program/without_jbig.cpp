// Takes the place of libtiff's JBIG codec, whose library is under the GPL and so stays out of the
// wheel. JBIG holds images of one bit a pixel, which are no scans.
#include <tiffio.h>

extern "C" int TIFFInitJBIG(TIFF* file, int /*scheme*/) {
  TIFFErrorExtR(file, "JBIG", "this build does not read JBIG compression");
  return 0;
}

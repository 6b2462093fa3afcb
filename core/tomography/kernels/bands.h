// What both projectors do with the bands of an image and with its views.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "elipps/core/parallel.h"
#include "elipps/core/tomography/kernels/lane_kernels.h"
#include "elipps/core/tomography/ramp.h"

namespace elipps::lanes {

// Cuts `rows` rows into bands, and holds one band for each thread that works on the image.
template <class T>
class Bands {
 public:
  Bands(int rows, int band_rows, int columns, int padding)
      : rows_(rows), band_rows_(std::min(rows, band_rows)), columns_(columns), padding_(padding) {}

  // Calls pack(band, rows) and then read(band, rows, first view, number of views). Each view
  // belongs to one thread and takes the bands in order, so the thread count changes no bit.
  template <class Pack, class Read>
  void read_all(int views, int threads, Pack pack, Read read) {
    const int count = std::min(threads, views);
    make(count);
    parallel_for(count, threads, [&](std::size_t thread) {
      const int first = views * static_cast<int>(thread) / count;
      const int end = views * static_cast<int>(thread + 1) / count;
      for (int band = 0; band < band_count(); ++band) {
        pack(bands_[thread], rows_of(band));
        read(bands_[thread], rows_of(band), first, end - first);
      }
    });
  }

  // Threads call fill(band, rows) side by side. Lanes of different bands meet in one pixel, so
  // unpack(band, rows) takes them in order, and the thread count changes no bit.
  template <class Fill, class Unpack>
  void write_all(int threads, Fill fill, Unpack unpack) {
    make(std::min(threads, band_count()));
    for (int first = 0; first < band_count(); first += threads) {
      const int count = std::min(threads, band_count() - first);
      parallel_for(count, threads, [&](std::size_t k) { fill(bands_[k], rows_of(first + k)); });
      for (int k = 0; k < count; ++k) unpack(bands_[k], rows_of(first + k));
    }
  }

 private:
  int band_count() const { return (rows_ + band_rows_ - 1) / band_rows_; }
  RowRange rows_of(int band) const {
    return {band * band_rows_, std::min((band + 1) * band_rows_, rows_)};
  }
  void make(std::size_t count) {
    while (bands_.size() < count) bands_.emplace_back(band_rows_, columns_, padding_);
  }

  int rows_;
  int band_rows_;
  int columns_;
  int padding_;
  std::vector<Lines<T>> bands_;
};

template <class T>
void ramp_filter(const Lines<T>& views, Lines<T>& filtered, double bin_spacing, int threads) {
  const int reach = views.length() + 2 * kLanes;
  std::vector<T> taps;
  for (int lag = -reach; lag <= reach; ++lag) taps.push_back(T(ram_lak(lag) / bin_spacing));
  const auto convolve = kernels<T>().convolve;
  parallel_for(views.count(), threads, [&](std::size_t base) {
    convolve(filtered[base], views[base], views.length(), &taps[reach]);
  });
}

}  // namespace elipps::lanes

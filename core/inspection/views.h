// A sinogram [view, bin] whose conventions are not yet trusted, so that it has no Geometry.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace elipps {

struct Views {
  int bins = 1;
  std::vector<double> values;

  int count() const { return static_cast<int>(values.size() / bins); }
  std::span<double> operator[](int view) { return {&values[std::size_t(view) * bins], size()}; }
  std::span<const double> operator[](int view) const {
    return {&values[std::size_t(view) * bins], size()};
  }
  void append(std::span<const double> view) {
    values.insert(values.end(), view.begin(), view.end());
  }

  // Of the views first … first + length − 1.
  std::vector<double> mean_view(int first, int length) const;
  // Means over runs of neighbouring views, at most `most` of them. They have less noise.
  Views in_runs(int most) const;
  Views transposed() const;

 private:
  std::size_t size() const { return bins; }
};

// Sinograms of one shape, made on demand so that one is held at a time.
struct Slices {
  std::size_t count = 0;
  std::function<Views(std::size_t)> slice;
};

// A convention that measurements seem to break.
struct DataWarning {
  std::string symptom;  // reads on from the name of a file: "y.npy: seems to …"
  std::string remedy;

  std::string text() const { return symptom + "; " + remedy; }
};

double series_mean(std::span<const double> values);
double series_median(std::vector<double> values);
double series_deviation(std::span<const double> values);  // about their mean

// The standard deviation of white noise on a smooth series, unmoved by a few edges or outliers.
double series_noise(std::span<const double> series);

// At most `most` of the indices 0 … count − 1, evenly spaced, each in the middle of its share.
std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most);

}  // namespace elipps

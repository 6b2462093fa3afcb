// From measured views, at any angles and about any axis, to the grid of geometry.h.
#pragma once

#include <span>
#include <vector>

#include "elipps/core/inspection/views.h"

namespace elipps::scans {

// `bins` bins of `binning` columns each, centred on the column `axis`.
struct BinGrid {
  double axis = 0;
  int binning = 1;
  int bins = 1;

  // The most bins that fit between the axis and a detector's edge `reach` columns away, both ways.
  static int fitting(double reach, int binning);
  // Each bin is the mean over its width, or NaN if it lies off the detector.
  Views centred(const Views& measured) const;
};

// A weighted sum of measured views that stands for one angle.
struct Blend {
  struct Term {
    int view = 0;
    bool mirrored = false;
    double weight = 1;
  };
  std::vector<Term> terms;
  double reach = 0;  // the angle to the farthest term

  std::vector<double> of(const Views& views) const;
};

// Measured views around the circle. Those at practically one angle share a place.
class ViewRing {
 public:
  enum class Mirrors { none, added };  // a view's mirror image is the view half a turn later

  // `angles` are in radians. Views that `skipped` marks are left out.
  ViewRing(std::span<const double> angles, Mirrors mirrors, const std::vector<bool>& skipped = {});

  int places() const { return static_cast<int>(places_.size()); }
  double angle(int place) const { return places_[place].angle; }
  double gap_before(int place) const;
  int after_widest_gap() const;

  Blend interpolated(double angle) const;  // linearly, between two places
  Blend nearest(double angle) const;       // one view

 private:
  struct Place {
    double angle = 0;  // in [0, 2π), and rising
    std::vector<Blend::Term> views;
  };
  int after(double angle) const;

  std::vector<Place> places_;
};

// Folds a scan onto `count` views, from `first_angle` over half a turn. Where a full turn about an
// axis near one edge has no mirror image, the views that do reach that bin are used.
class HalfTurn {
 public:
  HalfTurn(std::span<const double> angles, double first_angle, int count);

  Views of(const Views& centred) const;
  int count() const { return static_cast<int>(folded_.size()); }
  const Blend& blend(int view) const { return folded_[view]; }

 private:
  std::vector<Blend> folded_, direct_, opposite_;
};

}  // namespace elipps::scans

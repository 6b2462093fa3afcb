// From measured views, at any angles and about any axis, to the grid of geometry.h.
#pragma once

#include <span>
#include <vector>

#include "elipps/core/inspection/rays.h"

namespace elipps::scans {

// `bins` bins of `binning` columns each, centred on the column `axis`.
struct BinGrid {
  double axis = 0;
  int binning = 1;
  int bins = 1;
  bool flipped = false;  // the bins run against the columns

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

// `count` evenly spaced views from `first_angle`: a parallel beam is folded onto half a turn, and a
// fan beam fills a full one. A ray that the scan lacks, beside a detector that lies to one side or
// in the gap of a short scan, is taken from the ray back along it.
class EvenViews {
 public:
  // `spread` is that of one bin, as in rays.h.
  EvenViews(std::span<const double> angles, double first_angle, int count, double spread);

  Views of(const Views& centred) const;
  int count() const { return static_cast<int>(folded_.size()); }
  const Blend& blend(int view) const { return folded_[view]; }

 private:
  void complete_parallel(int view, const Views& centred, std::vector<double>& row) const;
  void complete_fan(int view, const Views& centred, std::vector<double>& row) const;

  std::vector<Blend> folded_, direct_, opposite_;
  AngleOrder order_;
  double first_angle_, spread_;
};

}  // namespace elipps::scans

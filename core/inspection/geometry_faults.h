// The likeliest reason why views do not fit their geometry. A cause is named only if it about
// halves the misfit and would move the image by a bin, since noise and a hardened beam leave some
// misfit in every geometry.
#pragma once

#include "elipps/core/inspection/misfit.h"

namespace elipps {

struct GeometryFault {
  enum class Cause {
    direction,      // the fan turns the other way
    spread_of_fan,  // the fan is wider or narrower, or the beam is none, or is one
    range,          // the views span another angle
    shifts,         // the object or the stage moved
    unknown,
  };

  Cause cause = Cause::unknown;
  double misfit = 0;  // in the assumed geometry
  double left = 0;    // with the cause mended
  TrialGeometry better;
  double shift = 0;  // the extent of the shifts, in columns

  // Otherwise the object is so round that the cause's size is only a guess.
  bool size_is_sure() const { return 4 * left < misfit; }
};

// The measure that says most about this scan, if any applies.
std::optional<Measure> best_measure(const ViewMisfit& misfit, const Beam& beam);

// The axis is left free. Faults that move no ray by `least_move` columns are passed over.
std::optional<GeometryFault> geometry_fault(const ViewMisfit& misfit, const Beam& beam,
                                            double least_move);

}  // namespace elipps

// A problem as a user describes it: a built-in scan, parts of their own, or both. The scan supplies
// whatever is not given. docs/own-setup.md describes the file.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "elipps/core/error.h"
#include "elipps/core/problems/image.h"
#include "elipps/core/problems/sparse_matrix.h"
#include "elipps/core/tomography/fan/geometry.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {

// Single-coil Cartesian MRI. A is the centred, unitary Fourier transform of a complex image, and I
// is every stride-th row of k-space, counted from its centre, together with the central rows.
struct MriScan {
  int rows = 64;
  int columns = 64;
  int center_lines = 5;  // odd, so that a flip keeps them

  static int usual_center_lines(int rows) { return rows / 25 * 2 + 1; }  // about 8% of the rows
  bool operator==(const MriScan&) const = default;
};

// A is the identity, and I is every stride-th row and column, counted from the centre.
struct InpaintingScan {
  int rows = 64;
  int columns = 64;

  bool operator==(const InpaintingScan&) const = default;
};

using Scan = std::variant<Geometry, fan::Geometry, MriScan, InpaintingScan>;

// As files spell them, in the order of `Scan`.
inline constexpr std::string_view kScanNames[] = {"parallel_beam", "fan_beam", "mri", "inpainting"};

// The scan's own supervision set: plain, or with the weights on its edges that make it tight. For
// a group that is named and not the scan's own, it is one entry of each orbit.
enum class Sector { half_open, weighted };

inline std::string_view name_of(Sector sector) {
  return sector == Sector::weighted ? "weighted" : "half_open";
}

inline Sector sector_named(const std::string& name) {
  for (const Sector sector : {Sector::half_open, Sector::weighted}) {
    if (name == name_of(sector)) return sector;
  }
  throw InputError(R"(the supervision must be "half_open" or "weighted", not ")" + name + '"');
}

struct Setup {
  std::optional<Scan> scan;
  Sampling sampling;
  Sector sector = Sector::half_open;

  std::optional<ImageShape> image_shape;
  std::shared_ptr<const SparseMatrix> forward;  // A
  std::shared_ptr<const SparseMatrix> initial;  // B, with a column for every measurement
  std::optional<Symmetry> listed;               // generators, or all elements
  bool lists_all_elements = false;
  Mask support;  // each is empty if it is not given
  Mask input_set;
  Mask supervision;
  int cgls_steps = 8;                // of B, where neither the scan nor the user supplies one
  double tolerance = 1e-5;           // relative; matrices often come from float32 code
  std::vector<std::string> named{};  // generators as in named_maps.h, besides any that are listed

  bool has_own_group() const { return listed || !named.empty(); }
  // Whether it has arrays, which a line of JSON cannot hold.
  bool has_own_parts() const {
    return forward || initial || listed || !support.empty() || !input_set.empty() ||
           !supervision.empty();
  }
  // The parallel-beam geometry, if A is its projector and the detector is centred.
  const Geometry* parallel_beam() const {
    const Geometry* given = scan && !forward ? std::get_if<Geometry>(&*scan) : nullptr;
    return given != nullptr && given->detector_offset == 0 ? given : nullptr;
  }
  // Angles, bins, sampling and sector say all of it, as in the files of the first release.
  bool is_plain_parallel_beam() const {
    const Geometry* given = parallel_beam();
    return given != nullptr && !has_own_parts() && named.empty() &&
           *given == Geometry{given->bins, given->angles, given->bins};
  }
};

}  // namespace elipps

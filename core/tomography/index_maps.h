// The index maps of D4, I and S, for both beams. The product runs them on int, and
// properties/proofs runs this same source on z3::expr, to prove their laws for every size.
// So nothing here branches on an Int but through ite, and no remainder is taken by a size.
#pragma once

#include <type_traits>

#include "elipps/core/call_trace.h"
#include "elipps/core/tomography/sampling.h"

namespace elipps {

enum class Arc { half_turn, full_turn };  // of the parallel beam, and of the fan beam

namespace maps {

// If-then-else, under the name that z3::expr has for it.
constexpr int ite(bool condition, int then, int otherwise) { return condition ? then : otherwise; }

// Lets the audit see which maps a proof ran. On numbers it costs nothing.
template <class Int>
void note_proof(const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
  if constexpr (!std::is_arithmetic_v<Int>) note_call(file, line);
}

template <class Int>
struct Pixel {
  Int row;
  Int column;
};

template <class Int>
struct Entry {
  Int view;
  Int bin;
};

template <class Int>
struct Grid {
  Int angles;
  Int bins;
  // In eighths of a step. An odd number stands for any offset between two quarters of a step.
  Int offset;
  Arc arc;
};

constexpr int quarter_turns(Arc arc) { return arc == Arc::half_turn ? 2 : 4; }

// (S_Q x)[pixel] = x[source], for the element k + 4m, which is Q = r^k σ^m.
template <class Int>
Pixel<Int> source_pixel(int element, const Int& side, Pixel<Int> pixel) {
  note_proof<Int>();
  for (int turn = 0; turn < element % 4; ++turn) pixel = {pixel.column, side - 1 - pixel.row};
  if (element >= 4) pixel = {pixel.row, side - 1 - pixel.column};
  return pixel;
}

// Brings a view from less than one arc away onto the grid. Half a turn reverses the detector.
template <class Int>
Entry<Int> wrapped(const Grid<Int>& grid, const Int& view, const Int& bin) {
  note_proof<Int>();
  const auto outside = view < 0 || view >= grid.angles;
  return {ite(outside, ite(view < 0, view + grid.angles, view - grid.angles), view),
          grid.arc == Arc::half_turn ? ite(outside, grid.bins - 1 - bin, bin) : bin};
}

// (T_Q y)[entry] = y[source], with the elements in the same order. Needs d4_keeps_views.
template <class Int>
Entry<Int> source_entry(int element, const Grid<Int>& grid, Entry<Int> entry) {
  note_proof<Int>();
  const Int quarter_turn = grid.angles / quarter_turns(grid.arc);
  for (int turn = 0; turn < element % 4; ++turn) {
    entry = wrapped(grid, entry.view - quarter_turn, entry.bin);
  }
  if (element < 4) return entry;
  const Int opposite = -entry.view - grid.offset / 4;
  if (grid.arc == Arc::half_turn) return wrapped(grid, grid.angles + opposite, entry.bin);
  return wrapped(grid, opposite, grid.bins - 1 - entry.bin);
}

template <class Int>
auto d4_keeps_views(const Grid<Int>& grid) {
  note_proof<Int>();
  return grid.angles % quarter_turns(grid.arc) == 0 && (grid.offset == 0 || grid.offset == 4);
}

template <class Int>
auto in_input_set(const Sampling& sampling, const Entry<Int>& entry) {
  note_proof<Int>();
  return (sampling.task == Task::sparse ? entry.view : entry.bin) % sampling.stride == 0;
}

template <class Int>
auto d4_keeps_lattice(const Grid<Int>& grid, const Sampling& sampling) {
  note_proof<Int>();
  if (sampling.task == Task::detector) return (grid.bins - 1) % sampling.stride == 0;
  return grid.angles % (quarter_turns(grid.arc) * sampling.stride) == 0 &&
         (grid.offset == 0 || sampling.stride == 1);
}

// S: the first quarter of the arc, without its end, and the upper half of the detector.
template <class Int>
auto in_supervision_set(const Grid<Int>& grid, const Entry<Int>& entry) {
  note_proof<Int>();
  return 8 * entry.view + grid.offset < 2 * grid.angles && 2 * entry.bin >= grid.bins - 1;
}

// All of `weight` inside an edge, half of it on the edge, and nothing outside.
template <class Int>
Int within_edge(const Int& distance_inside, const Int& weight) {
  note_proof<Int>();
  return ite(distance_inside > 0, weight, ite(distance_inside == 0, weight / 2, 0 * weight));
}

// W, in quarters. No mirror keeps a view of the fan beam with its bins, so its sector stays open.
template <class Int>
Int weight_in_quarters(const Grid<Int>& grid, const Entry<Int>& entry) {
  note_proof<Int>();
  const Int none = 0 * entry.bin;
  const Int of_bin = within_edge(2 * entry.bin - (grid.bins - 1), none + 4);
  if (grid.arc == Arc::full_turn) return ite(in_supervision_set(grid, entry), of_bin, none);
  const Int angle = 8 * entry.view + grid.offset;
  return within_edge(2 * grid.angles - angle, within_edge(angle, of_bin));
}

}  // namespace maps
}  // namespace elipps

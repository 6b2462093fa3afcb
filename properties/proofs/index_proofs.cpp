// The laws of D4, I and S. Angles are in eighths of a step. Coordinates on the image and on the
// detector are doubled, to stay whole on an even grid.
#include <fmt/format.h>

#include <array>

#include "elipps/core/tomography/kernels/fan_layout.h"
#include "elipps/core/tomography/kernels/octant_layout.h"
#include "elipps/properties/proofs/z3_proof.h"

namespace elipps::claims::symbolic {
namespace {

constexpr std::array kElements = {"id", "r", "r2", "r3", "s", "rs", "r2s", "r3s"};
constexpr int kHalfStep = 4;

// Element k + 4m is r^k σ^m, and σ r = r⁻¹ σ.
int product(int a, int b) { return (a + (a < 4 ? b : 8 - b)) % 4 + 4 * ((a / 4 + b / 4) % 2); }
int inverse(int element) { return element < 4 ? (4 - element) % 4 : element; }

Term same(const Pixel& a, const Pixel& b) { return a.row == b.row && a.column == b.column; }
Term same(const Entry& a, const Entry& b) { return a.view == b.view && a.bin == b.bin; }

Term on_grid(const Term& side, const Pixel& pixel) {
  return 0 <= pixel.row && pixel.row < side && 0 <= pixel.column && pixel.column < side;
}

Term on_grid(const Grid& grid, const Entry& entry) {
  return 0 <= entry.view && entry.view < grid.angles && 0 <= entry.bin && entry.bin < grid.bins;
}

// Any pixel of any image.
struct AnyImage {
  explicit AnyImage(z3::context& context)
      : grid(context.int_const("side")),
        point{context.int_const("row"), context.int_const("column")} {}

  Case all() const { return {"images", {grid, point.row, point.column}, on_grid(grid, point)}; }
  Pixel source(const Maps& maps, int element, const Pixel& of) const {
    return maps.source_pixel(element, grid, of);
  }

  Term grid;
  Pixel point;
};

// Any entry of any sinogram of one beam and offset in which a quarter turn is whole steps.
struct AnySinogram {
  AnySinogram(z3::context& context, Arc arc, int eighths)
      : grid{context.int_const("views"), context.int_const("bins"), context.int_val(eighths), arc},
        point{context.int_const("view"), context.int_const("bin")},
        offset(eighths) {}

  bool is_fan() const { return grid.arc == Arc::full_turn; }
  std::string beam() const { return is_fan() ? "fan beam" : "parallel beam"; }
  int quarters() const { return is_fan() ? 4 : 2; }                 // in the arc
  Term octant() const { return (is_fan() ? 1 : 2) * grid.angles; }  // π/4
  Term angle(const Entry& entry) const { return 8 * entry.view + offset; }
  Term position(const Entry& entry) const { return 2 * entry.bin - (grid.bins - 1); }

  Case all() const {
    return {fmt::format("{}, offset {}", beam(), offset / 8.0),
            {grid.angles, grid.bins, point.view, point.bin},
            on_grid(grid, point) && grid.angles % quarters() == 0};
  }
  Entry source(const Maps& maps, int element, const Entry& of) const {
    return maps.source_entry(element, grid, of);
  }

  Grid grid;
  Entry point;
  int offset;
};

template <class Cases>
std::vector<Law> on_images(Cases cases) {
  return {
      [cases](z3::context& context, const Maps& maps) { return cases(AnyImage(context), maps); }};
}

using SinogramLaw = std::vector<Case>(const AnySinogram&, const Maps&);

std::vector<Law> on_both_beams(SinogramLaw* cases) {
  const auto law_of = [cases](Arc arc) {
    return [cases, arc](z3::context& context, const Maps& maps) {
      std::vector<Case> all = cases({context, arc, 0}, maps);
      for (const Case& one : cases({context, arc, kHalfStep}, maps)) all.push_back(one);
      return all;
    };
  };
  return {law_of(Arc::half_turn), law_of(Arc::full_turn)};
}

// (T_a T_b y)[i] = (T_b y)[a's source of i], so the sources compose in the other order.
template <class Any>
std::vector<Case> group_laws(const Any& any, const Maps& maps) {
  Case all = any.all();
  all.show("id moves nothing", same(any.source(maps, 0, any.point), any.point));
  for (int a = 0; a < 8; ++a) {
    for (int b = 0; b < 8; ++b) {
      all.show(
          fmt::format("{} times {} is {}", kElements[a], kElements[b], kElements[product(a, b)]),
          same(any.source(maps, b, any.source(maps, a, any.point)),
               any.source(maps, product(a, b), any.point)));
    }
  }
  return {all};
}

// Over all elements, this gives each map an inverse on both sides.
template <class Any>
std::vector<Case> bijections(const Any& any, const Maps& maps) {
  Case all = any.all();
  for (int element = 0; element < 8; ++element) {
    const auto source = any.source(maps, element, any.point);
    all.show(fmt::format("{} stays on the grid", kElements[element]), on_grid(any.grid, source));
    all.show(fmt::format("{} undoes {}", kElements[inverse(element)], kElements[element]),
             same(any.source(maps, inverse(element), source), any.point));
  }
  return {all};
}

std::vector<Case> moves_pixels(const AnyImage& any, const Maps& maps) {
  const auto place_of = [&](const Pixel& pixel) {
    return std::pair(2 * pixel.column - (any.grid - 1), (any.grid - 1) - 2 * pixel.row);
  };
  Case all = any.all();
  const auto target = place_of(any.point);
  for (int element = 0; element < 8; ++element) {
    auto place = place_of(any.source(maps, element, any.point));
    if (element >= 4) place.first = -place.first;
    for (int turn = 0; turn < element % 4; ++turn) place = std::pair(-place.second, place.first);
    all.show(fmt::format("{} moves the pixel at p to Q p", kElements[element]),
             place.first == target.first && place.second == target.second);
  }
  return {all};
}

// The mirror takes the line (θ, s) to (π − θ, s), and the fan's ray (β, u) to (−β, −u). The line
// (θ + π, s) is (θ, −s). A D4 that forgets this has the right group table, and fails only here.
std::vector<Case> moves_rays(const AnySinogram& any, const Maps& maps) {
  Case all = any.all();
  for (int element = 0; element < 8; ++element) {
    const Entry source = any.source(maps, element, any.point);
    Term angle = any.angle(source);
    Term position = any.position(source);
    if (element >= 4) angle = (any.is_fan() ? 0 : 4) * any.octant() - angle;
    if (element >= 4 && any.is_fan()) position = -position;
    angle = angle + 2 * (element % 4) * any.octant();
    z3::expr_vector ways(angle.ctx());
    for (int arcs = -1; arcs <= 2; ++arcs) {
      const int sign = any.is_fan() || arcs % 2 == 0 ? 1 : -1;
      ways.push_back(angle == any.angle(any.point) + 8 * arcs * any.grid.angles &&
                     position == sign * any.position(any.point));
    }
    all.show(fmt::format("{} moves each ray as Q does", kElements[element]), z3::mk_or(ways));
  }
  return {all};
}

// An odd offset stands for all between two quarters of a step, and no mirror keeps any of those.
std::vector<Case> accepted_views(const AnySinogram& any, const Maps& maps) {
  Grid grid = any.grid;
  grid.offset = grid.angles.ctx().int_const("eighths");
  Case all{any.beam(),
           {grid.angles, grid.offset},
           grid.angles >= 1 && grid.offset >= any.offset && grid.offset < any.offset + kHalfStep};
  const auto is_a_view = [&](const Term& angle) { return (angle - grid.offset) % 8 == 0; };
  all.show("the views are accepted exactly if the turn and the mirror keep them",
           maps.d4_keeps_views(grid) ==
               (is_a_view(grid.offset + 2 * any.octant()) && is_a_view(-grid.offset)));
  return {all};
}

void add_lattice(const AnySinogram& any, const Maps& maps, const Sampling& sampling,
                 std::vector<Case>& cases) {
  const bool sparse = sampling.task == Task::sparse;
  const Term fits = sparse ? any.grid.angles % (any.quarters() * sampling.stride) == 0
                           : (any.grid.bins - 1) % sampling.stride == 0;
  const bool can_fit = !sparse || any.offset == 0;
  Case kept = any.all();
  kept.name += fmt::format(", {} task, stride {}", name_of(sampling.task), sampling.stride);
  Case lost = kept;
  kept.assumed = kept.assumed && fits;
  lost.assumed = lost.assumed && !(fits && can_fit);

  const Term in_set = maps.in_input_set(sampling, any.point);
  const Term index = sparse ? any.point.view : any.point.bin;
  kept.show("I is the lattice", in_set == (index / sampling.stride * sampling.stride == index));
  kept.show("the lattice is accepted", maps.d4_keeps_lattice(any.grid, sampling));
  const Term zero = index.ctx().int_val(0);
  z3::expr_vector leaves(index.ctx());
  for (int element = 0; element < 8; ++element) {
    kept.show(fmt::format("{} keeps I", kElements[element]),
              maps.in_input_set(sampling, any.source(maps, element, any.point)) == in_set);
    leaves.push_back(!maps.in_input_set(sampling, any.source(maps, element, {zero, zero})));
  }
  lost.show("the lattice is refused", !maps.d4_keeps_lattice(any.grid, sampling));
  lost.show("D4 takes the first entry out of I",
            maps.in_input_set(sampling, {zero, zero}) && z3::mk_or(leaves));
  if (can_fit) cases.push_back(kept);
  cases.push_back(lost);
}

std::vector<Case> invariant_lattices(const AnySinogram& any, const Maps& maps) {
  std::vector<Case> cases;
  for (int stride = 2; stride <= 8; ++stride) {
    for (const Task task : {Task::detector, Task::sparse}) {
      add_lattice(any, maps, {task, stride}, cases);
    }
  }
  return cases;
}

// n at the point: the weight of each entry whose source it is.
template <class Weight>
Term coverage_by(const AnySinogram& any, const Maps& maps, Weight weight) {
  z3::expr_vector weights(any.grid.angles.ctx());
  for (int element = 0; element < 8; ++element) {
    weights.push_back(weight(any.grid, any.source(maps, inverse(element), any.point)));
  }
  return z3::sum(weights);
}

Term one_if(const Term& condition) {
  return z3::ite(condition, condition.ctx().int_val(1), condition.ctx().int_val(0));
}

// properties/proofs/coq counts the entries of each class of this same classification.
std::vector<Case> coverage_classes(const AnySinogram& any, const Maps& maps) {
  const auto at_octant = [&](int octant) { return any.angle(any.point) == octant * any.octant(); };
  const Term on_axis = at_octant(0) || at_octant(2);
  const Term on_diagonal = at_octant(1) || at_octant(3);
  const Term central = any.position(any.point) == 0;
  const Term of_view =
      any.is_fan() ? central.ctx().int_val(1) : 1 + one_if(on_axis) - one_if(on_diagonal);
  const auto in_set = [&](const Grid& grid, const Entry& entry) {
    return one_if(maps.in_supervision_set(grid, entry));
  };
  Case all = any.all();
  all.show("the coverage is that of the entry's class",
           coverage_by(any, maps, in_set) == z3::ite(central, 2 * of_view, of_view));
  all.show("S is the half-open sector",
           maps.in_supervision_set(any.grid, any.point) ==
               (any.angle(any.point) < (any.is_fan() ? 2 : 1) * any.octant() &&
                any.position(any.point) >= 0));
  return {all};
}

std::vector<Case> tight_weights(const AnySinogram& any, const Maps& maps) {
  const Term weight = maps.weight_in_quarters(any.grid, any.point);
  const Term angle = any.angle(any.point);
  const Term in_sector = (any.is_fan() ? angle < 2 * any.octant() : angle <= any.octant()) &&
                         any.position(any.point) >= 0;
  Case all = any.all();
  all.show("the coverage is 1", coverage_by(any, maps, maps.weight_in_quarters) == 4);
  all.show("W is positive on the sector, and 0 elsewhere",
           z3::ite(in_sector, weight > 0, weight == 0));
  return {all};
}

// The element Q for which a lane holds S_Q x. Its rays then measure T_Q A x at the base angle.
int element_of_lane(const AnySinogram& any, int lane) {
  return any.is_fan() ? std::array{0, 5, 3, 6, 2, 7, 1, 4}[lane]
                      : std::array{0, 7, 3, 4, 2, 5, 1, 6}[lane];
}

// Row-major indices multiply unknowns, so they are compared as expanded polynomials.
Term same_polynomial(const Term& a, const Term& b) {
  z3::params expand(a.ctx());
  expand.set("som", true);
  return (a - b).simplify(expand) == 0;
}

Case pixels_of_lanes(const AnySinogram& any, const Maps& maps) {
  const AnyImage image(any.grid.angles.ctx());
  const Term& side = image.grid;
  const auto pixels_at = any.is_fan() ? fan::lane_pixels<Term> : lanes::lane_pixels<Term>;
  const auto pixels = pixels_at(side, image.point.row, image.point.column);
  const auto transposed = pixels_at(side, image.point.column, image.point.row);
  Case all = image.all();
  all.name = any.beam();
  for (int lane = 0; lane < lanes::kLanes; ++lane) {
    const int element = element_of_lane(any, lane);
    const Pixel source = image.source(maps, element, image.point);
    const Term index = source.row * side + source.column;
    all.show(fmt::format("lane {} holds the image under {}", lane, kElements[element]),
             same_polynomial(pixels[lane], index));
    if (!any.is_fan()) continue;
    all.show(fmt::format("a ray finds the image of octant {}, also if it is reflected", lane),
             same_polynomial(pixels[fan::lane_of_octant(lane, false)], index) &&
                 same_polynomial(transposed[fan::lane_of_octant(lane, true)], index));
  }
  return all;
}

std::vector<Case> lane_layout(const AnySinogram& any, const Maps& maps) {
  std::vector<Case> cases = {pixels_of_lanes(any, maps)};
  const Term angle = any.angle(any.point);
  for (int lane = 0; lane < lanes::kLanes; ++lane) {
    const int q = any.is_fan() ? lane : lane % 4;
    const Term base = any.is_fan()
                          ? fan::base_angle(q, 8 * any.point.view, any.grid.offset, any.octant())
                          : lanes::base_angle(q, angle, any.octant());
    const Entry at_base{(base - any.offset) / 8, any.point.bin};
    const Entry held{any.point.view,
                     maps.lane_bin(any.grid.arc, lane, any.grid.bins, any.point.bin)};
    Case one = any.all();
    one.assumed = one.assumed && q * any.octant() <= angle && angle < (q + 1) * any.octant();
    one.show(fmt::format("the base angle of octant {} is a view in [0, π/4]", q),
             any.angle(at_base) == base && on_grid(any.grid, at_base) && base <= any.octant());
    one.show(fmt::format("lane {} holds the sinogram under its element", lane),
             same(any.source(maps, element_of_lane(any, lane), at_base), held));
    cases.push_back(one);
  }
  return cases;
}

// `faulty` takes the sound map first, then that map's arguments.
template <class Slot, class Faulty>
std::function<void(Maps&)> replacing(Slot Maps::*slot, Faulty faulty) {
  return [slot, faulty](Maps& maps) { maps.*slot = std::bind_front(faulty, maps.*slot); };
}

// A fault that gives each element the map of another.
template <class Slot>
std::function<void(Maps&)> relabelling(Slot Maps::*slot, std::array<int, 8> others) {
  return replacing(slot, [others](const auto& sound, int element, const auto&... rest) {
    return sound(others[element], rest...);
  });
}

constexpr std::array kMirrorLast = {0, 1, 2, 3, 4, 7, 6, 5};
constexpr std::array kClockwise = {0, 3, 2, 1, 4, 7, 6, 5};

}  // namespace

Maps::Maps()
    : source_pixel(maps::source_pixel<Term>),
      source_entry(maps::source_entry<Term>),
      d4_keeps_views(maps::d4_keeps_views<Term>),
      in_input_set(maps::in_input_set<Term>),
      d4_keeps_lattice(maps::d4_keeps_lattice<Term>),
      in_supervision_set(maps::in_supervision_set<Term>),
      weight_in_quarters(maps::weight_in_quarters<Term>),
      lane_bin([](Arc arc, int lane, const Term& bins, const Term& bin) {
        return arc == Arc::full_turn ? fan::lane_bin(lane, bins, bin)
                                     : lanes::lane_bin(lane, bins, bin);
      }) {}

std::vector<Proof> index_proofs() {
  const std::string any_image = "A square image of any side.";
  const std::string any_sinogram =
      "Any number of bins, an angle offset of 0 or ½, and any even number of views, or any "
      "multiple of 4 for the fan beam.";
  const std::string machine = "Overflow of int, and the loops that store a map as an array.";
  return {
      {.id = "image-group",
       .claims = {"d4-closure"},
       .statement = "On images, the first element is the identity and all 64 products follow the "
                    "table of $D_4$.",
       .assumes = any_image,
       .leaves_out = machine,
       .laws = on_images(group_laws<AnyImage>),
       .fault = "The turns and the mirror are composed in the wrong order.",
       .inject = relabelling(&Maps::source_pixel, kMirrorLast)},
      {.id = "sinogram-group",
       .claims = {"d4-closure"},
       .statement = "On the sinograms of the parallel and the fan beam, the first element is the "
                    "identity and all 64 products follow the table of $D_4$.",
       .assumes = any_sinogram,
       .leaves_out = machine,
       .laws = on_both_beams(group_laws<AnySinogram>),
       .fault = "The turns and the mirror are composed in the wrong order.",
       .inject = relabelling(&Maps::source_entry, kMirrorLast)},
      {.id = "image-bijections",
       .claims = {"d4-closure"},
       .statement = "Each of the eight maps is a bijection of the pixels.",
       .assumes = any_image,
       .leaves_out = machine,
       .laws = on_images(bijections<AnyImage>),
       .fault = "The centre lies at side / 2 and not at (side − 1) / 2.",
       .inject = replacing(&Maps::source_pixel,
                           [](const auto& sound, int element, const Term& side,
                              const Pixel& pixel) { return sound(element, side + 1, pixel); })},
      {.id = "sinogram-bijections",
       .claims = {"d4-closure"},
       .statement = "For the parallel and the fan beam, each of the eight maps is a bijection of "
                    "the sinogram's entries.",
       .assumes = any_sinogram,
       .leaves_out = machine,
       .laws = on_both_beams(bijections<AnySinogram>),
       .fault = "The detector is reversed about bins / 2 and not about (bins − 1) / 2.",
       .inject = replacing(&Maps::source_entry,
                           [](const auto& sound, int element, Grid grid, const Entry& entry) {
                             grid.bins = grid.bins + 1;
                             return sound(element, grid, entry);
                           })},
      {.id = "accepted-views",
       .claims = {"d4-closure"},
       .statement = "A parallel or fan beam is accepted exactly if the quarter turn and the mirror "
                    "take views to views.",
       .assumes = "Any number of views, and any angle offset.",
       .leaves_out = "The floating-point step that puts the offset into eighths of a step.",
       .laws = on_both_beams(accepted_views),
       .fault = "The offset is not looked at.",
       .inject = replacing(&Maps::d4_keeps_views,
                           [](const auto& sound, Grid grid) {
                             grid.offset = 0 * grid.offset;
                             return sound(grid);
                           })},
      {.id = "image-geometry",
       .claims = {"d4-formulas"},
       .statement = "Each element $Q$ moves the pixel at $p$ to $Q p$.",
       .assumes = any_image,
       .leaves_out = machine,
       .laws = on_images(moves_pixels),
       .fault = "The image turns clockwise, which keeps the group table.",
       .inject = relabelling(&Maps::source_pixel, kClockwise)},
      {.id = "sinogram-geometry",
       .claims = {"d4-formulas"},
       .statement = "For the parallel and the fan beam, each element moves the entry of a ray to "
                    "that of the turned or mirrored ray.",
       .assumes = any_sinogram,
       .leaves_out = machine + " That the projector intertwines is only tested.",
       .laws = on_both_beams(moves_rays),
       .fault = "The detector is never reversed, which keeps the group table.",
       .inject =
           replacing(&Maps::source_entry,
                     [](const auto& sound, int element, const Grid& grid, const Entry& entry) {
                       return Entry{sound(element, grid, entry).view, entry.bin};
                     })},
      {.id = "projector-layouts",
       .claims = {"d4-formulas"},
       .statement = "The pixels, views and bins that the parallel and the fan projector put into "
                    "their eight lanes are those of these maps.",
       .assumes = any_image + " " + any_sinogram,
       .leaves_out = "Overflow, the floating-point choice of a view's octant, and the projectors' "
                     "arithmetic.",
       .laws = on_both_beams(lane_layout),
       .fault = "No lane reverses the detector.",
       .inject = replacing(&Maps::lane_bin, [](const auto&, Arc, int, const Term&,
                                               const Term& bin) { return bin; })},
      {.id = "invariant-lattices",
       .claims = {"input-set-invariant", "inexact-lattices-refused"},
       .statement =
           "For the parallel and the fan beam, $I$ is invariant exactly if it is accepted: "
           "if the stride divides the last bin's index in the detector task, and if it "
           "divides a quarter turn at offset 0 in the sparse task.",
       .assumes = any_sinogram + " A stride from 2 to 8.",
       .leaves_out = "Other strides. " + machine,
       .laws = on_both_beams(invariant_lattices),
       .fault = "A stride only has to divide the number of views.",
       .inject = replacing(&Maps::d4_keeps_lattice,
                           [](const auto& sound, Grid grid, const Sampling& sampling) {
                             grid.angles = maps::quarter_turns(grid.arc) * grid.angles;
                             return sound(grid, sampling);
                           })},
      {.id = "coverage-classes",
       .claims = {"coverage-pattern", "coverage-counts"},
       .statement =
           "The half-open sector covers a view of the parallel beam twice on an axis, not "
           "at all on a diagonal, and else once. It covers each view of the fan beam once. "
           "In both, a central bin has twice its view's coverage.",
       .assumes = any_sinogram,
       .leaves_out = "How many entries each class has, which Coq counts. " + machine,
       .laws = on_both_beams(coverage_classes),
       .fault = "The sector leaves out the central bin.",
       .inject = replacing(&Maps::in_supervision_set,
                           [](const auto& sound, const Grid& grid, const Entry& entry) {
                             return sound(grid, entry) && 2 * entry.bin != grid.bins - 1;
                           })},
      {.id = "tight-weights",
       .claims = {"weighted-mask-is-tight"},
       .statement = "For the parallel and the fan beam, the weights lie on the sector and give "
                    "every entry a coverage of exactly 1.",
       .assumes = any_sinogram,
       .leaves_out = machine,
       .laws = on_both_beams(tight_weights),
       .fault = "The edges keep their full weight.",
       .inject = replacing(&Maps::weight_in_quarters,
                           [](const auto& sound, const Grid& grid, const Entry& entry) {
                             return 4 * one_if(sound(grid, entry) > 0);
                           })}};
}

}  // namespace elipps::claims::symbolic

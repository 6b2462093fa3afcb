#include "elipps/core/inspection/consistency.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/random.h"
#include "elipps/core/tomography/count_model.h"

namespace elipps {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// In a field of view of radius 1.
struct Blob {
  double x = 0, y = 0, long_radius = 1, short_radius = 1, tilt = 0, density = 1;
};
using Object = std::vector<Blob>;

Object random_body(Random& random) {
  Object body{{random.uniform(-0.1, 0.1), random.uniform(-0.1, 0.1), random.uniform(0.6, 0.75),
               random.uniform(0.45, 0.6), random.uniform(0, 3)}};
  for (int i = 0; i < 5; ++i) {
    body.push_back({random.uniform(-0.3, 0.3), random.uniform(-0.3, 0.3), random.uniform(0.05, 0.2),
                    random.uniform(0.05, 0.2), random.uniform(0, 3), random.uniform(0.3, 1)});
  }
  return body;
}

// Each of the special ones resembles some fault.
std::vector<Object> proper_objects(Random& random) {
  return {random_body(random),
          {{0, 0, 0.9, 0.9}},                                 // round
          {{0, 0.45, 0.2, 0.2}},                              // always on one side of the axis
          {{0.45, 0, 0.1, 0.1}},                              // always moving one way
          {{0, 0, 0.85, 0.25, std::numbers::pi / 2}},         // long
          {{0.1, 0.2, 0.6, 0.02, std::numbers::pi / 2}},      // a plate along the first view
          {{0, 0, 0.8, 0.15}, {0, 0, 0.15, 0.8}},             // a quarter turn keeps it
          {{0, 0.02, 0.9, 0.9}, {0, 0.02, 0.8, 0.8, 0, -1}},  // a pipe, brightest at its rim
          {{0, 0, 0.9, 0.9}, {0.05, 0, 0.15, 0.15, 0, -1}}};  // a void
}

struct Setting {
  int views = 64;
  int bins = 65;
  double turns = 0.5;
  double angle_offset = 0;
  double axis_offset = 0;
  double zoom = 1;     // above 1, the object is truncated
  double photons = 0;  // none for no noise
};

// From the closed form, and so independent of the projector.
Views scan_of(const Object& object, const Setting& setting, Random& random) {
  Views views{setting.bins, std::vector<double>(std::size_t(setting.views) * setting.bins)};
  for (int view = 0; view < setting.views; ++view) {
    const double angle =
        2 * std::numbers::pi * setting.turns * (view + setting.angle_offset) / setting.views;
    for (const Blob& blob : object) {
      const double reach = std::pow(blob.long_radius * std::cos(angle - blob.tilt), 2) +
                           std::pow(blob.short_radius * std::sin(angle - blob.tilt), 2);
      const double centre = blob.x * std::cos(angle) + blob.y * std::sin(angle);
      const double height = 2 * blob.density * blob.long_radius * blob.short_radius / reach;
      double* row = views[view].data();
      for (int bin = 0; bin < setting.bins; ++bin) {
        const double s = (2 * (bin - setting.axis_offset) - setting.bins + 1) / setting.bins;
        const double off = s / setting.zoom - centre;
        if (off * off < reach) row[bin] += height * std::sqrt(reach - off * off);
      }
    }
  }
  const double peak = *std::max_element(views.values.begin(), views.values.end());
  const CountModel counts{.photons = setting.photons};
  for (double& value : views.values) {
    if (setting.photons == 0 || peak == 0) break;
    value = peak * counts.line_integral(counts.draw_count(value / peak, random));
  }
  return views;
}

std::vector<std::string> texts_of(const std::vector<DataWarning>& warnings) {
  std::vector<std::string> texts(warnings.size());
  std::transform(warnings.begin(), warnings.end(), texts.begin(), std::mem_fn(&DataWarning::text));
  return texts;
}

std::vector<std::string> warnings_on(const std::vector<Views>& stack) {
  const auto slice = [&](std::size_t index) { return stack[index]; };
  return texts_of(sinogram_warnings({stack.size(), slice}));
}

std::vector<std::string> warnings_on(const Views& input, Task task) {
  const Geometry geometry{input.bins, input.count(), input.bins};
  return texts_of(input_warnings(geometry, {task}, 1, [&](std::size_t) { return input.values; }));
}

TEST(Consistency, NoProperSinogramGetsAWarning) {
  Random random(0);
  for (const double zoom : {1.0, 1.4, 2.0}) {
    for (const double photons : {0, 1000, 50}) {
      for (const auto& [views, bins] : {std::pair{1, 33}, {3, 9}, {8, 33}, {16, 64}, {45, 65}}) {
        const Setting setting{.views = views,
                              .bins = bins,
                              .angle_offset = views % 2 * 0.5,
                              .zoom = zoom,
                              .photons = photons};
        int number = 0;
        for (const Object& object : proper_objects(random)) {
          EXPECT_THAT(warnings_on({scan_of(object, setting, random)}), IsEmpty())
              << "object " << number++ << ", zoom " << zoom << ", " << photons << " photons, "
              << views << " views";
        }
      }
    }
  }
}

TEST(Consistency, NorDoProperPairsOrTheirFilledLattices) {
  Random random(1);
  const Geometry geometry{65, 32, 65};
  for (const Task task : {Task::sparse, Task::detector}) {
    for (const auto& [zoom, photons] : {std::pair{1.0, 0.0}, {1.0, 50.0}, {1.6, 1000.0}}) {
      const Setting setting{.views = 32, .zoom = zoom, .photons = photons};
      for (const Object& object : proper_objects(random)) {
        const Views input = scan_of(object, setting, random);
        EXPECT_THAT(warnings_on(input, task), IsEmpty());
        EXPECT_THAT(warnings_on({{65, extend(geometry, {task}, input.values)}}), IsEmpty());
      }
    }
  }
}

TEST(Consistency, NorDoesAStackWhoseObjectTurnsOrEnds) {
  Random random(2);
  const Object body = random_body(random);
  std::vector<Views> turning, ball;
  for (int slice = 0; slice < 16; ++slice) {
    turning.push_back(scan_of(body, {.angle_offset = 4.0 * slice, .photons = 1000}, random));
    const double radius = std::sqrt(std::max(1e-9, 0.5 - std::pow(slice / 8.0 - 1, 2)));
    ball.push_back(scan_of({{0.1, 0.1, radius, radius}}, {}, random));
  }
  EXPECT_THAT(warnings_on(turning), IsEmpty());
  EXPECT_THAT(warnings_on(ball), IsEmpty());
}

TEST(Consistency, EachFaultIsNamedAloneAtThePapersDose) {
  Random random(3);
  for (int trial = 0; trial < 5; ++trial) {
    const Object body = random_body(random);
    const auto warnings = [&](Setting setting) {
      setting.photons = 1000;
      return warnings_on({scan_of(body, setting, random)});
    };
    const auto full_turn = ElementsAre(HasSubstr("full turn"));
    EXPECT_THAT(warnings({.turns = 1}), full_turn);
    EXPECT_THAT(warnings({.views = 65, .turns = 65.0 / 64, .axis_offset = 3.3}), full_turn);
    EXPECT_THAT(warnings({.turns = 1, .zoom = 2}), full_turn);
    EXPECT_THAT(warnings({.axis_offset = 2}),
                ElementsAre(testing::ContainsRegex("axis near bin (33\\.[89]|34\\.[012])")));
    EXPECT_THAT(warnings({.views = 12, .axis_offset = -3}), ElementsAre(HasSubstr("axis")));
    EXPECT_THAT(warnings({.axis_offset = 3, .zoom = 2}), ElementsAre(HasSubstr("axis")));

    Views counts = scan_of(body, {.photons = 1000}, random);
    EXPECT_THAT(warnings_on({counts.transposed()}), ElementsAre(HasSubstr("transposed")));
    std::vector<Views> frames(64, Views{65});
    for (int slice = 0; slice < 6; ++slice) {
      const Views views =
          scan_of(trial < 3 ? body : random_body(random), {.photons = 1000}, random);
      for (int view = 0; view < 64; ++view) frames[view].append(views[view]);
    }
    EXPECT_THAT(warnings_on(frames), ElementsAre(HasSubstr("projection order")));
    for (double& value : counts.values) value = 4000 * std::exp(-value);
    EXPECT_THAT(warnings_on({counts}), ElementsAre(HasSubstr("logarithm")));
  }
}

TEST(Consistency, SymmetricObjectsShowTheirFaultsToo) {
  Random random(4);
  EXPECT_THAT(warnings_on({scan_of({{0, 0, 0.8, 0.4}}, {.turns = 1}, random)}),
              ElementsAre(HasSubstr("full turn")));
  EXPECT_THAT(warnings_on({scan_of({{0, 0, 0.7, 0.7}}, {.axis_offset = 2}, random)}),
              ElementsAre(HasSubstr("axis near bin 34.0")));
}

TEST(Consistency, InputsShowFaultsOnTheirLattice) {
  Random random(5);
  const Object body = random_body(random);
  for (const Task task : {Task::sparse, Task::detector}) {
    const auto measured = [&](Setting setting) {
      setting.photons = 1000;
      return warnings_on(scan_of(body, setting, random), task);
    };
    EXPECT_THAT(measured({.turns = 1}), ElementsAre(HasSubstr("full turn")));
    EXPECT_THAT(measured({.axis_offset = 3}), ElementsAre(HasSubstr("axis")));
  }
}

}  // namespace
}  // namespace elipps

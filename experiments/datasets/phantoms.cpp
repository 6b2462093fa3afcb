// Chest-like phantoms, painted from ellipses: spine down, heart to the patient's left. Tissue
// values are on LoDoPaB-CT's scale, where water is about 0.25.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "elipps/core/random.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace {

struct Ellipse {
  double x, y, half_width, half_height, tilt = 0;
};

// A square from −1 to 1, seen through one patient's zoom, lean and shift.
class Canvas {
 public:
  explicit Canvas(Random& random)
      : zoom_(random.uniform(0.85, 1.2)),
        lean_(random.uniform(-0.12, 0.12)),
        shift_x_(random.uniform(-0.06, 0.06)),
        shift_y_(random.uniform(-0.08, 0.08)) {}

  // Paints only over values from `under_low` to `under_high`.
  void paint(const Ellipse& shape, double value, double under_low = 0, double under_high = 1) {
    constexpr double kHalf = kLodopabSize / 2.0;
    const double x = shift_x_ + zoom_ * (shape.x * std::cos(lean_) - shape.y * std::sin(lean_));
    const double y = shift_y_ + zoom_ * (shape.x * std::sin(lean_) + shape.y * std::cos(lean_));
    const double reach = zoom_ * std::max(shape.half_width, shape.half_height);
    const double cosine = std::cos(shape.tilt + lean_) / zoom_;
    const double sine = std::sin(shape.tilt + lean_) / zoom_;
    const auto index = [&](double place) {
      return std::clamp(static_cast<int>((place + 1) * kHalf), 0, kLodopabSize - 1);
    };
    for (int row = index(-y - reach), last_row = index(-y + reach); row <= last_row; ++row) {
      for (int column = index(x - reach), last = index(x + reach); column <= last; ++column) {
        const double dx = (column + 0.5) / kHalf - 1 - x;
        const double dy = 1 - (row + 0.5) / kHalf - y;
        const double along = (dx * cosine + dy * sine) / shape.half_width;
        const double across = (dy * cosine - dx * sine) / shape.half_height;
        double& pixel = pixels_[row * kLodopabSize + column];
        if (along * along + across * across <= 1 && pixel >= under_low && pixel <= under_high) {
          pixel = value;
        }
      }
    }
  }

  const std::vector<double>& pixels() const { return pixels_; }

 private:
  double zoom_, lean_, shift_x_, shift_y_;
  std::vector<double> pixels_ = std::vector<double>(std::size_t{kLodopabSize} * kLodopabSize);
};

void paint_lung(Canvas& canvas, Random& random, const Ellipse& lung) {
  constexpr double kDensestLung = 0.08;
  canvas.paint(lung, random.uniform(0.025, 0.06), 0.23);
  for (std::size_t vessel = 20 + random.below(25); vessel > 0; --vessel) {
    const double thickness = random.uniform(0.004, 0.014);
    const double value = random.uniform(0.12, 0.26);  // C++ fixes no order among arguments
    canvas.paint({lung.x + lung.half_width * random.uniform(-0.9, 0.9),
                  lung.y + lung.half_height * random.uniform(-0.9, 0.9),
                  thickness * random.uniform(1, 5), thickness, random.uniform(0, std::numbers::pi)},
                 value, 0.01, kDensestLung);
  }
  if (random.uniform() < 0.3) {
    const double radius = random.uniform(0.02, 0.07);
    canvas.paint({lung.x + random.uniform(-0.1, 0.1), lung.y + random.uniform(-0.25, 0.25), radius,
                  radius * random.uniform(0.7, 1.3)},
                 0.25);
  }
}

void paint_skeleton(Canvas& canvas, Random& random, const Ellipse& cage) {
  const double bone = random.uniform(0.42, 0.62);
  const auto paint_bone = [&](Ellipse shape) {
    canvas.paint(shape, bone * random.uniform(0.9, 1.1));
    shape.half_width -= 0.012;
    shape.half_height -= 0.012;
    canvas.paint(shape, random.uniform(0.28, 0.33));
  };
  const double spine = -0.62 * cage.half_height;
  paint_bone({0, spine - 0.17, 0.025, 0.1});
  paint_bone({0, spine - 0.14, random.uniform(0.12, 0.2), 0.03});
  paint_bone({0, spine, random.uniform(0.1, 0.13), random.uniform(0.085, 0.11)});
  canvas.paint({0, spine - 0.135, 0.045, 0.04}, 0.25);
  paint_bone({0, cage.half_height, random.uniform(0.06, 0.11), 0.03});
  const int ribs = 3 + static_cast<int>(random.below(3));
  for (int rib = 0; rib < ribs; ++rib) {
    const double angle = -1.15 + 2.2 * (rib + random.uniform(0, 0.6)) / ribs;
    for (const double side : {-1.0, 1.0}) {
      paint_bone({side * cage.half_width * std::cos(angle), cage.half_height * std::sin(angle),
                  random.uniform(0.02, 0.028), random.uniform(0.04, 0.09), side * angle});
    }
  }
}

std::vector<double> paint_chest(Random& random) {
  Canvas canvas(random);
  const double width = random.uniform(0.82, 1.0);
  const double height = random.uniform(0.58, 0.74);
  const double fat = random.uniform(0.03, 0.1);
  canvas.paint({0, -height - 0.1, 0.9, 0.02}, 0.2);  // the table
  canvas.paint({0, 0, width + fat, height + fat}, random.uniform(0.215, 0.228));
  canvas.paint({0, 0, width, height}, random.uniform(0.25, 0.262));
  for (const double side : {-1.0, 1.0}) {
    paint_lung(canvas, random,
               {side * width * random.uniform(0.42, 0.46), random.uniform(-0.04, 0.02),
                width * random.uniform(0.26, 0.36), height * random.uniform(0.55, 0.74),
                side * random.uniform(0, 0.2)});
  }
  const double blood = random.uniform(0.255, 0.31);
  const double heart = random.uniform(0.12, 0.3);
  const Ellipse chambers{random.uniform(0.04, 0.16), height * random.uniform(0.15, 0.3), heart,
                         0.8 * heart, random.uniform(0.2, 0.8)};
  canvas.paint(chambers, 0.255);
  canvas.paint({chambers.x + 0.3 * heart, chambers.y, 0.5 * heart, 0.35 * heart, chambers.tilt},
               blood);
  canvas.paint({random.uniform(0.1, 0.16), -0.36 * height, 0.065, 0.065}, blood);  // the aorta
  canvas.paint({random.uniform(-0.08, 0), -0.15 * height, random.uniform(0.025, 0.05), 0.03},
               0.005);
  paint_skeleton(canvas, random, {0, 0, 0.88 * width, 0.88 * height});
  return canvas.pixels();
}

Split phantom_split(std::size_t count, std::uint64_t seed, const char* purpose) {
  Split split{count, {}, [=](std::size_t index, int size) {
                Random random(seed, purpose, {index});
                return prepare_image(paint_chest(random), size, "a phantom");
              }};
  for (std::size_t index = 0; index < count; ++index) {
    split.patients.push_back(static_cast<std::int64_t>(index));
  }
  return split;
}

}  // namespace

Dataset phantom_dataset(const Subset& subset, std::uint64_t seed) {
  return {.kind = "phantoms",
          .description = "stand-in data: built-in chest phantoms",
          .train = phantom_split(subset.train, seed, "training phantom"),
          .test = phantom_split(subset.test, seed, "test phantom")};
}

}  // namespace elipps

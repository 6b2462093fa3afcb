#include "elipps/experiments/own_data/scans/reading/field_checks.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "elipps/experiments/own_data/scans/reading/thumbnails.h"

namespace elipps::scans {
namespace {

double quantile_of(std::vector<double> values, double share) {
  const auto at = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

std::vector<double> levels_of(const Views& cells) {
  return cells.transposed().mean_view(0, cells.bins);
}

// The median of whole numbers may be a half.
bool has_fractions(const Views& cells) {
  return std::ranges::any_of(cells.values,
                             [](double cell) { return 2 * cell != std::round(2 * cell); });
}

// A series of flats or darks, and the thumbnails of those that are still in it.
struct FieldSeries {
  FieldSeries(Volume& all, const char* kind)
      : frames(all), noun(kind), small(all), numbers(all.shape[0]) {
    std::iota(numbers.begin(), numbers.end(), 0);
  }

  // Unless that leaves none.
  void drop(const std::function<bool(int)>& is_faulty, const char* fault, Remarks& remarks) {
    std::vector<std::size_t> kept, kept_numbers, dropped;
    Views cells{small.cells.bins};
    for (int frame = 0; frame < small.cells.count(); ++frame) {
      if (is_faulty(frame)) {
        dropped.push_back(numbers[frame]);
        continue;
      }
      kept.push_back(frame);
      kept_numbers.push_back(numbers[frame]);
      cells.append(small.cells[frame]);
    }
    if (dropped.empty() || kept.empty()) return;
    remarks.warnings.push_back(
        fmt::format("Left out {} of {}, for {}.", counted(noun, dropped), frames.name, fault));
    frames = with_frames(frames, kept);
    numbers = kept_numbers;
    small.cells = cells;
  }

  Volume& frames;
  const char* noun;
  Thumbnails small;
  std::vector<std::size_t> numbers;  // among all that were given
};

// `bright` is a level with the beam on. Light of under 2% of the beam is let pass.
void drop_lit_darks(FieldSeries& darks, double bright, Remarks& remarks) {
  const Views& cells = darks.small.cells;
  std::vector<double> levels = levels_of(cells);
  // Zeros are lost frames only where the others agree on a level, since some detectors do read 0.
  if (const double usual = quantile_of(levels, 0.4); usual > 0.02 * bright && usual < bright / 3) {
    darks.drop([&](int frame) { return levels[frame] == 0; }, "holding only zeros", remarks);
    levels = levels_of(cells);
  }
  const auto darkest = static_cast<int>(std::ranges::min_element(levels) - levels.begin());
  const auto is_lit = [&](int frame) {
    std::vector<double> light(cells.bins);
    for (int i = 0; i < cells.bins; ++i) light[i] = cells[frame][i] - cells[darkest][i];
    const double error = series_noise(light) / std::sqrt(cells.bins);
    return series_mean(light) > std::max(0.02 * std::abs(bright - levels[darkest]), 8 * error);
  };
  darks.drop(is_lit, "being brighter than the other darks, as with an open shutter", remarks);
}

// For each frame, how many blocks of the row that starts at `first` lie in a shadow. Rows are taken
// one by one, since the stripes in a synchrotron's beam move up and down. `step` is 1 for whole
// counts, whose photon noise a few blocks may fail to show.
std::vector<int> shaded_blocks(const Views& beams, int first, int blocks, double step) {
  const std::vector<double> mean = beams.mean_view(0, beams.count());
  std::vector<int> lit, shaded(beams.count());
  const double floor = 0.3 * quantile_of(mean, 0.9);
  for (int i = first; i < first + blocks; ++i) {
    if (floor > 0 && mean[i] > floor) lit.push_back(i);
  }
  if (lit.size() < 8) return shaded;
  Views shares{static_cast<int>(lit.size())};
  for (int frame = 0; frame < beams.count(); ++frame) {
    for (const int i : lit) shares.values.push_back(beams[frame][i] / mean[i]);
  }
  // An object only darkens, so the brighter frames show the open beam.
  std::vector<double> open(lit.size());
  const Views by_block = shares.transposed();
  for (int i = 0; i < by_block.count(); ++i) {
    open[i] = quantile_of({by_block[i].begin(), by_block[i].end()}, 0.9);
  }
  for (int frame = 0; frame < beams.count(); ++frame) {
    std::vector<double> ratios(lit.size());
    for (std::size_t i = 0; i < lit.size(); ++i) ratios[i] = shares[frame][i] / open[i];
    const double gain = quantile_of(ratios, 0.9);
    const double depth = std::max(0.1 * gain, 8 * series_noise(ratios));
    for (std::size_t i = 0; i < lit.size(); ++i) {
      if (gain - ratios[i] > std::max(depth, 3 * step / std::sqrt(mean[lit[i]]))) ++shaded[frame];
    }
  }
  return shaded;
}

void drop_faulty_flats(FieldSeries& flats, const std::vector<double>& dark, Remarks& remarks) {
  Views& beams = flats.small.cells;
  const double step = has_fractions(beams) ? 0 : 1;
  for (std::size_t i = 0; i < beams.values.size(); ++i) beams.values[i] -= dark[i % dark.size()];
  const std::vector<double> levels = levels_of(beams);
  const double full = quantile_of(levels, 0.8);
  if (!(full > 0)) return;
  flats.drop([&](int frame) { return levels[frame] < 0.3 * full; },
             "having far less beam than the other flats", remarks);
  std::vector<int> shaded(beams.count());
  for (int first = 0; first < beams.bins; first += flats.small.blocks) {
    const std::vector<int> in_row = shaded_blocks(beams, first, flats.small.blocks, step);
    for (int frame = 0; frame < beams.count(); ++frame) shaded[frame] += in_row[frame];
  }
  flats.drop([&](int frame) { return shaded[frame] > std::max(1, beams.bins / 32); },
             "showing the shadow of an object that the other flats lack", remarks);
}

// Transmissions and line integrals are small numbers with fractions, where flats are counts. A flat
// of ones beside line integrals, which are near 0 at the margins, only fills its place in a layout.
bool is_normalised(const Thumbnails& view, const Views& fields) {
  const std::vector<double>& cells = view.cells.values;
  const double peak = std::ranges::max(cells);
  if (has_fractions(view.cells) && peak < 20 &&
      quantile_of(fields.values, 0.8) > std::max(50.0, 20 * peak)) {
    return true;
  }
  const Views by_block = Views{view.blocks, cells}.transposed();
  const double margin = std::max(series_mean(by_block[0]), series_mean(by_block[view.blocks - 1]));
  return std::ranges::count(fields.values, 1) == std::ssize(fields.values) && margin < 0.1 * peak &&
         margin < 0.1;
}

}  // namespace

void drop_faulty_fields(RawScan& scan, Remarks& remarks) {
  if (!scan.flats && !scan.darks) return;
  std::optional<FieldSeries> flats, darks;
  if (scan.flats) flats.emplace(*scan.flats, "flat");
  if (scan.darks) darks.emplace(*scan.darks, "dark");
  const Thumbnails view(with_frames(scan.views, {scan.views.shape[0] / 2}));
  if ((flats && is_normalised(view, flats->small.cells)) ||
      (!flats && darks && is_normalised(view, darks->small.cells))) {
    remarks.warnings.push_back(
        fmt::format("The values of {} are already normalised, so the flats and darks were not "
                    "used; say what they are with --values, --flats none and --darks none.",
                    scan.views.name));
    scan.flats.reset();
    scan.darks.reset();
    return;
  }
  std::vector<double> dark{0};
  if (darks) {
    drop_lit_darks(*darks,
                   flats ? quantile_of(levels_of(flats->small.cells), 0.8)
                         : quantile_of(view.cells.values, 0.95),
                   remarks);
    dark = darks->small.cells.mean_view(0, darks->small.cells.count());
  }
  if (flats) drop_faulty_flats(*flats, dark, remarks);
}

}  // namespace elipps::scans

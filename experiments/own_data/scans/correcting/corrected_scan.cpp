#include "elipps/experiments/own_data/scans/correcting/corrected_scan.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "elipps/core/error.h"
#include "elipps/core/parallel.h"
#include "elipps/experiments/own_data/scans/correcting/bad_pixels.h"
#include "elipps/experiments/own_data/scans/correcting/beam_drift.h"
#include "elipps/experiments/own_data/scans/correcting/flat_field.h"
#include "elipps/experiments/own_data/scans/correcting/unpacked_frames.h"
#include "elipps/experiments/own_data/scans/correcting/view_sequence.h"
#include "elipps/experiments/own_data/scans/reading/thumbnails.h"

namespace elipps::scans {
namespace {

constexpr std::size_t kBatchValues = std::size_t{1} << 20U;
constexpr std::size_t kBandPixels = std::size_t{1} << 18U;
constexpr std::size_t kMaxRowGap = 8;
constexpr std::size_t kMaxStrays = 1024;  // in one row; more are a part of its noise

std::vector<float> blend_of(std::span<const double> one, std::span<const double> other,
                            double weight) {
  std::vector<float> blend(one.size());
  for (std::size_t i = 0; i < blend.size(); ++i) {
    blend[i] = static_cast<float>(std::lerp(one[i], other[i], weight));
  }
  return blend;
}

// A few rows of a few frames, with zero for what is not finite.
Views sample_of(const Volume& views, const CorrectionPlan& plan) {
  Views sample{static_cast<int>(plan.columns.count)};
  std::vector<std::size_t> rows = spread_indices(plan.rows.count, 5);
  for (std::size_t& row : rows) row += plan.rows.first;
  for (const std::size_t view : spread_indices(views.shape[0], 4)) {
    for (const float value :
         read_rows(views, {{view, 0, plan.columns.first}, {1, 0, plan.columns.count}}, rows)) {
      sample.values.push_back(std::isfinite(value) ? value : 0);
    }
  }
  return sample;
}

// Air is the brightest part of intensities, and the lowest of line integrals.
bool margins_are_bright(const Views& sample) {
  const Views columns = sample.transposed();
  const int width = std::max(1, sample.bins / 20);
  const double margins = series_median(columns.mean_view(0, width)) +
                         series_median(columns.mean_view(sample.bins - width, width));
  return margins / 2 > series_mean(sample.values);
}

// Of one detector row, over all views.
struct PixelCounts {
  std::atomic<std::size_t> hot{0};
  std::atomic<std::size_t> unusable{0};
  std::atomic<std::size_t> clipped{0};
  std::atomic<std::size_t> stuck{0};  // in a row that is all at most 0, or all saturated
  std::mutex guard;
  std::vector<std::size_t> strays;  // clipped pixels, as places in the sinogram, while they are few

  void add_clipped(const std::vector<std::size_t>& places, std::size_t columns) {
    clipped += places.size();
    if (places.empty() || 8 * places.size() > columns) return;
    const std::lock_guard lock(guard);
    if (strays.size() <= kMaxStrays) strays.insert(strays.end(), places.begin(), places.end());
  }

  // Three quarters, since a row that holds only noise has some pixels that pass.
  bool is_dead(std::size_t pixels) const {
    return 4 * std::max<std::size_t>(unusable, stuck) > 3 * pixels;
  }
};

bool is_stuck(std::span<const float> counts) {
  return (counts[0] <= 0 || counts[0] == 65535 || counts[0] >= 4294967295.0F) &&
         std::ranges::adjacent_find(counts, std::not_equal_to()) == counts.end();
}

// The scan with its compressed frames unpacked, as far as the plan needs them.
RawScan unpacked_scan(RawScan scan, const CorrectionPlan& plan, const Workspace& workspace) {
  const std::size_t top = plan.rows.first - std::min<std::size_t>(plan.rows.first, 1);
  const Box kept{{0, top, plan.columns.first},
                 {0, std::min(plan.rows.end() + 1, scan.views.shape[1]) - top, plan.columns.count}};
  if (scan.views.is_compressed) {
    if (plan.unpacked_views->name != scan.views.name ||
        plan.unpacked_views->shape != scan.views.shape) {
      *plan.unpacked_views = unpacked(scan.views, kept, workspace.folder);
    }
    scan.views = *plan.unpacked_views;
  }
  for (std::optional<Volume>* fields : {&scan.flats, &scan.darks}) {
    if (*fields && plan.takes_logarithm) *fields = unpacked(**fields, kept, workspace.folder);
  }
  return scan;
}

// Rows of one frame. Those outside `wanted` are neighbours, which only help to judge hot pixels.
struct FrameBand {
  std::size_t rows, columns;
  IndexRange wanted;
  const CorrectionPlan& plan;
  const FlatField& field;

  // `counts` is used up. Wanted row i goes to out[i · stride], and is counted in found[i].
  void correct(std::size_t view, std::span<float> counts, float* out, std::size_t stride,
               PixelCounts* found) const {
    const auto row_at = [&](std::size_t row) { return counts.subspan(row * columns, columns); };
    for (std::size_t i = 0; plan.takes_logarithm && i < wanted.count; ++i) {
      if (is_stuck(row_at(wanted.first + i))) found[i].stuck += columns;
    }
    for (std::size_t i = 0; plan.takes_logarithm && i < counts.size(); ++i) {
      counts[i] = (counts[i] - field.dark[i]) / field.beam[i];
    }
    for (std::size_t row = 0; row < rows; ++row) {
      const std::size_t gaps = fill_gaps(row_at(row), plan.takes_logarithm ? 1 : 0);
      if (row >= wanted.first && row < wanted.end()) found[row - wanted.first].unusable += gaps;
    }
    for (std::size_t row = wanted.first; row < wanted.end(); ++row) {
      const std::span<float> line(out + (row - wanted.first) * stride, columns);
      std::copy_n(row_at(row).begin(), columns, line.begin());
      if (!plan.takes_logarithm) continue;
      if (plan.mends_hot_pixels) {
        found[row - wanted.first].hot +=
            rows == 1 ? mend_outliers(line, {}, {})
                      : mend_outliers(line, row_at(row > 0 ? row - 1 : 1),
                                      row_at(row + 1 < rows ? row + 1 : row - 1));
      }
      std::vector<std::size_t> clipped;
      for (std::size_t column = 0; column < columns; ++column) {
        if (!(line[column] > 0)) {  // half a count, where the values are counts
          const float beam = field.beam[row * columns + column];
          line[column] = beam > 10 ? 0.5F / beam : 1e-6F;
          clipped.push_back(view * columns + column);
        }
        line[column] = -std::log(line[column]);
      }
      found[row - wanted.first].add_clipped(clipped, columns);
    }
  }
};

}  // namespace

CorrectionPlan plan_correction(const RawScan& scan, const CorrectionSettings& settings,
                               Remarks& remarks) {
  CorrectionPlan plan{
      .rows = IndexRange::parse(settings.rows, scan.views.shape[1], "--rows"),
      .columns = IndexRange::parse(settings.columns, scan.views.shape[2], "--columns"),
      .row_binning = static_cast<std::size_t>(settings.row_binning),
      .takes_logarithm = settings.values != "line-integrals",
      .mends_hot_pixels = !settings.keep_hot_pixels};
  plan.warn = [&remarks](const std::string& warning) {
    if (std::ranges::count(remarks.warnings, warning) == 0) remarks.warnings.push_back(warning);
  };
  if (plan.columns.count < 8) throw InputError("--columns must keep at least 8");
  if (plan.row_binning > plan.rows.count) {
    throw InputError(fmt::format("--row-binning is more than the {} rows", plan.rows.count));
  }
  plan.rows.count -= plan.rows.count % plan.row_binning;
  if (!scan.flats && plan.takes_logarithm) {
    Views sample = sample_of(scan.views, plan);
    plan.takes_logarithm = scan.darks || !settings.values.empty() || margins_are_bright(sample);
    std::sort(sample.values.begin(), sample.values.end());
    const double bright = sample.values[sample.values.size() * 95 / 100];
    if (!plan.takes_logarithm) {
      remarks.notes.emplace_back(
          "There are no flats and the margins are low, so the values were taken as line integrals "
          "(--values).");
    } else if (bright > 0.8 && bright < 1.25 && !scan.darks) {
      remarks.notes.emplace_back(
          "There are no flats and the air is near 1, so the values were taken as transmissions "
          "(--values).");
    } else {
      plan.open_beam = bright;
      remarks.warnings.push_back(
          fmt::format("No flats were found, so the open beam was taken as {:.5g} in every pixel; "
                      "name them with "
                      "--flats, or give --values line-integrals if the logarithm has been taken.",
                      bright));
    }
  }
  if (plan.takes_logarithm && scan.flats && !scan.darks) {
    remarks.notes.emplace_back("No darks were found, so none were subtracted (--darks).");
  }
  plan.evens_drift = plan.takes_logarithm && !settings.keep_drift;
  return plan;
}

CorrectedScan::CorrectedScan(const RawScan& stored, const CorrectionPlan& plan,
                             const Workspace& workspace)
    : store_(workspace.folder, plan.rows.count, stored.views.shape[0], plan.columns.count),
      row_binning_(plan.row_binning),
      drift_(stored.views.shape[0]) {
  const RawScan scan = unpacked_scan(stored, plan, workspace);
  const std::size_t views = scan.views.shape[0];
  const std::size_t columns = plan.columns.count;
  // A file that stores many frames together is read in lower bands.
  const std::size_t together = std::min(scan.views.chunk[0], views);
  const std::size_t height = std::clamp<std::size_t>(
      std::min(kBandPixels, kBatchValues / together) / columns, 1, plan.rows.count);
  const std::size_t batch =
      together * std::max<std::size_t>(1, kBatchValues / (together * (height + 2) * columns));
  Digest views_digest, fields_digest;
  std::vector<PixelCounts> found(plan.rows.count);
  std::vector<char> varies(views);
  for (std::size_t top = plan.rows.first; top < plan.rows.end(); top += height) {
    const std::size_t bottom = std::min(top + height, plan.rows.end());
    const std::size_t first = top - std::min<std::size_t>(top, 1);
    Box box{{0, first, plan.columns.first},
            {1, std::min(bottom + 1, scan.views.shape[1]) - first, columns}};
    const std::size_t pixels = box.values();
    const FlatField field =
        plan.takes_logarithm ? flat_field(scan, box, plan.open_beam, fields_digest) : FlatField{};
    const FrameBand band{box.size[1], columns, {top - first, bottom - top}, plan, field};
    for (; box.start[0] < views; box.start[0] += batch) {
      box.size[0] = std::min(batch, views - box.start[0]);
      std::vector<float> frames = scan.views.read(box);
      views_digest.add(frames);
      const std::size_t stride = box.size[0] * columns;
      std::vector<float> rows(band.wanted.count * stride);
      parallel_for(box.size[0], workspace.threads, [&](std::size_t i) {
        const std::span<float> frame(&frames[i * pixels], pixels);
        if (std::adjacent_find(frame.begin(), frame.end(), std::not_equal_to()) != frame.end()) {
          varies[box.start[0] + i] = 1;
        }
        band.correct(box.start[0] + i, frame, &rows[i * columns], stride,
                     &found[top - plan.rows.first]);
      });
      for (std::size_t row = 0; row < band.wanted.count; ++row) {
        store_.write(top - plan.rows.first + row, box.start[0], {&rows[row * stride], stride});
      }
    }
  }
  views_hash_ = views_digest.finish();
  fields_hash_ = fields_digest.finish();
  for (std::size_t view = 0; view < views; ++view) {
    if (varies[view] == 0) blank_views_.push_back(view);
  }
  if (blank_views_.size() == views) {
    throw InputError(scan.views.name +
                     ": every view is blank; if the file links to others, are they beside it?");
  }
  corrections_.logarithm = plan.takes_logarithm;
  std::vector<std::size_t> dead_rows;
  for (std::size_t row = 0; row < found.size(); ++row) {
    corrections_.hot_pixels += found[row].hot;
    corrections_.unusable_pixels += found[row].unusable;
    corrections_.clipped_pixels += found[row].clipped;
    if (found[row].strays.size() > kMaxStrays) found[row].strays.clear();
    strays_.push_back(std::move(found[row].strays));
    if (found[row].is_dead(views * columns)) dead_rows.push_back(row);
  }
  if (2 * corrections_.unusable_pixels > views * plan.rows.count * columns) {
    throw InputError(scan.views.name +
                     ": most pixels are NaN, or no brighter in the flats than in the darks; check "
                     "--flats and --darks, or crop with --rows and --columns");
  }
  mend_rows(dead_rows, plan);
  compare_views(scan.flats.has_value(), plan);
  if (const auto drift = plan.evens_drift ? beam_drift(store_) : std::nullopt) {
    drift_ = *drift;
    const auto [low, high] = std::minmax_element(drift_.begin(), drift_.end());
    corrections_.drift = std::expm1(*high - *low);
  }
}

void CorrectedScan::mend_rows(const std::vector<std::size_t>& dead, const CorrectionPlan& plan) {
  std::vector<std::size_t> mended, left;
  for (std::size_t first = 0, last = 0; first < dead.size(); first = ++last) {
    while (last + 1 < dead.size() && dead[last + 1] == dead[last] + 1) ++last;
    const std::size_t count = last + 1 - first;
    const bool is_gap = dead[first] > 0 && dead[last] + 1 < store_.slices() && count <= kMaxRowGap;
    for (std::size_t i = 0; i < count; ++i) {
      (is_gap ? mended : left).push_back(plan.rows.first + dead[first + i]);
      if (!is_gap) continue;
      const Views above = store_.mean(dead[first] - 1, 1), below = store_.mean(dead[last] + 1, 1);
      store_.write(dead[first + i], 0,
                   blend_of(above.values, below.values, double(i + 1) / double(count + 1)));
    }
  }
  if (!mended.empty()) {
    plan.warn(fmt::format(
        "The detector is dead in {}, which took the values of the rows above and below.",
        counted("row", mended)));
  }
  if (!left.empty()) {
    plan.warn(fmt::format("The detector is dead or unlit in {}; leave that out with --rows.",
                          counted("row", left)));
  }
}

void CorrectedScan::compare_views(bool has_flats, const CorrectionPlan& plan) {
  ViewSequence sequence({store_.slices(), [&](std::size_t row) { return bridged_row(row); }},
                        plan.angles);
  std::vector<std::size_t> lost, mended;
  std::ranges::set_union(blank_views_,
                         plan.takes_logarithm ? sequence.without_beam() : blank_views_,
                         std::back_inserter(lost));
  const std::vector<Bridge> bridges = sequence.remove(lost);
  for (std::size_t row = 0; row < store_.slices() && !bridges.empty(); ++row) {
    const Views views = store_.mean(row, 1);
    for (const auto& [view, before, after, weight] : bridges) {
      store_.write(row, view, blend_of(views[int(before)], views[int(after)], weight));
    }
  }
  for (const Bridge& bridge : bridges) {
    mended.push_back(bridge.view);
    std::erase(blank_views_, bridge.view);
    std::erase(lost, bridge.view);
  }
  std::ranges::sort(mended);
  std::erase_if(lost, [&](auto view) { return std::ranges::binary_search(blank_views_, view); });
  if (!mended.empty()) {
    plan.warn(
        fmt::format("Interpolated {}, for being blank or without beam. An interpolated view is no "
                    "measurement, and shares the noise of its neighbours.",
                    counted("view", mended)));
  }
  if (!lost.empty()) {
    plan.warn(fmt::format(
        "The beam is lost in {}, which will cause streaks; remove those frames, and list the "
        "angles of the others with --theta.",
        counted("view", lost)));
  }
  if (const auto warning = sequence.order_warning()) plan.warn(*warning);
  if (!has_flats || !plan.takes_logarithm) return;
  if (const auto warning = sequence.shadow_warning()) plan.warn(*warning);
}

Views CorrectedScan::slice(std::size_t first, std::size_t count) const {
  return without_drift(store_.mean(first * row_binning_, count * row_binning_));
}

Views CorrectedScan::bridged_slice(std::size_t first, std::size_t count) const {
  const std::size_t rows = count * row_binning_;
  Views mean;
  for (std::size_t i = 0; i < rows; ++i) {
    const Views row = bridged_row(first * row_binning_ + i);
    mean.bins = row.bins;
    mean.values.resize(row.values.size());
    for (std::size_t j = 0; j < row.values.size(); ++j)
      mean.values[j] += row.values[j] / static_cast<double>(rows);
  }
  return without_drift(std::move(mean));
}

Views CorrectedScan::bridged_row(std::size_t row) const {
  Views views = store_.mean(row, 1);
  if (strays_[row].empty()) return views;
  std::vector<float> values(views.values.begin(), views.values.end());
  for (const std::size_t place : strays_[row]) values[place] = NAN;
  for (std::size_t first = 0; first < values.size(); first += views.bins)
    fill_gaps(std::span(values).subspan(first, views.bins), 0);
  return {views.bins, {values.begin(), values.end()}};
}

Views CorrectedScan::without_drift(Views views) const {
  for (int view = 0; view < views.count(); ++view) {
    for (double& value : views[view]) value -= drift_[view];
  }
  return views;
}

}  // namespace elipps::scans

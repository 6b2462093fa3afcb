#include "elipps/core/inspection/kspace.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace elipps {
namespace {

constexpr std::size_t kKspacesToInspect = 32;

// For each row, or for each column: the power in I, and how many entries of I it has.
struct LinePowers {
  explicit LinePowers(int lines) : power(lines), entries(lines) {}
  std::vector<double> power, entries;
};

// An image has most of its power in the inner half of the frequencies, and white noise as much as
// in the outer half. So the outer half must have three times more, beyond four standard errors.
bool peaks_at_the_edge(const LinePowers& lines, std::size_t inputs) {
  const auto length = std::ssize(lines.power);
  std::array<double, 2> power{}, entries{};
  for (long line = 0; line < length; ++line) {
    const std::size_t half = 4 * std::abs(line - length / 2) > length ? 1 : 0;
    power[half] += lines.power[line];
    entries[half] += lines.entries[line];
  }
  if (entries[0] == 0 || entries[1] == 0) return false;
  // A real image's spectrum repeats itself, and inputs may be copies, so few count as independent.
  const double error = std::sqrt((4 / entries[0] + 4 / entries[1]) /
                                 static_cast<double>(std::min<std::size_t>(inputs, 4)));
  return power[1] / entries[1] > 3 * std::exp(4 * error) * power[0] / entries[0];
}

// The share of the lines in I that hold only zeros. Those at the ends are padding.
double skipped_share(const LinePowers& lines) {
  double inside = 0, skipped = 0, waiting = 0;
  for (std::size_t line = 0; line < lines.power.size(); ++line) {
    if (lines.power[line] > 0) {
      skipped += waiting;
      inside += waiting + 1;
      waiting = 0;
    } else if (inside > 0 && lines.entries[line] > 0) {
      ++waiting;
    }
  }
  return skipped / std::max(inside, 1.0);
}

}  // namespace

std::vector<DataWarning> kspace_warnings(
    const Problem& problem, std::size_t count,
    const std::function<std::vector<double>(std::size_t)>& input) {
  const Setup& setup = problem.setup;
  const MriScan* scan = setup.scan && !setup.forward ? std::get_if<MriScan>(&*setup.scan) : nullptr;
  if (scan == nullptr || problem.input_set.empty()) return {};
  const auto width = static_cast<std::size_t>(scan->columns);
  LinePowers rows(scan->rows), columns(scan->columns);
  const auto row_of = [&](std::size_t entry) { return entry / width % rows.power.size(); };
  for (std::size_t i = 0; i < problem.input_set.size(); ++i) {
    if (problem.input_set[i] == 0) continue;
    ++rows.entries[row_of(i)];
    ++columns.entries[i % width];
  }
  const std::vector<std::size_t> chosen = spread_indices(count, kKspacesToInspect);
  for (const std::size_t index : chosen) {
    const std::vector<double> values = input(index);
    for (std::size_t i = 0; i < values.size(); ++i) {
      rows.power[row_of(i)] += values[i] * values[i];
      columns.power[i % width] += values[i] * values[i];
    }
  }
  const bool down = peaks_at_the_edge(rows, chosen.size());
  const bool across = peaks_at_the_edge(columns, chosen.size());
  if (down || across) {
    return {{"seems to have its zero frequency at the edge or in the corner, not in the centre",
             "apply numpy.fft.fftshift to both axes of k-space, or to the one that lacks it"}};
  }
  if (const double share = skipped_share(columns); share >= 0.2 && skipped_share(rows) == 0) {
    return {{fmt::format("seems to be transposed, since {:.0f}% of its columns are zero, where I "
                         "holds whole rows of k-space",
                         100 * share),
             "swap the two axes of k-space"}};
  }
  return {};
}

}  // namespace elipps

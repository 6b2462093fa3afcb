#include "elipps/experiments/own_data/scans/import_scan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "elipps/core/error.h"
#include "elipps/core/inspection/consistency.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/experiments/own_data/scans/correcting/corrected_scan.h"
#include "elipps/experiments/own_data/scans/correcting/flat_field.h"
#include "elipps/experiments/own_data/scans/geometry/fan_beam.h"
#include "elipps/experiments/own_data/scans/geometry/geometry_fit.h"
#include "elipps/experiments/own_data/scans/preview.h"
#include "elipps/experiments/own_data/scans/result_files.h"
#include "elipps/experiments/own_data/scans/scan_pairs.h"

namespace elipps::scans {
namespace {

constexpr std::size_t kSampleSlices = 16;
constexpr std::size_t kRowsInSample = 8;
constexpr double kFinestAxis = 0.05;  // in columns: what their width leaves, even without noise
constexpr double kDoubtfulDrift = 0.1;

// A mean of slices is the sinogram of their mean, with less noise.
Slices sample_slices(const CorrectedScan& scan, const Workspace& workspace,
                     decltype(&CorrectedScan::slice) mean_of = &CorrectedScan::slice) {
  const std::size_t count =
      std::clamp<std::size_t>(2 * scan.slices() / kRowsInSample, 1, kSampleSlices);
  std::shared_ptr<SinogramStore> store;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t first = i * scan.slices() / count;
    const std::size_t share = (i + 1) * scan.slices() / count - first;
    const std::size_t rows = std::min(share, kRowsInSample);
    const Views mean = (scan.*mean_of)(first + (share - rows) / 2, rows);
    if (!store)
      store = std::make_shared<SinogramStore>(workspace.folder, count, mean.count(), mean.bins);
    store->write(i, 0, std::vector<float>(mean.values.begin(), mean.values.end()));
  }
  return {count, [store](std::size_t index) { return store->mean(index, 1); }};
}

BinGrid bin_grid(const ImportSettings& settings, const Rotation& rotation, int columns,
                 Remarks& remarks) {
  const double axis = rotation.axis.column;
  const double near = std::min(axis, columns - 1 - axis);
  const int both_sides = BinGrid::fitting(near, settings.binning);
  // Over a full turn, each side of the object passes the wider side of the detector.
  const bool widens = rotation.full_turn && settings.pairs.task.empty();
  const int most = widens ? BinGrid::fitting(columns - 1 - near, settings.binning) : both_sides;
  int bins = most > 1.5 * both_sides ? most : both_sides;
  if (settings.pairs.task == "detector") {
    bins -= (bins - 1) % settings.pairs.stride.value_or(Sampling().stride);
  }
  bins = settings.bins.value_or(bins);
  if (both_sides < 2 || bins < 2 || bins > most) {
    throw InputError(fmt::format(
        "only {} bins of {} columns fit around the axis; check --axis, --binning and --bins", most,
        settings.binning));
  }
  if (bins > Geometry::kMaxExtent) {
    throw InputError(fmt::format("{} bins are past the limit of {}; give --binning or --bins", bins,
                                 Geometry::kMaxExtent));
  }
  if (bins > both_sides) {
    remarks.notes.push_back(
        fmt::format("Only the middle {} bins are seen from both sides; the two half turns were "
                    "joined for the others (--bins).",
                    both_sides));
  }
  return {axis, settings.binning, bins, settings.fan.flip_columns};
}

SourceSummary source_summary(const RawScan& scan) {
  const Volume none;
  const Volume& flats = scan.flats ? *scan.flats : none;
  const Volume& darks = scan.darks ? *scan.darks : none;
  return {scan.format,         scan.views.shape[0], scan.views.shape[1],
          scan.views.shape[2], flats.shape[0],      darks.shape[0],
          scan.views.name,     flats.name,          darks.name};
}

void remark_on(const CorrectedScan& scan, const CorrectionPlan& plan, Remarks& remarks) {
  if (plan.evens_drift && !scan.corrections().drift) {
    remarks.notes.emplace_back("No margin holds only air, so the beam's drift was not evened out.");
  }
  if (!scan.blank_views().empty()) {
    remarks.warnings.push_back(
        fmt::format("{} views are blank, the first being view {}; they will cause streaks.",
                    scan.blank_views().size(), scan.blank_views()[0]));
  }
}

// In columns of the whole detector.
void record_axis(const ImportSettings& settings, const FoundAxis& axis, const CorrectionPlan& plan,
                 ScanReport& report) {
  report.axis = settings.axis.value_or(axis.column + static_cast<double>(plan.columns.first));
  if (settings.axis) return;
  if (std::isfinite(axis.error)) report.axis_error = std::max(axis.error, kFinestAxis);
  if (2 * axis.error <= 0.25 * settings.binning) return;
  report.remarks.warnings.emplace_back(
      "The views do not fix the axis to a quarter of a bin; look at preview.png, and import more "
      "rows or give --axis.");
}

// Values or axes that were misread fit no geometry, so what the result shows comes first.
void remark_on_fit(const GeometryFit& fit, const Slices& result, const Scan& geometry,
                   Remarks& remarks) {
  const auto* fan_beam = std::get_if<fan::Geometry>(&geometry);
  std::vector<DataWarning> symptoms;
  if (fan_beam == nullptr) {
    symptoms = sinogram_warnings(result);
  } else if (!fit.names_cause) {
    symptoms = sinogram_warnings(result, *fan_beam);
  }
  for (const DataWarning& warning : symptoms) {
    remarks.warnings.push_back(fmt::format(
        "The result {}; check --order, --values, --range and --axis.", warning.symptom));
  }
  if (fit.names_cause || (symptoms.empty() && !fit.warning.empty()))
    remarks.warnings.push_back(fit.warning);
}

// The scan that gives the targets.
RawScan target_scan(const ImportSettings& settings, const RawScan& first, Remarks& remarks) {
  RawScan scan = first;
  if (!settings.pairs.second_scan.empty()) {
    Remarks own;
    scan = open_scan({.views = settings.pairs.second_scan,
                      .flats = first.flats ? std::vector<std::string>() : kNoFrames,
                      .darks = first.darks ? std::vector<std::string>() : kNoFrames,
                      .order = settings.source.order,
                      .entry = settings.source.entry},
                     own);
    if (scan.views.shape != first.views.shape ||
        (scan.angles && first.angles && !same_angles(*scan.angles, *first.angles))) {
      throw InputError(fmt::format("{}: must have the same angles and frame size as {}",
                                   scan.views.name, first.views.name));
    }
    for (const std::string& warning : own.warnings)
      remarks.warnings.push_back("In the second scan: " + warning);
    if (!scan.flats) scan.flats = first.flats;
    if (!scan.darks) scan.darks = first.darks;
  }
  for (const auto& [ours, theirs] :
       {std::pair{first.flats, scan.flats}, {first.darks, scan.darks}}) {
    if (!ours || !theirs || ours->shape[0] > 1 || ours->name != theirs->name) continue;
    remarks.warnings.push_back(fmt::format(
        "{} is a single frame, so inputs and targets share its noise; give two or more.",
        ours->name));
  }
  return scan;
}

void write_pairs(const PairDesign& design, const BinGrid& grid, const CorrectedScan& inputs,
                 const CorrectedScan& targets, ResultFiles& files) {
  const Shape shape{inputs.slices() * design.per_slice(), std::size_t(design.angles()),
                    std::size_t(grid.bins)};
  if (shape[0] > RecordFile::kMaxValues / (shape[1] * shape[2])) {
    throw InputError(
        fmt::format("pairs of shape {} are past the limit of 2^34 values; lower --starts or --rows",
                    describe(shape)));
  }
  files.add("pairs/pairs.json", format_json(design.description()));
  if (design.per_slice() > 1) {  // so that `train` keeps the copies of a slice together
    std::vector<double> slices;
    for (std::size_t slice = 0; slice < inputs.slices(); ++slice)
      slices.insert(slices.end(), design.per_slice(), static_cast<double>(slice));
    files.add("pairs/objects.npy", encode_npy({slices.size()}, slices));
  }
  NpyDraft& input_file = files.add_array("pairs/input.npy", shape);
  NpyDraft& target_file = files.add_array("pairs/target.npy", shape);
  for (std::size_t slice = 0; slice < inputs.slices(); ++slice) {
    const Views input = grid.centred(inputs.slice(slice));
    const Views target = grid.centred(targets.slice(slice));
    for (std::size_t copy = 0; copy < design.per_slice(); ++copy) {
      const PairViews views = design.views_of(slice, copy);
      input_file.append(design.input(views, input));
      target_file.append(design.target(views, target));
    }
  }
}

}  // namespace

ScanReport import_scan(const ImportSettings& settings, const Destination& destination,
                       Provenance provenance) {
  settings.validate();
  ScanReport report;
  Remarks& remarks = report.remarks;
  const bool makes_pairs = !settings.pairs.task.empty();
  SourceSettings source = settings.source;
  if (settings.correction.values == "line-integrals") source.flats = source.darks = kNoFrames;
  const RawScan raw = open_scan(source, remarks);
  const RawScan raw_targets = makes_pairs ? target_scan(settings, raw, remarks) : raw;
  const auto listed = listed_angles(raw, settings.rotation, remarks);
  CorrectionPlan plan = plan_correction(raw, with_central_rows(settings, raw, remarks), remarks);
  if (listed) plan.angles = listed->radians;
  const int columns = static_cast<int>(plan.columns.count);
  std::optional<double> told_axis;
  if (settings.axis) told_axis = *settings.axis - static_cast<double>(plan.columns.first);
  if (told_axis && !(*told_axis >= 0 && *told_axis <= columns - 1)) {
    throw InputError(fmt::format("--axis must be a column from {} to {}", plan.columns.first,
                                 plan.columns.end() - 1));
  }
  provenance.settings = settings.as_json();
  provenance.seeds = {settings.pairs.seed};
  ResultFiles files(destination.folder, destination.overwrite, provenance);

  const Workspace workspace{destination.folder, provenance.threads};
  const auto misfit_of = [&](const CorrectedScan& trial) {
    Remarks unheard;
    const Slices slices = sample_slices(trial, workspace);
    return test_geometry(slices, find_rotation(slices, listed, settings, told_axis, unheard),
                         settings, 0)
        .misfit.value_or(NAN);
  };
  auto corrected = std::make_unique<const CorrectedScan>(raw, plan, workspace);
  // In noise, the flank of a truncated object can pass for air, and its motion for a large drift.
  if (corrected->corrections().drift.value_or(0) > kDoubtfulDrift) {
    CorrectionPlan unevened = plan;
    unevened.evens_drift = false;
    auto other = std::make_unique<const CorrectedScan>(raw, unevened, workspace);
    if (2 * misfit_of(*other) < misfit_of(*corrected)) {
      remarks.notes.emplace_back("The views fit better with no drift evened out, so none was.");
      plan = unevened;
      corrected = std::move(other);
    }
  }
  const CorrectedScan& scan = *corrected;
  remark_on(scan, plan, remarks);
  const Slices samples = sample_slices(scan, workspace);
  const Rotation rotation = find_rotation(samples, listed, settings, told_axis, remarks);
  record_axis(settings, rotation.axis, plan, report);
  const BinGrid grid = bin_grid(settings, rotation, columns, remarks);
  const int angles = std::min(rotation.distinct_angles, Geometry::kMaxExtent);
  const EvenViews even(rotation.angles, rotation.first_angle,
                       makes_pairs ? angles : settings.angles.value_or(angles),
                       settings.fan.spread() * grid.binning);
  report.fan_beam = fan_summary(settings.fan, rotation);
  report.sinograms = {.slices = scan.slices(),
                      .angles = even.count(),
                      .bins = grid.bins,
                      .binning = grid.binning,
                      .first_row = plan.rows.first,
                      .row_binning = plan.row_binning,
                      .first_angle = rotation.first_angle * 180 / std::numbers::pi};
  const Scan geometry = report.scan_of(even.count());
  Digest digest;
  digest.add(scan.views_hash())
      .add(scan.fields_hash())
      .add(listed.value_or(ListedAngles()).radians);

  if (makes_pairs) {
    const PairDesign design(settings, rotation, report);
    report.pairs = design.summary(scan.slices(), even, remarks);
    // Flats and darks are measured values too, so each side gets its own half of them.
    const CorrectedScan inputs(with_half_of_fields(raw, Half::even), plan, workspace);
    const CorrectedScan targets(with_half_of_fields(raw_targets, Half::odd), plan, workspace);
    if (!settings.pairs.second_scan.empty() && targets.views_hash() == inputs.views_hash()) {
      throw InputError(
          raw_targets.views.name +
          ": holds the same values as the first scan, so its noise is not independent");
    }
    digest.add(targets.views_hash()).add(targets.fields_hash());
    write_pairs(design, grid, inputs, targets, files);
  }

  const auto sinogram = [&](std::size_t slice) { return even.of(grid.centred(scan.slice(slice))); };
  NpyDraft& sinograms = files.add_array(
      "sinograms.npy", {scan.slices(), std::size_t(even.count()), std::size_t(grid.bins)});
  for (std::size_t slice = 0; slice < scan.slices(); ++slice)
    sinograms.append(sinogram(slice).values);
  files.add("preview.png", preview_png(sinogram(scan.slices() / 2), report, provenance.threads));
  const Slices bridged = scan.corrections().clipped_pixels == 0
                             ? samples
                             : sample_slices(scan, workspace, &CorrectedScan::bridged_slice);
  const GeometryFit fit = test_geometry(bridged, rotation, settings, plan.columns.first);
  report.misfit = fit.misfit;
  remark_on_fit(fit, {scan.slices(), sinogram}, geometry, remarks);

  report.source = source_summary(raw);
  report.corrections = scan.corrections();
  report.range = rotation.range;
  report.end_point = rotation.end_point;
  provenance.data_hash = digest.finish();
  files.commit(scan_json(report, provenance), provenance);
  return report;
}

}  // namespace elipps::scans

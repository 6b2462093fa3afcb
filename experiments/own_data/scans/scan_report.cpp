#include "elipps/experiments/own_data/scans/scan_report.h"

#include <fmt/format.h>

#include "elipps/reports/report_file.h"

namespace elipps::scans {

static void fields(Fields& field, SourceSummary& source) {
  field("format", source.format);
  field("views", source.views);
  field("rows", source.rows);
  field("columns", source.columns);
  field("flats", source.flats);
  field("darks", source.darks);
  field("views_from", source.views_from);
  field("flats_from", source.flats_from);
  field("darks_from", source.darks_from);
}

static void fields(Fields& field, Corrections& corrections) {
  field("logarithm", corrections.logarithm);
  field("hot_pixels", corrections.hot_pixels);
  field("unusable_pixels", corrections.unusable_pixels);
  field("clipped_pixels", corrections.clipped_pixels);
  field("drift", corrections.drift);
}

static void fields(Fields& field, SinogramSummary& sinograms) {
  field("slices", sinograms.slices);
  field("angles", sinograms.angles);
  field("bins", sinograms.bins);
  field("binning", sinograms.binning);
  field("first_row", sinograms.first_row);
  field("row_binning", sinograms.row_binning);
  field("first_angle", sinograms.first_angle);
}

static void fields(Fields& field, FanSummary& fan) {
  field("source_distance", fan.source_distance);
  field("detector_distance", fan.detector_distance);
  field("pixel_size", fan.pixel_size);
  field("angles_negated", fan.angles_negated);
  field("columns_flipped", fan.columns_flipped);
}

static void fields(Fields& field, PairSummary& pairs) {
  field("count", pairs.count);
  field("task", pairs.task);
  field("angles", pairs.angles);
  field("stride", pairs.stride);
  field("targets_from", pairs.targets_from);
  field("beyond_i_and_s", pairs.beyond_i_and_s);
  field("input_angle_error", pairs.input_angle_error);
  field("target_angle_reach", pairs.target_angle_reach);
  field("held_out_views", pairs.held_out_views);
}

static void fields(Fields& field, ScanReport& report) {
  field("source", report.source);
  field("corrections", report.corrections);
  field("range", report.range);
  field("end_point", report.end_point);
  field("axis", report.axis);
  field("axis_error", report.axis_error);
  field.optional("fan_beam", report.fan_beam);
  field.optional("misfit", report.misfit);
  field("sinograms", report.sinograms);
  field.optional("pairs", report.pairs);
  field("notes", report.remarks.notes);
  field("warnings", report.remarks.warnings);
}

fan::Geometry FanSummary::geometry(int angles, int bins, int binning) const {
  const double pixel = pixel_size * binning / magnification();
  fan::Geometry geometry{.image_size = bins,
                         .angles = angles,
                         .bins = bins,
                         .bin_spacing = magnification(),
                         .source_distance = source_distance / pixel,
                         .detector_distance = detector_distance / pixel};
  const double widest = geometry.source_distance / 0.71;  // as a set-up file demands
  if (widest > 2 && widest < bins)
    geometry.image_size -= 2 * static_cast<int>((bins - widest) / 2 + 1);
  geometry.validate();
  return geometry;
}

Scan ScanReport::scan_of(int angles) const {
  if (fan_beam) return fan_beam->geometry(angles, sinograms.bins, sinograms.binning);
  return Geometry{sinograms.bins, angles, sinograms.bins};
}

Json scan_json(const ScanReport& report, const Provenance& provenance) {
  return whole_report(provenance, report);
}

ScanReport read_scan_report(const std::filesystem::path& file) {
  return read_whole_report<ScanReport>(file).second;
}

std::string summarize(const ScanReport& report) {
  const SourceSummary& source = report.source;
  const Corrections& done = report.corrections;
  std::string text = fmt::format("Views:     {} of {} x {}, from {}\n", source.views, source.rows,
                                 source.columns, source.views_from);
  if (source.flats > 0)
    text += fmt::format("Flats:     {}, from {}\n", source.flats, source.flats_from);
  if (source.darks > 0)
    text += fmt::format("Darks:     {}, from {}\n", source.darks, source.darks_from);
  text += fmt::format("Pixels:    {} hot, {} unusable and {} without signal, over all views\n",
                      done.hot_pixels, done.unusable_pixels, done.clipped_pixels);
  if (done.drift) text += fmt::format("Drift:     {:.1f}%, evened out\n", 100 * *done.drift);
  text += fmt::format("Angles:    {:g} degrees, {} the end point\n", report.range,
                      report.end_point ? "with" : "without");
  text += fmt::format("Axis:      column {:.2f}{}\n", report.axis,
                      report.axis_error ? fmt::format(" +- {:.2f}", *report.axis_error) : "");
  if (const auto& fan = report.fan_beam) {
    text += fmt::format(
        "Fan beam:  magnifies {:.5g} times, so a pixel of the images is {:.5g} wide\n",
        fan->magnification(), fan->pixel_size * report.sinograms.binning / fan->magnification());
  }
  if (report.misfit)
    text += fmt::format("Misfit:    {:.2f}% of the signal fits no object\n", 100 * *report.misfit);
  text += fmt::format("Sinograms: {} of {} angles x {} bins\n", report.sinograms.slices,
                      report.sinograms.angles, report.sinograms.bins);
  if (report.pairs) {
    const PairSummary& pairs = *report.pairs;
    text += fmt::format("Pairs:     {} for the {} task, with {} angles and stride {}\n",
                        pairs.count, pairs.task, pairs.angles, pairs.stride);
  }
  for (const std::string& note : report.remarks.notes) text += note + "\n";
  return text;
}

}  // namespace elipps::scans

#include "elipps/core/io/setups/scan_settings.h"

namespace elipps {
namespace {

template <class Beam>
void read_views(const SettingsReader& reader, Beam& geometry) {
  geometry.bins = geometry.image_size;
  reader.read("angles", geometry.angles, 1, Geometry::kMaxExtent);
  reader.read("bins", geometry.bins, 1, Geometry::kMaxExtent);
  reader.read("angle_offset", geometry.angle_offset, 0, 0.999);
  const double half_width = (geometry.bins - 1) / 2.0;
  reader.read("detector_offset", geometry.detector_offset, -half_width, half_width);
}

Geometry read_parallel_beam(const SettingsReader& reader) {
  Geometry geometry;
  reader.read("image_size", geometry.image_size, 1, Geometry::kMaxExtent);
  read_views(reader, geometry);
  reader.read("bin_spacing", geometry.bin_spacing, 0.1, 10);
  return geometry;
}

fan::Geometry read_fan_beam(const SettingsReader& reader) {
  int image_size = Geometry().image_size;
  reader.read("image_size", image_size, 1, Geometry::kMaxExtent);
  fan::Geometry geometry = fan::default_geometry(image_size, 2 * Geometry().angles);
  read_views(reader, geometry);
  // Nearer than this, the source would pass through the image.
  reader.read("source_distance", geometry.source_distance, 0.71 * image_size, 1e6);
  reader.read("detector_distance", geometry.detector_distance, 0, 1e6);
  geometry.bin_spacing = fan::covering_spacing(geometry);
  reader.read("bin_spacing", geometry.bin_spacing, 1e-3, 1e6);
  return geometry;
}

template <class Grid>
Grid read_grid(const SettingsReader& reader) {
  constexpr int kMaxSide = 2048;
  Grid grid;
  reader.read("image_size", grid.rows, 3, kMaxSide);
  grid.columns = grid.rows;
  if (reader.has("rows") != reader.has("columns") ||
      (reader.has("rows") && reader.has("image_size"))) {
    reader.refuse("rows", R"(goes with "columns", in place of "image_size")");
  }
  reader.read("rows", grid.rows, 3, kMaxSide);
  reader.read("columns", grid.columns, 3, kMaxSide);
  return grid;
}

template <class Beam>
Json views_of(const Beam& geometry) {
  Json json = {{"image_size", geometry.image_size},
               {"angles", geometry.angles},
               {"bins", geometry.bins},
               {"bin_spacing", geometry.bin_spacing},
               {"angle_offset", geometry.angle_offset}};
  // Only if it is set, so that earlier releases read all that they can use.
  if (geometry.detector_offset != 0) json["detector_offset"] = geometry.detector_offset;
  return json;
}

struct ScanWriter {
  Json operator()(const Geometry& geometry) const { return views_of(geometry); }
  Json operator()(const fan::Geometry& geometry) const {
    Json json = views_of(geometry);
    json["source_distance"] = geometry.source_distance;
    json["detector_distance"] = geometry.detector_distance;
    return json;
  }
  Json operator()(const MriScan& scan) const {
    return {{"rows", scan.rows}, {"columns", scan.columns}, {"center_lines", scan.center_lines}};
  }
  Json operator()(const InpaintingScan& scan) const {
    return {{"rows", scan.rows}, {"columns", scan.columns}};
  }
};

}  // namespace

std::vector<std::string> scan_names() { return {std::begin(kScanNames), std::end(kScanNames)}; }

std::vector<std::string> keys_of_scan(const std::string& name) {
  if (name == "mri") return {"image_size", "rows", "columns", "center_lines"};
  if (name == "inpainting") return {"image_size", "rows", "columns"};
  std::vector<std::string> keys = {"image_size",  "angles",       "bins",
                                   "bin_spacing", "angle_offset", "detector_offset"};
  if (name == "fan_beam") keys.insert(keys.end(), {"source_distance", "detector_distance"});
  return keys;
}

Scan read_scan(const std::string& name, const SettingsReader& geometry) {
  if (name == "parallel_beam") return read_parallel_beam(geometry);
  if (name == "fan_beam") return read_fan_beam(geometry);
  if (name == "inpainting") return read_grid<InpaintingScan>(geometry);
  auto scan = read_grid<MriScan>(geometry);
  scan.center_lines = MriScan::usual_center_lines(scan.rows);
  geometry.read("center_lines", scan.center_lines, 1, scan.rows);
  return scan;
}

Json json_of(const Scan& scan) { return std::visit(ScanWriter(), scan); }

}  // namespace elipps

// The first test image, as each method reconstructs it.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/reports/render/figures.h"
#include "elipps/reports/render/grey_png.h"
#include "elipps/reports/render/titles.h"

namespace elipps::render {
namespace {

namespace fs = std::filesystem;

// The truth's range takes 200 of a stored picture's levels. The rest, on both sides, is more than
// the error at which a panel turns white, so clipping hides no error. Stored files rest on this.
constexpr int kBlackLevel = 27;
constexpr int kRangeLevels = 200;
constexpr int kErrorLevels = 25;

constexpr std::size_t kPanelsAcross = 6;
constexpr double kPanelMargin = 12;

// Every panel is drawn from 8 bits, so that the small NAME.png gives the same figure as NAME.npy.
class StoredPictures {
 public:
  explicit StoredPictures(fs::path folder) : folder_(std::move(folder)) {
    if (fs::exists(folder_ / "truth.npy")) {
      remove_drafts(folder_);
      const auto [least, most] =
          std::ranges::minmax(open_npy(folder_ / "truth.npy").finite_matrix(0));
      black_ = std::min(0.0, least);
      range_ = most > black_ ? most - black_ : 1;
    }
    truth_ = find("truth");
  }

  const GreyLevels& truth() const { return truth_; }

  // Without levels if it is not stored.
  GreyLevels find(const std::string& name) const {
    const fs::path exact = folder_ / (name + ".npy");
    const fs::path small = folder_ / (name + ".png");
    const bool is_exact = range_ > 0 && fs::exists(exact);
    if (!is_exact && !fs::exists(small)) return {};
    GreyLevels picture = is_exact ? levels_of(open_npy(exact)) : read_png(small);
    if (!truth_.levels.empty() &&
        (picture.columns != truth_.columns || picture.rows() != truth_.rows())) {
      throw InputError((is_exact ? exact : small).string() + ": is not the size of the truth");
    }
    if (is_exact) write_atomically(small, as_png(picture));
    return picture;
  }

 private:
  GreyLevels levels_of(const RecordFile& file) const {
    GreyLevels picture{file.columns()};
    for (const double value : file.finite_matrix(0)) {
      const double level = kBlackLevel + kRangeLevels * (value - black_) / range_;
      picture.levels.push_back(
          static_cast<std::uint8_t>(std::lround(std::clamp(level, 0.0, 255.0))));
    }
    return picture;
  }

  fs::path folder_;
  double black_ = 0;
  double range_ = 0;  // 0 without truth.npy
  GreyLevels truth_;
};

struct Panel {
  std::string title;
  std::string score;
  GreyLevels picture;
  bool has_error = true;
};

std::vector<Panel> panels_of(const StoredTables& tables, const std::vector<FigureRow>& rows,
                             const StoredPictures& pictures) {
  std::vector<Panel> panels = {{"Ground truth", "", pictures.truth(), /*has_error=*/false}};
  for (const FigureRow& row : rows) {
    const RunReport& run = *row.runs[0];
    panels.push_back({method_title(tables.settings, row.row.method),
                      fmt::format("{:.2f} dB", row.scores_of(run).psnr.at(0)),
                      pictures.find(run.run.id() + (row.row.averaged() ? "-averaged" : ""))});
  }
  return panels;
}

// Up to kPanelsAcross panels side by side, as one bitmap with the errors in its lower half.
void append_panels(Drawing& drawing, std::span<const Panel> panels, const GreyLevels& truth) {
  const std::size_t side = std::max(truth.columns, truth.rows());
  const std::size_t gap = side / 32 + 1;
  const std::size_t lower = truth.rows() + gap;
  GreyLevels sheet{kPanelsAcross * (side + gap) - gap};
  sheet.levels.assign(sheet.columns * (lower + truth.rows()), 255);
  const double scale = (drawing.width - 2 * kPanelMargin) / static_cast<double>(sheet.columns);
  const auto grey = [](int level, int white) {
    return static_cast<std::uint8_t>((255 * std::clamp(level, 0, white) + white / 2) / white);
  };
  const auto lines_of = [&](const Panel& panel) {
    return lines_of_at_most(scale * static_cast<double>(side) / kLetterRoom, panel.title);
  };
  std::size_t lines = 1;
  for (const Panel& panel : panels) lines = std::max(lines, lines_of(panel).size());
  const double top = drawing.bottom + kLineRoom * static_cast<double>(lines + 1) + 4;

  std::vector<Label> labels;
  for (std::size_t place = 0; place < panels.size(); ++place) {
    const Panel& panel = panels[place];
    const std::size_t left = place * (side + gap) + (side - truth.columns) / 2;
    for (std::size_t i = 0; i < panel.picture.levels.size(); ++i) {
      const std::size_t at = i / truth.columns * sheet.columns + left + i % truth.columns;
      const int level = panel.picture.levels[i];
      sheet.levels[at] = grey(level - kBlackLevel, kRangeLevels);
      if (panel.has_error)
        sheet.levels[at + lower * sheet.columns] =
            grey(std::abs(level - truth.levels[i]), kErrorLevels);
    }
    const double x = kPanelMargin + scale * static_cast<double>(2 * left + truth.columns) / 2;
    double y = top - 5 - kLineRoom * static_cast<double>(lines_of(panel).size() + 1);
    for (const std::string& line : lines_of(panel))
      labels.push_back({{x, y += kLineRoom}, line, Anchor::middle});
    labels.push_back({{x, top - 5}, panel.score, Anchor::middle, kSoftInk});
    const double middle = top + 4 + scale * static_cast<double>(truth.rows()) / 2;
    if (panel.picture.levels.empty())
      labels.push_back({{x, middle}, "not stored", Anchor::middle, kSoftInk});
    if (!panel.has_error) {
      labels.push_back({{x, middle + scale * static_cast<double>(lower)},
                        "absolute error:",
                        Anchor::middle,
                        kSoftInk});
    }
  }
  const Position size{drawing.width - 2 * kPanelMargin, scale * static_cast<double>(sheet.rows())};
  drawing.add(Bitmap{{kPanelMargin, top}, size, as_png(sheet), /*shows_pixels=*/scale >= 2});
  drawing.shapes.insert(drawing.shapes.end(), labels.begin(), labels.end());
  drawing.bottom = top + size.y + 10;
}

}  // namespace

Figure panel_figure(const StoredTables& tables, Table table, const fs::path& pictures) {
  const Profile& settings = tables.settings;
  // The ablation repeats the main table's baseline, which alone is no figure.
  const auto has_run = [&](const RunReport& stored) { return stored.run.table == table; };
  if (std::ranges::none_of(tables.runs, has_run))
    return {.missing = "no network was trained " + augmentation_words(settings, table)};
  const StoredPictures stored(pictures);
  if (stored.truth().levels.empty())
    return {.missing = "the report comes without pictures/truth.npy or pictures/truth.png"};
  Figure figure{
      .title = "Reconstructions " + augmentation_words(settings, table),
      .caption = fmt::format(
          "The first test image and the first seed, with the PSNR of that image. All share the "
          "grey scale of the ground truth. An error is white from {}% of that range on.",
          100.0 * kErrorLevels / kRangeLevels)};
  Drawing& drawing = figure.drawing;
  for (const Task task : {Task::detector, Task::sparse}) {
    const std::vector<Panel> panels = panels_of(tables, figure_rows(tables, table, task), stored);
    if (panels.size() == 1) continue;
    drawing.add(Label{.at = {kPanelMargin, drawing.bottom + 16},
                      .text = task_title(settings, task),
                      .bold = true});
    drawing.bottom += 20;
    for (std::size_t first = 0; first < panels.size(); first += kPanelsAcross) {
      append_panels(
          drawing, std::span(panels).subspan(first, std::min(kPanelsAcross, panels.size() - first)),
          stored.truth());
    }
  }
  return figure;
}

}  // namespace elipps::render

// The sentences and tables of train.json and evaluate.json, for the terminal and for the page.
#pragma once

#include "elipps/reports/render/grid.h"
#include "elipps/reports/train_report.h"

namespace elipps::render {

Grid ranking_grid(const Evaluation& evaluation);
Grid comparison_grid(const Evaluation& evaluation);
std::vector<std::string> evaluation_verdict(const Evaluation& evaluation);
std::vector<std::string> training_verdict(const TrainReport& report);

}  // namespace elipps::render

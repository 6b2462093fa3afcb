// The parts of index.html. Each returns HTML in which all text from a report is escaped.
#pragma once

#include <string>

#include "elipps/reports/claims_report.h"
#include "elipps/reports/pair_pictures.h"
#include "elipps/reports/tables_report.h"
#include "elipps/reports/train_report.h"

namespace elipps::render {

std::string comparison_figure(const StoredTables& tables);  // its PSNR cells beside the paper's
std::string method_section(bool with_tiling);  // the bias curve, after the tiling at full size
std::string statement_graph(const ClaimsReport& report);
std::string proofs_section(const ClaimsReport& report);
std::string code_section(const ClaimsReport& report);  // from code to claims
std::string findings_section(const ClaimsReport& report);
std::string claims_section(const ClaimsReport& report);
std::string failures_section(const ClaimsReport& report);  // beside another report's claims
std::string training_section(const TrainReport& report);
std::string ranking_section(const Evaluation& evaluation);
std::string pair_section(const PairPictures& pictures, const std::vector<std::string>& names);

}  // namespace elipps::render

// Reports for people to read. Everything here is derived from the stored reports and pictures.
#pragma once

#include <filesystem>
#include <string>

#include "elipps/reports/check_report.h"
#include "elipps/reports/claims_report.h"
#include "elipps/reports/sensitivity_report.h"
#include "elipps/reports/train_report.h"

namespace elipps {

// For a terminal.
std::string summarize_claims(const ClaimsReport& report);
// The entries of an audit's index for the functions at these places.
std::string summarize_code(const ClaimsReport& report, const std::vector<SourceLine>& functions);
std::string summarize_tables(const StoredTables& report);
std::string summarize_sensitivity(const StoredSensitivity& report);
std::string summarize_check(const CheckReport& report);
std::string summarize_training(const TrainReport& report);
std::string summarize_evaluation(const Evaluation& evaluation);

// Writes index.html from whichever reports the folder holds, and for tables.json also tables.md,
// tables.tex, figures.tex and figures/, for sensitivity.json its plot, and for verify.json and
// audit.json JUnit XML. Throws InputError if there is none, or one is damaged.
void render_folder(const std::filesystem::path& folder);

}  // namespace elipps

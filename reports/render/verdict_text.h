// What the terminal, the page and JUnit XML all say about claims and conditions, as plain text.
#pragma once

#include "elipps/reports/check_report.h"
#include "elipps/reports/claims_report.h"
#include "elipps/reports/render/grid.h"

namespace elipps::render {

std::string claim_title(const ClaimRecord& claim);  // "Theorem 2.11, exact-learning"
std::vector<ClaimRecord> findings_by_consequence(const ClaimsReport& report);

std::vector<std::string> claims_verdict(const ClaimsReport& report);
std::string index_verdict(const ClaimsReport& report);  // needs its code_index
std::vector<std::string> check_verdict(const CheckReport& report);
Grid condition_grid(const CheckReport& report);

}  // namespace elipps::render

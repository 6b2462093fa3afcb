// From code to claims: each function of core/, and the statements that rest on it.
#pragma once

#include <set>

#include "elipps/core/call_trace.h"
#include "elipps/properties/audit/source_index.h"
#include "elipps/reports/claims_report.h"

namespace elipps::claims {

using Calls = std::set<CallTrace::Site>;

// calls[i] is what claims[i] was seen to run.
std::vector<IndexedFunction> code_index(const Sources& sources,
                                        const std::vector<ClaimRecord>& claims,
                                        const std::vector<Calls>& calls);

// Where those functions begin that a reader means by a name, a file, FILE:LINE or a folder.
// Throws InputError if there is none.
std::vector<SourceLine> functions_named(const Sources& sources, const std::string& wanted);

}  // namespace elipps::claims

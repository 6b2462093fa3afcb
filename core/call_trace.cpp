#include "elipps/core/call_trace.h"

namespace elipps {
namespace {

thread_local std::set<CallTrace::Site>* noted_sites = nullptr;

}  // namespace

void note_call(const char* file, int line) {
  if (noted_sites != nullptr) noted_sites->insert({file, line});
}

CallTrace::CallTrace() : outer_(std::exchange(noted_sites, &sites_)) {}

CallTrace::~CallTrace() { noted_sites = outer_; }

}  // namespace elipps

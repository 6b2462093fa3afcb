// Which functions really ran. One that carries a tag of the paper begins with note_call(), which
// does nothing unless the audit is listening on the same thread.
#pragma once

#include <set>
#include <utility>

namespace elipps {

void note_call(const char* file = __builtin_FILE(), int line = __builtin_LINE());

// Listens while it lives.
class CallTrace {
 public:
  using Site = std::pair<const char*, int>;  // file and line

  CallTrace();
  CallTrace(const CallTrace&) = delete;
  CallTrace& operator=(const CallTrace&) = delete;
  ~CallTrace();

  const std::set<Site>& sites() const { return sites_; }

 private:
  std::set<Site> sites_;
  std::set<Site>* outer_;
};

}  // namespace elipps

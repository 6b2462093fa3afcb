#include "elipps/core/training/process_group.h"

#include "elipps/core/error.h"
#include "elipps/core/random.h"

namespace elipps {

std::vector<double> ProcessGroup::sum(std::vector<double> values) const {
  if (link_) link_->sum(values);
  return values;
}

int ProcessGroup::first_dissenter(const std::string& text) const {
  std::vector<double> marks(size_);
  // 48 bits of a hash, which a double holds exactly.
  marks[rank_] = static_cast<double>(Random(0, text).bits() >> 16U);
  marks = sum(marks);
  for (int rank = 1; rank < size_; ++rank) {
    if (marks[rank] != marks[0]) return rank;
  }
  return 0;
}

void ProcessGroup::require_agreement(const std::string& text, const std::string& subject) const {
  if (const int rank = first_dissenter(text)) {
    throw InputError("ranks 0 and " + std::to_string(rank) + " disagree on " + subject +
                     "; all ranks need the same command, data and --out folder");
  }
}

}  // namespace elipps

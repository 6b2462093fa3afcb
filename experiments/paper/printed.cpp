#include "elipps/experiments/paper/printed.h"

namespace elipps {
namespace embedded {
std::string_view printed_numbers();
}

Json printed_in_paper() { return parse_json(embedded::printed_numbers(), "printed.json"); }

std::string printed_number(const std::string& label) {
  return printed_in_paper()["numbers"].at(label);
}

}  // namespace elipps

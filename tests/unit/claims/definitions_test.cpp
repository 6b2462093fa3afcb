#include "elipps/properties/audit/definitions.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace elipps::claims {
namespace {

TEST(Definitions, AreFoundWithTheirScopesAndLines) {
  constexpr std::string_view kSource = R"source(#define OPEN {
namespace elipps::inner {
namespace {
// void commented() {
constexpr int kTable[] = {size(1'000), '}'};
const auto kLambda = [](int) { return "}"; };
}  // namespace
enum class Kind { first, second };
template <class T = int>
class Box : public Base<T> {
 public:
  Box(int a, Options b = {}) : a_{a}, b_(b) {}
  int operator()(int) const { return a_; }
  bool operator==(const Box&) const = default;
  void declared();

 private:
  alignas(8) char room_[sizeof(int)] = {};
};
std::function<void(int)> Other::last(int count) {
  return [](int) {};
}
}  // namespace elipps::inner
)source";
  std::vector<std::string> found;
  for (const Definition& one : definitions_in("a.h", kSource)) {
    found.push_back(fmt::format("{} {}-{}", one.name, one.line, one.last_line));
  }
  EXPECT_THAT(found, testing::ElementsAre("inner::Box::Box 12-12", "inner::Box::operator() 13-13",
                                          "inner::Other::last 20-22"));
}

}  // namespace
}  // namespace elipps::claims

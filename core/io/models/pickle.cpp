#include "elipps/core/io/models/pickle.h"

#include <algorithm>
#include <map>
#include <utility>

namespace elipps {
namespace {

std::string with_four_bytes(char code, std::uint32_t number) {
  return {code, char(number), char(number >> 8U), char(number >> 16U), char(number >> 24U)};
}

class Unpickler {
 public:
  using Value = nlohmann::json;

  explicit Unpickler(std::string_view bytes) : rest_(bytes) {}

  Value run() {
    for (char code = take(1)[0]; code != '.'; code = take(1)[0]) apply(code);
    return std::move(top());
  }

 private:
  void apply(char code) {
    switch (code) {
      case '\x80':
        take(1);
        break;  // the protocol's number
      case 'Q':
        break;  // a persistent id stands for itself
      case '(':
        marks_.push_back(stack_.size());
        break;
      case '}':
        stack_.push_back(Value::object());
        break;
      case '\x88':
      case '\x89':
        stack_.emplace_back(code == '\x88');
        break;
      case 'K':
        stack_.emplace_back(number(1));
        break;
      case 'M':
        stack_.emplace_back(number(2));
        break;
      case 'J':
        stack_.emplace_back(number(4));
        break;
      case 'X':
        stack_.emplace_back(std::string(take(number(4))));
        break;
      case 'c': {
        const std::string module = line();
        stack_.emplace_back(module + " " + line());
        break;
      }
      case 't':
        stack_.push_back(last(since_mark()));
        break;
      case ')':
        stack_.push_back(last(0));
        break;
      case '\x85':
      case '\x86':
      case '\x87':
        stack_.push_back(last(code - '\x84'));
        break;
      case 'R':
        stack_.push_back(std::move(last(2)[1]));
        break;
      case 's':
      case 'u':
        set_items(last(code == 's' ? 2 : since_mark()));
        break;
      case 'q':
      case 'r':
        remember(number(code == 'q' ? 1 : 4));
        break;
      case 'h':
      case 'j':
        stack_.push_back(memo_.at(number(code == 'h' ? 1 : 4)));
        break;
      default:
        throw std::out_of_range("the pickle has an unknown operation");
    }
  }

  std::string_view take(std::size_t count) {
    const std::string_view before = std::exchange(rest_, rest_.substr(count));
    return before.substr(0, count);
  }
  std::uint32_t number(std::size_t bytes) {
    std::uint32_t value = 0;
    for (std::size_t place = 0; place < bytes; ++place)
      value |= std::uint32_t(std::uint8_t(take(1)[0])) << (8 * place);
    return value;
  }
  std::string line() {
    std::string text(take(rest_.find('\n')));
    take(1);
    return text;
  }
  Value& top() { return stack_.at(stack_.size() - 1); }
  std::size_t since_mark() {
    const std::size_t mark = marks_.at(marks_.size() - 1);
    marks_.pop_back();
    return stack_.size() - mark;
  }
  Value last(std::size_t count) {
    if (count > stack_.size()) throw std::out_of_range("the pickle's stack is empty");
    Value items = Value::array();
    std::move(stack_.end() - static_cast<long>(count), stack_.end(), std::back_inserter(items));
    stack_.resize(stack_.size() - count);
    return items;
  }
  void set_items(Value items) {
    for (std::size_t i = 0; i < items.size(); i += 2)
      top()[items[i].get<std::string>()] = std::move(items.at(i + 1));
  }
  // Only names come twice in these files, and copies of larger values could fill the memory.
  void remember(std::uint32_t key) {
    constexpr std::size_t kLongestName = 256;
    if (top().is_string() && top().get_ref<const std::string&>().size() <= kLongestName)
      memo_[key] = top();
  }

  std::string_view rest_;
  std::vector<Value> stack_;
  std::vector<std::size_t> marks_;
  std::map<std::uint32_t, Value> memo_;
};

}  // namespace

nlohmann::json parse_pickle(std::string_view bytes) {
  constexpr std::size_t kMaxBytes = 16U << 20U;
  if (bytes.size() > kMaxBytes) throw std::out_of_range("the pickle is too large");
  return Unpickler(bytes).run();
}

std::string pickled_text(std::string_view text) {
  return with_four_bytes('X', text.size()).append(text);
}

std::string pickled_integer(std::int32_t number) { return with_four_bytes('J', number); }

}  // namespace elipps

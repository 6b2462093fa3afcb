#include "elipps/core/io/json/json_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <vector>

#include "elipps/core/error.h"
#include "elipps/core/io/bytes/text_file.h"
#include "elipps/core/io/folders/files.h"

namespace elipps {
namespace {

std::string on_one_line(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);  // paths need not be UTF-8
}

void append_json(const Json& value, const std::string& indent, std::string& text) {
  const auto is_plain = [](const Json& element) { return element.is_primitive(); };
  if (value.is_primitive() || value.empty() ||
      (value.is_array() && std::all_of(value.begin(), value.end(), is_plain))) {
    text += on_one_line(value);
    return;
  }
  const std::string deeper = indent + "  ";
  const char* separator = value.is_array() ? "[\n" : "{\n";
  for (const auto& item : value.items()) {
    text.append(separator).append(deeper);
    if (value.is_object()) text.append(on_one_line(item.key())).append(": ");
    append_json(item.value(), deeper, text);
    separator = ",\n";
  }
  text.append("\n").append(indent).append(value.is_array() ? "]" : "}");
}

// A pass of its own, since the library's parser with a callback is quadratic in a list's objects.
class StructureCheck final : public Json::json_sax_t {
 public:
  explicit StructureCheck(std::string origin) : origin_(std::move(origin)) {}

  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(std::string& name) override {
    constexpr std::size_t kMaxKeys = 4096;  // ordered objects insert in linear time
    if (!keys_.back().insert(name).second)
      throw InputError(fmt::format("{}: the key {} appears twice", origin_, on_one_line(name)));
    if (keys_.back().size() > kMaxKeys)
      throw InputError(fmt::format("{}: an object has more than {} keys", origin_, kMaxKeys));
    return true;
  }

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(double /*value*/, const std::string& /*text*/) override { return true; }
  bool string(std::string& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  // The parser meets the same error, and throws it.
  bool parse_error(std::size_t /*place*/, const std::string& /*token*/,
                   const Json::exception& /*error*/) override {
    return false;
  }

 private:
  bool open() {
    constexpr std::size_t kMaxDepth = 64;
    if (keys_.size() >= kMaxDepth)
      throw InputError(fmt::format("{}: is nested deeper than {} levels", origin_, kMaxDepth));
    keys_.emplace_back();
    return true;
  }
  bool close() {
    keys_.pop_back();
    return true;
  }

  std::string origin_;
  std::vector<std::set<std::string>> keys_;  // of each open object or list
};

}  // namespace

Json parse_json(std::string_view text, const std::string& origin) {
  StructureCheck check(origin);
  Json::sax_parse(text, &check, Json::input_format_t::json, /*strict=*/true,
                  /*ignore_comments=*/true);
  try {
    return Json::parse(text, nullptr, /*allow_exceptions=*/true, /*ignore_comments=*/true);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    throw InputError(fmt::format("{}: is not valid JSON: {:.300}", origin,
                                 message.substr(message.find("] ") + 2)));
  }
}

Json read_json_file(const std::filesystem::path& file, std::uintmax_t max_bytes) {
  return parse_json(read_text_file(file, max_bytes), file.string());
}

std::string format_json(const Json& value) {
  std::string text;
  append_json(value, "", text);
  return text + "\n";
}

void write_json_file(const std::filesystem::path& file, const Json& value) {
  write_atomically(file, format_json(value));
}

}  // namespace elipps

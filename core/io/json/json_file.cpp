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

}  // namespace

Json parse_json(std::string_view text, const std::string& origin) {
  constexpr int kMaxDepth = 64;
  constexpr std::size_t kMaxKeys = 4096;  // ordered objects insert in linear time
  std::vector<std::set<std::string>> keys;
  const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
    if (depth > kMaxDepth) {
      throw InputError(fmt::format("{}: is nested deeper than {} levels", origin, kMaxDepth));
    }
    if (event == Json::parse_event_t::object_start) keys.emplace_back();
    if (event == Json::parse_event_t::object_end) keys.pop_back();
    if (event != Json::parse_event_t::key) return true;
    if (!keys.back().insert(parsed.get<std::string>()).second) {
      throw InputError(fmt::format("{}: the key {} appears twice", origin, parsed.dump()));
    }
    if (keys.back().size() > kMaxKeys) {
      throw InputError(fmt::format("{}: an object has more than {} keys", origin, kMaxKeys));
    }
    return true;
  };
  try {
    return Json::parse(text, watch, /*allow_exceptions=*/true, /*ignore_comments=*/true);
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

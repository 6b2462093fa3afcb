#include "elipps/core/io/json/json_values.h"

#include <fmt/format.h>

namespace elipps {

Json overlaid(Json settings, const Json& changes) {
  for (const auto& item : changes.items()) {
    Json& setting = settings[item.key()];
    setting = setting.is_object() && item.value().is_object() ? overlaid(setting, item.value())
                                                              : item.value();
  }
  return settings;
}

bool same_values(const Json& left, const Json& right) {
  return nlohmann::json(left) == nlohmann::json(right);
}

std::vector<std::string> keys_of(const Json& object) {
  std::vector<std::string> keys;
  for (const auto& item : object.items()) keys.push_back(item.key());
  return keys;
}

std::string plain_text(const Json& value) {
  if (value.is_number()) return fmt::format("{}", value.get<double>());
  return value.is_string() ? value.get<std::string>() : value.dump();
}

}  // namespace elipps

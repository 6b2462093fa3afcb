// Typed reading of a JSON object that a person wrote. Every message names the file and the key,
// and a key that nobody asked for is an error that suggests the nearest one.
#pragma once

#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace elipps {

class SettingsReader {
 public:
  // `object` must outlive the reader. `keys` are all that it may contain. Without an
  // `origin`, the keys are options of the command line.
  SettingsReader(const nlohmann::ordered_json& object, std::string origin,
                 const std::vector<std::string>& keys, std::string prefix = "");

  bool has(const std::string& key) const;
  const nlohmann::ordered_json& at(const std::string& key) const;  // throws if it is missing
  SettingsReader section(const std::string& key, const std::vector<std::string>& keys) const;

  // Each leaves `value` as it is if the key is missing.
  void read(const std::string& key, bool& value) const;
  void read(const std::string& key, int& value, int low, int high) const;
  void read(const std::string& key, std::uint64_t& value) const;
  void read(const std::string& key, double& value, double low, double high) const;
  void read(const std::string& key, std::string& value,
            const std::vector<std::string>& choices = {}) const;
  void read(const std::string& key, std::vector<std::string>& values,
            const std::vector<std::string>& choices) const;

  [[noreturn]] void refuse(const std::string& key, const std::string& cause) const;

 private:
  std::string choice(const std::string& key, const nlohmann::ordered_json& found,
                     const std::vector<std::string>& choices) const;

  const nlohmann::ordered_json* object_;
  std::string origin_;
  std::string prefix_;
};

// The candidate at the least edit distance.
std::string nearest_word(const std::string& word, const std::vector<std::string>& candidates);

}  // namespace elipps

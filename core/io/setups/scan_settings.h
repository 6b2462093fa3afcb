// A built-in scan as the "geometry" of a set-up or a profile spells it.
#pragma once

#include "elipps/core/io/json/json_file.h"
#include "elipps/core/io/json/settings_reader.h"
#include "elipps/core/problems/setup.h"

namespace elipps {

std::vector<std::string> scan_names();

// The keys of the scan of that name.
std::vector<std::string> keys_of_scan(const std::string& name);

// A key that is missing takes its default. Whether the values fit each other is not checked here.
Scan read_scan(const std::string& name, const SettingsReader& geometry);

Json json_of(const Scan& scan);

}  // namespace elipps

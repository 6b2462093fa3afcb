// Settings as any release stored them. One that lacks a key was stored before the key existed,
// and means what the program did then, whatever the default is now.
#pragma once

#include "elipps/core/io/json/json_file.h"

namespace elipps {

// The same settings with every key of this release.
Json completed_profile(const Json& stored);

// Version 1 recorded its residual network in "conventions.unet".
bool names_the_residual_unet(const Json& settings);

}  // namespace elipps

#pragma once

#include <string>

#include "elipps/core/problems/setup.h"

namespace elipps {

std::string example_names();  // as a list in a sentence

// A small set-up to check, to train on or to adapt. Throws InputError for an unknown name.
Setup example_setup(const std::string& name);

}  // namespace elipps

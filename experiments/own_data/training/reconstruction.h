// Images from a model and inputs y_I.
#pragma once

#include <filesystem>

#include "elipps/core/training/context.h"

namespace elipps {

struct ReconstructRequest {
  std::string model;
  std::string input;
  std::string out;  // a .npy file, or a folder for images.npy
  bool any_scale = false;
  bool overwrite = false;
};

struct WrittenImages {
  std::size_t count = 0;
  std::filesystem::path file;  // a PNG of each lies beside it
};

// Throws InputError for inputs that the model was not trained for.
WrittenImages reconstruct(const ReconstructRequest& request, const TrainingContext& context);

}  // namespace elipps

// Images from a model and inputs y_I.
#pragma once

#include <filesystem>

#include "elipps/core/training/context.h"
#include "elipps/experiments/own_data/pairs/pair_files.h"

namespace elipps {

struct ReconstructRequest {
  std::string model;
  std::string input;
  std::string out;  // a .npy or .tif file, or a folder for images.npy
  bool any_scale = false;
  bool overwrite = false;
};

struct WrittenImages {
  std::size_t count = 0;
  std::filesystem::path file;  // a PNG of each lies beside it
};

// Each throws InputError for inputs that the model was not trained for.
void require_fitting_layout(const Setup& setup, const PairLayout& layout,
                            const std::string& origin);
void require_fitting_scale(const Model& model, double largest, const std::string& origin);
WrittenImages reconstruct(const ReconstructRequest& request, const TrainingContext& context);

}  // namespace elipps

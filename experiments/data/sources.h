// The readers behind open_dataset, and what they share.
#pragma once

#include <optional>
#include <span>

#include "elipps/experiments/data/dataset.h"

namespace elipps {

inline constexpr int kLodopabSize = 362;

// A square source image as `Split::image` promises it. `origin` starts each message.
std::vector<float> prepare_image(std::span<const double> source, int size,
                                 const std::string& origin);

// Linear interpolation between pixel centres, widened when shrinking so that nothing aliases.
std::vector<double> resize_square(std::span<const double> source, int size);

// The images of `split` at these indices.
Split select_images(const Split& split, const std::vector<std::size_t>& indices);

// How many of `total` items go to the test split: the subset's share, at least one, and not all.
std::size_t test_share(std::size_t total, const Subset& subset);

// All images of these .npy files, in order.
Split stacked_images(const std::vector<std::filesystem::path>& files);

// These return whole splits; open_dataset takes the subset.
Dataset open_lodopab(const std::filesystem::path& folder, const Subset& subset);
Dataset open_npy_stacks(const std::vector<std::filesystem::path>& files, const Subset& subset);
Dataset open_dicom_folder(const std::filesystem::path& folder, const Subset& subset);

// One CT slice after LoDoPaB-CT's conversion: 362 × 362 for a slice of 512 × 512.
std::vector<double> read_dicom_slice(const std::filesystem::path& file);

}  // namespace elipps

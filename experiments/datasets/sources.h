// The readers behind open_dataset, and what they share.
#pragma once

#include <optional>
#include <span>

#include "elipps/experiments/datasets/dataset.h"
#include "elipps/experiments/datasets/folder_listing.h"

namespace elipps {

inline constexpr int kLodopabSize = 362;

// A square source image as `Split::image` promises it. `origin` starts each message.
std::vector<float> prepare_image(std::span<const double> source, int size,
                                 const std::string& origin);

// Linear interpolation between pixel centres, widened when shrinking so that nothing aliases.
std::vector<double> resize_square(std::span<const double> source, int size);

// The images of `split` at these indices.
Split select_images(const Split& split, const std::vector<std::size_t>& indices);

// The indices of the images that a subset takes from a split.
std::vector<std::size_t> first_images(const Split& split, std::size_t wanted, bool sort_by_patient);

// How many of `total` items go to the test split: the subset's share, at least one, and not all.
std::size_t test_share(std::size_t total, const Subset& subset);

// All images of these array files, in order.
Split stacked_images(const std::vector<std::filesystem::path>& files);

// What a folder holds.
bool holds_ground_truth(const FolderListing& listing);
bool holds_ct_slices(const FolderListing& listing);
bool names_both_splits(const std::vector<std::filesystem::path>& stacks);
// Throws InputError, saying what to download, for LoDoPaB-CT's observations or validation split.
void refuse_other_lodopab_parts(const FolderListing& listing);

// These return whole splits; open_dataset takes the subset. open_source picks one of the others.
Dataset open_source(const std::filesystem::path& source, const Subset& subset, SplitsInUse in_use);
Dataset open_lodopab(const FolderListing& listing, const Subset& subset,
                     SplitsInUse in_use = SplitsInUse::both);
Dataset open_npy_stacks(const std::vector<std::filesystem::path>& files, const Subset& subset);
Dataset open_dicom_folder(const FolderListing& listing, const Subset& subset);

// A file's first CT slice after LoDoPaB-CT's conversion: 362 × 362 for a slice of 512 × 512.
std::vector<double> read_dicom_slice(const std::filesystem::path& file);

}  // namespace elipps

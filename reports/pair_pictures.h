// What each candidate makes of one pair, kept in a folder's pictures/ for its page.
#pragma once

#include <filesystem>

#include "elipps/core/methods/evaluation.h"

namespace elipps {

struct PairPictures {
  // All in grey, and in the order of the report's candidates.
  std::vector<Image> images;
  std::vector<Image> residuals;  // A x − y on the smallest rectangle around S; none without targets
  std::vector<Image> truth;      // one or none
};

// Of the middle pair, since a scan's first slices are often empty. `truth` may be empty.
PairPictures pictures_of(const Problem& problem, const Pairs& pairs,
                         std::span<const Candidate> candidates, const ImageOfPair& truth = {});

// `report` is "train" or "evaluate". What was not stored is read as empty.
void write_pictures(const std::filesystem::path& folder, const std::string& report,
                    const PairPictures& pictures);
PairPictures read_pictures(const std::filesystem::path& folder, const std::string& report);

}  // namespace elipps

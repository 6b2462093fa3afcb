// What the paper prints, to be compared with, and how it numbers its statements.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace elipps::claims {

struct Place {
  std::string label;   // "thm:main"
  std::string number;  // "Theorem 2.11"
};

struct Printed {
  std::map<std::string, std::string> prose;  // as text: the last digit tells the rounding
  std::map<std::string, double> means;       // "main/elipps/detector/psnr"
  std::map<std::string, double> hyperparameters;
  std::vector<std::string> tiling;
  std::vector<Place> places;  // in the order of the text

  // An unknown label comes after all others, and stands for itself.
  std::size_t position_of(const std::string& label) const;
  std::vector<std::string> numbers_of(const std::vector<std::string>& labels) const;

  // The labels that a reader means by "Theorem 2.11", "thm 2.11", "2.11", "A6" or "thm:main". A
  // section includes all that stands in it. Empty if the paper has no such place.
  std::vector<std::string> labels_meant_by(const std::string& reference) const;
  bool names_a_kind(const std::string& word) const;  // as "Theorem" and "thm." do
};

}  // namespace elipps::claims

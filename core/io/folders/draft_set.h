// The files of one result, which replace an earlier one together or not at all.
#pragma once

#include <list>
#include <map>
#include <vector>

#include "elipps/core/io/folders/files.h"

namespace elipps {

class DraftSet {
 public:
  explicit DraftSet(bool overwrite) : overwrite_(overwrite) {}

  // Without `overwrite`, throws InputError if the file exists with other content.
  // Removes the drafts of a killed process that was writing the same file.
  void add(const std::filesystem::path& file, std::string_view bytes);
  // A file of the earlier result that must not stay beside this one. Without `overwrite`, throws
  // InputError if it exists.
  void retire(const std::filesystem::path& file);
  bool overwrites() const { return overwrite_; }

  // Removes the retired files, and then puts the added ones in place, in their order.
  void commit();

 private:
  void remove_earlier_attempt(const std::filesystem::path& file);

  bool overwrite_;
  std::list<Draft> drafts_;
  std::vector<std::filesystem::path> retired_;
  std::map<std::filesystem::path, std::vector<DeadDraft>> dead_by_folder_;
};

}  // namespace elipps

// The files of one import, which appear together or not at all.
#pragma once

#include <list>

#include "elipps/experiments/own_data/scans/disk_files.h"
#include "elipps/reports/provenance.h"

namespace elipps::scans {

class ResultFiles {
 public:
  // Locks the folder. Without `overwrite`, throws InputError if it holds an import with other
  // settings than those of `provenance`.
  ResultFiles(const std::filesystem::path& folder, bool overwrite, Provenance provenance);

  void add(const std::string& name, std::string_view bytes);
  NpyDraft& add_array(const std::string& name, const Shape& shape);

  // scan.json comes last, so a folder that has it is whole.
  void commit(const Json& report, const Provenance& provenance);

 private:
  void require_same_import(const Provenance& provenance) const;
  void remove_earlier_result() const;

  std::filesystem::path folder_;
  bool overwrite_;
  FolderLock lock_;
  std::list<Draft> files_;
  std::list<NpyDraft> arrays_;
};

}  // namespace elipps::scans

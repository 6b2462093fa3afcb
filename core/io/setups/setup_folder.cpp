#include "elipps/core/io/setups/setup_folder.h"

#include "elipps/core/error.h"
#include "elipps/core/io/setups/setup_file.h"

namespace elipps {

bool retire_setup_folder(DraftSet& drafts, const std::filesystem::path& folder) {
  if (!drafts.overwrites()) return false;
  std::map<std::string, std::string> files;
  try {
    files = files_of(read_setup(folder / "setup.json").setup);
  } catch (const InputError&) {
    return false;  // there is none, or nothing says which files are its own
  }
  const auto is_as_written = [&](const std::string& name) {
    const std::string& bytes = files.at(name);
    std::error_code absent;
    return std::filesystem::file_size(folder / name, absent) == bytes.size() &&
           read_file(folder / name, bytes.size()) == bytes;
  };
  if (!is_as_written("setup.json")) return false;
  for (const auto& file : files) {
    if (is_as_written(file.first)) drafts.retire(folder / file.first);
  }
  return true;
}

void add_setup_folder(DraftSet& drafts, const std::filesystem::path& folder, const Setup& setup) {
  retire_setup_folder(drafts, folder);
  for (const auto& [name, content] : files_of(setup)) drafts.add(folder / name, content);
}

}  // namespace elipps

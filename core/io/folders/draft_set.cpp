#include "elipps/core/io/folders/draft_set.h"

#include <algorithm>

#include "elipps/core/error.h"

namespace elipps {
namespace fs = std::filesystem;

// Other drafts stay, since without a lock they may be those of a process on another machine.
void DraftSet::remove_earlier_attempt(const fs::path& file) {
  const auto [entry, is_new] = dead_by_folder_.try_emplace(file.parent_path());
  std::vector<DeadDraft>& dead = entry->second;
  if (is_new) dead = dead_drafts(file.has_parent_path() ? file.parent_path() : ".");
  for (;;) {
    const auto found = std::ranges::find(dead, file.filename(), &DeadDraft::destination_name);
    if (found == dead.end()) return;
    std::erase_if(dead, [writer = found->writer](const DeadDraft& draft) {
      if (draft.writer == writer) unlink(draft.file.c_str());
      return draft.writer == writer;
    });
  }
}

void DraftSet::add(const fs::path& file, std::string_view bytes) {
  std::error_code unreadable;
  if (!overwrite_ && fs::is_regular_file(file, unreadable) &&
      (fs::file_size(file) != bytes.size() || read_file(file, bytes.size()) != bytes)) {
    throw InputError(file.string() +
                     ": exists with other content; choose another name or pass --overwrite");
  }
  remove_earlier_attempt(file);
  Draft& draft = drafts_.emplace_back(file);
  draft.write(0, std::as_bytes(std::span(bytes)));
  draft.finish();
}

void DraftSet::retire(const fs::path& file) {
  if (!fs::is_regular_file(file)) return;
  if (!overwrite_) {
    throw InputError(file.string() +
                     ": belongs to another result; choose another name or pass --overwrite");
  }
  retired_.push_back(file);
}

void DraftSet::commit() {
  const WithoutStop together;
  for (const fs::path& file : retired_) fs::remove(file);
  for (Draft& draft : drafts_) draft.commit();
  for (const fs::path& file : retired_) rmdir(file.parent_path().c_str());  // only if it is empty
}

}  // namespace elipps

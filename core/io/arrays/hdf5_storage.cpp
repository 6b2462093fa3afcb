#include "elipps/core/io/arrays/hdf5_storage.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "elipps/core/error.h"

namespace elipps {
namespace {

constexpr int kMaxVirtualDepth = 4;

// HDF5 gives a text's length when asked without room for it.
template <class Get>
std::string hdf5_name(const Get& get) {
  std::string text(std::max<ssize_t>(0, get(nullptr, 0)), '\0');
  get(text.data(), text.size() + 1);
  return text;
}

// Looks where HDF5 does, and in its order. Empty if the file is nowhere.
std::filesystem::path find_virtual_source(std::filesystem::path source, hid_t dataset) {
  namespace fs = std::filesystem;
  fs::path own =
      hdf5_name([&](char* text, std::size_t room) { return H5Fget_name(dataset, text, room); });
  if (source == ".") return own;
  std::error_code absent;
  if (source.is_absolute()) {
    if (fs::exists(source, absent)) return source;
    source = source.filename();
  }
  const Hdf5Handle access(H5Dget_access_plist(dataset));
  std::istringstream prefixes(hdf5_name(
      [&](char* text, std::size_t room) { return H5Pget_virtual_prefix(access, text, room); }));
  std::vector<fs::path> folders;
  for (std::string prefix; std::getline(prefixes, prefix, ':');) folders.emplace_back(prefix);
  folders.insert(folders.end(), {own.parent_path(), ".", fs::canonical(own, absent).parent_path()});
  for (const fs::path& folder : folders) {
    if (fs::exists(folder / source, absent)) return folder / source;
  }
  return {};
}

}  // namespace

Hdf5Storage::Hdf5Storage(hid_t dataset, int depth) {
  const Hdf5Handle creation(H5Dget_create_plist(dataset));
  const int rank = std::max(0, H5Sget_simple_extent_ndims(Hdf5Handle(H5Dget_space(dataset))));
  if (H5Pget_layout(creation) == H5D_CHUNKED) {
    chunk_.resize(rank);
    H5Pget_chunk(creation, rank, chunk_.data());
    is_compressed_ = H5Pget_nfilters(creation) > 0;
  }
  if (H5Pget_layout(creation) != H5D_VIRTUAL || depth > kMaxVirtualDepth) return;
  std::size_t count = 0;
  H5Pget_virtual_count(creation, &count);
  for (std::size_t index = 0; index < count; ++index) {
    const auto name_from = [&](auto get) {
      return hdf5_name(
          [&](char* text, std::size_t room) { return get(creation, index, text, room); });
    };
    const std::string file = name_from(H5Pget_virtual_filename);
    const std::string path = name_from(H5Pget_virtual_dsetname);
    // A numbered series has as many sources as there are files.
    if ((file + path).find('%') != std::string::npos) continue;
    Gap gap{std::vector<hsize_t>(rank), std::vector<hsize_t>(rank, H5S_UNLIMITED),
            fmt::format("{}:{}", file, path)};
    if (const std::filesystem::path found = find_virtual_source(file, dataset); !found.empty()) {
      const Hdf5Handle root(file == "." ? H5Iget_file_id(dataset) : open_hdf5_file(found));
      const Hdf5Handle source(H5Dopen2(root, path.c_str(), H5P_DEFAULT));
      if (source >= 0) {
        const Hdf5Storage inner(source, depth + 1);
        if (chunk_.empty() && !inner.chunk_.empty() && std::ssize(inner.chunk_) <= rank) {
          chunk_.assign(rank - inner.chunk_.size(), 1);
          chunk_.insert(chunk_.end(), inner.chunk_.begin(), inner.chunk_.end());
          is_compressed_ = inner.is_compressed_;
        }
        if (inner.gaps_.empty()) continue;
        gap.source = inner.gaps_[0].source;
      }
    }
    H5Sget_select_bounds(Hdf5Handle(H5Pget_virtual_vspace(creation, index)), gap.first.data(),
                         gap.last.data());
    gaps_.push_back(gap);
  }
}

void Hdf5Storage::require_sources(const std::vector<hsize_t>& start,
                                  const std::vector<hsize_t>& extents,
                                  const std::string& name) const {
  for (const Gap& gap : gaps_) {
    bool touches = true;
    for (std::size_t axis = 0; axis < start.size(); ++axis) {
      touches &= start[axis] <= gap.last[axis] && start[axis] + extents[axis] > gap.first[axis];
    }
    if (!touches) continue;
    throw InputError(fmt::format(
        "{}: is a virtual dataset, and its source {} is missing{}; copy that file as well", name,
        gap.source, gaps_.size() > 1 ? fmt::format(", as are {} more", gaps_.size() - 1) : ""));
  }
}

}  // namespace elipps

#include "elipps/experiments/own_data/scans/disk_files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iterator>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_file.h"

namespace elipps::scans {

namespace fs = std::filesystem;

Draft::Draft(const fs::path& destination)
    : destination_(destination),
      path_(fmt::format("{}.{}.elipps-draft", destination.string(), getpid())) {
  if (fs::exists(destination) && !fs::is_regular_file(destination)) {
    throw InputError(destination.string() + ": cannot write: it is not a regular file");
  }
  fs::create_directories(destination.parent_path());
  descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail("write");
}

Draft::~Draft() {
  close(descriptor_);
  unlink(path_.c_str());
}

void Draft::fail(const char* action) const {
  throw InputError(fmt::format("{}: cannot {}: {}", destination_.string(), action,
                               std::generic_category().message(errno)));
}

void Draft::write(std::size_t offset, std::span<const std::byte> bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno != EINTR) fail("write");
    done += std::max<ssize_t>(count, 0);
  }
}

void Draft::read(std::size_t offset, std::span<std::byte> bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (count == 0 || (count < 0 && errno != EINTR)) fail("read");
    done += std::max<ssize_t>(count, 0);
  }
}

void Draft::require_no_other_result() const {
  if (!fs::exists(destination_)) return;
  std::ifstream ours(path_, std::ios::binary);
  std::ifstream theirs(destination_, std::ios::binary);
  using Bytes = std::istreambuf_iterator<char>;
  if (std::equal(Bytes(ours), Bytes(), Bytes(theirs), Bytes())) return;
  throw InputError(destination_.string() +
                   ": exists with other content; choose another --out or pass --overwrite");
}

void Draft::commit() {
  if (fsync(descriptor_) != 0 || rename(path_.c_str(), destination_.c_str()) != 0) fail("write");
}

NpyDraft::NpyDraft(const fs::path& destination, const Shape& shape) : Draft(destination) {
  const std::string header = encode_npy(shape, std::span<const float>());
  write(0, std::as_bytes(std::span(header)));
  size_ = header.size();
}

void NpyDraft::append(std::span<const double> values) {
  const std::vector<float> narrow(values.begin(), values.end());
  write(size_, std::as_bytes(std::span(narrow)));
  size_ += narrow.size() * sizeof(float);
}

SinogramStore::SinogramStore(const fs::path& folder, std::size_t slices, std::size_t views,
                             std::size_t columns)
    : file_(folder / ".scratch"), slices_(slices), views_(views), columns_(columns) {
  fs::remove(file_.path());  // so that even a killed process leaves nothing behind
}

void SinogramStore::write(std::size_t slice, std::size_t first_view, std::span<const float> views) {
  file_.write((slice * views_ + first_view) * columns_ * sizeof(float), std::as_bytes(views));
}

Views SinogramStore::mean(std::size_t first, std::size_t count) const {
  std::vector<float> stored(views_ * columns_);
  Views mean{static_cast<int>(columns_), std::vector<double>(stored.size())};
  for (std::size_t slice = first; slice < first + count; ++slice) {
    file_.read(slice * stored.size() * sizeof(float), std::as_writable_bytes(std::span(stored)));
    for (std::size_t i = 0; i < stored.size(); ++i) mean.values[i] += stored[i];
  }
  for (double& value : mean.values) value /= static_cast<double>(count);
  return mean;
}

}  // namespace elipps::scans

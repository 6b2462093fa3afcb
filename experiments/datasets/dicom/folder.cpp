// A tree of DICOM files. Whole patients go to the test split, so that none is in both.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <tuple>

#include "elipps/core/error.h"
#include "elipps/experiments/datasets/dicom/slice.h"
#include "elipps/experiments/datasets/sources.h"

namespace elipps {
namespace fs = std::filesystem;
namespace {

struct DicomSlice {
  std::shared_ptr<const DicomHeader> header;
  DicomFrame frame;
  std::int64_t patient = 0;

  auto place() const {
    return std::tie(header->series, header->instance, header->uid, header->file, frame.index);
  }
};

// The id, and what stands in for an empty one.
std::pair<std::string, std::string> patient_key(const DicomHeader& header) {
  if (!header.patient.empty()) return {header.patient, ""};
  const std::string visit = header.study.empty()
                                ? header.series + "\n" + header.file.parent_path().string()
                                : header.study;
  return {"", header.patient_name + "\n" + visit};
}

struct DicomCensus {
  std::map<std::pair<std::string, std::string>, std::vector<DicomSlice>> patients;
  std::map<SkipReason, std::size_t> skipped;

  explicit DicomCensus(const FolderListing& listing) {
    // Some anonymisers give one UID to a whole series, so a copy must agree in more than that.
    std::set<std::tuple<std::string, double, std::string, std::size_t>> seen;
    for (const fs::path& file : listing.files) {
      const auto header = std::make_shared<const DicomHeader>(read_dicom_header(file));
      for (const SkipReason& reason : header->skipped) ++skipped[reason];
      for (const DicomFrame& frame : header->slices) {
        const std::string identity =
            header->uid.empty() ? fs::canonical(file).string() : header->uid;
        if (seen.emplace(identity, header->instance, frame.position, frame.index).second) {
          patients[patient_key(*header)].push_back({header, frame});
        } else {
          ++skipped[{"copies of another slice"}];
        }
      }
    }
  }

  std::string describe_skipped() const {
    std::size_t total = 0;
    std::vector<std::string> parts;
    for (const auto& [reason, count] : skipped) {
      total += count;
      parts.push_back(fmt::format("{}: {}", reason.text, count));
    }
    if (total == 0) return "skipped 0 files";
    return fmt::format("skipped {} files or frames ({})", total, fmt::join(parts, "; "));
  }

  void add_warnings(Dataset& dataset) const {
    for (const auto& [reason, count] : skipped) {
      if (reason.may_be_slices) dataset.warn(fmt::format("not used: {}: {}", reason.text, count));
    }
    const auto without_id = std::count_if(patients.begin(), patients.end(),
                                          [](const auto& one) { return one.first.first.empty(); });
    if (without_id == 0) return;
    dataset.warn(fmt::format(
        "{} studies have no PatientID, and each counts as a patient; if one person had several, "
        "that person may be in both splits",
        without_id));
  }
};

// The slices of a split come file by file, so the last file of many frames is kept decoded.
class FrameReader {
 public:
  std::vector<float> image(const DicomSlice& slice, int size) {
    std::string origin = slice.header->file.string();
    if (slice.header->pixels.frames > 1) origin += fmt::format(", frame {}", slice.frame.index + 1);
    return prepare_image(convert_dicom_frame(*pixels_of(slice.header), slice.frame, origin), size,
                         origin);
  }

 private:
  std::shared_ptr<const DicomPixels> pixels_of(const std::shared_ptr<const DicomHeader>& header) {
    const auto decode = [&] {
      return std::make_shared<const DicomPixels>(read_dicom_pixels(*header));
    };
    if (header->pixels.frames == 1) return decode();
    const std::lock_guard lock(guard_);
    if (header != header_) {
      pixels_ = decode();
      header_ = header;
    }
    return pixels_;
  }

  std::mutex guard_;
  std::shared_ptr<const DicomHeader> header_;
  std::shared_ptr<const DicomPixels> pixels_;
};

// Neighbouring slices are nearly alike, so a surplus is thinned out evenly.
Split spread_over(std::span<const DicomSlice> slices, std::size_t wanted) {
  Split split;
  split.count = std::min(wanted, slices.size());
  std::vector<DicomSlice> chosen;
  for (std::size_t i = 0; i < split.count; ++i) {
    split.patients.push_back(chosen.emplace_back(slices[i * slices.size() / split.count]).patient);
  }
  split.image = [chosen, reader = std::make_shared<FrameReader>()](std::size_t index, int size) {
    return reader->image(chosen.at(index), size);
  };
  return split;
}

}  // namespace

bool holds_ct_slices(const FolderListing& listing) {
  return std::any_of(listing.files.begin(), listing.files.end(), [](const fs::path& file) {
    try {
      return !read_dicom_header(file).slices.empty();
    } catch (const InputError&) {
      return false;  // it matters only if the folder is read as DICOM, which then names it
    }
  });
}

Dataset open_dicom_folder(const FolderListing& listing, const Subset& subset) {
  DicomCensus census(listing);
  if (census.patients.empty()) {
    throw InputError(fmt::format(
        "{}: has no ground_truth_*.hdf5 files, no DICOM CT slices, and no .npy stacks directly in "
        "it; {}",
        listing.folder.string(), census.describe_skipped()));
  }
  if (census.patients.size() == 1) {
    throw InputError(
        fmt::format("{}: all usable slices are one patient's, but a split by patient needs two; {}",
                    listing.folder.string(), census.describe_skipped()));
  }
  std::vector<DicomSlice> slices;
  std::vector<std::size_t> starts;
  for (auto& [key, own] : census.patients) {
    std::sort(own.begin(), own.end(), [](auto& a, auto& b) { return a.place() < b.place(); });
    for (DicomSlice& slice : own) slice.patient = std::ssize(starts);
    starts.push_back(slices.size());
    slices.insert(slices.end(), own.begin(), own.end());
  }
  const std::size_t boundary = starts[starts.size() - test_share(starts.size(), subset)];
  Dataset dataset{"dicom", "stand-in data: CT slices from DICOM files, split by patient"};
  dataset.train = spread_over(std::span(slices).first(boundary), subset.train);
  dataset.test = spread_over(std::span(slices).subspan(boundary), subset.test);
  dataset.notes.push_back(fmt::format("found {} CT slices of {} patients; {}", slices.size(),
                                      starts.size(), census.describe_skipped()));
  census.add_warnings(dataset);
  return dataset;
}

}  // namespace elipps

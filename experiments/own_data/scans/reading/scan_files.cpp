#include "elipps/experiments/own_data/scans/reading/scan_files.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <glob.h>

#include <algorithm>
#include <map>
#include <set>

#include "elipps/core/error.h"
#include "elipps/core/io/arrays/array_path.h"
#include "elipps/experiments/own_data/scans/reading/file_names.h"

namespace elipps::scans {

namespace fs = std::filesystem;

namespace {

bool has_extension(const fs::path& file, const std::set<std::string>& extensions) {
  return extensions.contains(NumberedName(file.extension().string()).pattern);
}

bool is_angle_list(const fs::path& file, const std::set<std::string>& extensions) {
  const std::string stem = NumberedName(file.stem().string()).pattern;
  return (stem == "angles" || stem == "theta") &&
         (has_extension(file, {".txt", ".csv", ".npy"}) || has_extension(file, extensions));
}

using Extensions = std::set<std::string>;

const Extensions kFrameExtensions = {".tif", ".tiff", ".btf", ".npy"};
// Beside other frames, these mostly hold results. # stands for a number.
const Extensions kContainerExtensions = {".npz", ".mat", ".h#", ".hdf#", ".hdf", ".nx", ".nxs"};

bool holds_frames(const fs::path& file, const Extensions& extensions) {
  return has_extension(file, extensions) && !is_angle_list(file, extensions);
}

// Without hidden files, such as the "._" twins that macOS leaves.
Paths entries_of(const fs::path& folder) {
  Paths entries;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (!entry.path().filename().string().starts_with('.')) entries.push_back(entry.path());
  }
  std::sort(entries.begin(), entries.end());
  return entries;
}

Paths frame_files_in(const fs::path& folder, int depth, const Extensions& extensions) {
  Paths files;
  const bool holds_results = fs::exists(folder / ".lock");
  for (const fs::path& entry : entries_of(folder)) {
    if (holds_results && (entry.filename() == "sinograms.npy" || entry.filename() == "pairs"))
      continue;
    if (!fs::is_directory(entry)) {
      if (holds_frames(entry, extensions)) files.push_back(entry);
    } else if (depth > 0 && !fs::exists(entry / ".lock")) {
      const Paths inner = frame_files_in(entry, depth - 1, extensions);
      files.insert(files.end(), inner.begin(), inner.end());
    }
  }
  return files;
}

void sort_naturally(Paths& files) {
  std::vector<std::pair<NumberedName, fs::path>> keyed;
  for (const fs::path& file : files) {
    keyed.emplace_back(NumberedName(fs::path(file).replace_extension().string()), file);
  }
  std::sort(keyed.begin(), keyed.end());
  for (std::size_t i = 0; i < files.size(); ++i) files[i] = keyed[i].second;
}

Paths expand(const std::vector<std::string>& names, int depth) {
  Paths files;
  for (const std::string& name : names) {
    Paths found;
    if (fs::is_directory(name)) {
      found = frame_files_in(name, depth, kFrameExtensions);
      if (found.empty()) found = frame_files_in(name, depth, kContainerExtensions);
      if (found.empty())
        throw InputError(
            name +
            ": holds no TIFF or .npy file, nor an .npz, MATLAB or HDF5 one; name any other file");
    } else if (fs::exists(name) || names_array_file(name)) {
      found = {name};
    } else {
      glob_t matches{};
      if (glob(name.c_str(), 0, nullptr, &matches) == 0) {
        found.assign(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
      }
      globfree(&matches);
      if (found.empty()) throw InputError(name + ": is missing, and as a pattern matches no file");
    }
    files.insert(files.end(), found.begin(), found.end());
  }
  sort_naturally(files);
  return files;
}

struct Series {
  std::string pattern;
  Paths files;
  std::uintmax_t bytes = 0;
  Role role = Role::view;
};

// Largest first. Words that all the names share are the sample's, and give no role.
std::vector<Series> series_of(const Paths& files, const fs::path& folder) {
  std::map<std::string, Series> by_pattern;
  for (const fs::path& file : files) {
    const std::string name = file.lexically_relative(folder).replace_extension().string();
    const std::string pattern =
        NumberedName(name).pattern + (file.extension() == ".npy" ? ".npy" : "");
    Series& series = by_pattern[pattern];
    series.pattern = pattern;
    series.files.push_back(file);
    series.bytes += fs::file_size(ArrayPath::from(file).file);
  }
  const auto words_in = [&](const Series& series) {
    return words_of(series.files[0].lexically_relative(folder).replace_extension().string());
  };
  std::map<std::pair<std::string, long>, std::size_t> holders;  // of a word, at least so often
  for (const auto& entry : by_pattern) {
    std::map<std::string, long> times;
    for (const std::string& word : words_in(entry.second)) ++holders[{word, ++times[word]}];
  }
  std::vector<Series> all;
  for (auto [pattern, series] : by_pattern) {
    const std::vector<std::string> words = words_in(series);
    for (const std::string& word : words) {
      const bool shared = holders[{word, std::ranges::count(words, word)}] == by_pattern.size();
      if (!shared) series.role = std::max(series.role, role_of_word(word));
    }
    all.push_back(series);
  }
  std::stable_sort(all.begin(), all.end(), [](const Series& left, const Series& right) {
    return left.bytes > right.bytes;
  });
  return all;
}

void add_to(Paths& files, const Paths& more) {
  files.insert(files.end(), more.begin(), more.end());
}

// The views are the series without a role, or the one that dwarfs the others.
ScanFiles sort_by_role(const Paths& files, const fs::path& folder, Remarks& remarks) {
  std::vector<Series> all = series_of(files, folder);
  if (all.size() > 1 && all[0].bytes > 4 * all[1].bytes) all[0].role = Role::view;
  ScanFiles sorted;
  std::vector<const Series*> unnamed;
  for (const Series& series : all) {
    if (series.role == Role::view) unnamed.push_back(&series);
    if (series.role == Role::flat) add_to(sorted.flats, series.files);
    if (series.role == Role::dark) add_to(sorted.darks, series.files);
  }
  std::vector<std::string> listed;
  listed.reserve(unnamed.size());
  for (const Series* series : unnamed) {
    listed.push_back(fmt::format("{} ({} files)", series->pattern, series->files.size()));
  }
  if (unnamed.empty())
    throw InputError(folder.string() +
                     ": seems to hold only flats and darks; name the views by a pattern");
  if (unnamed.size() > 1 && unnamed[0]->bytes < 4 * unnamed[1]->bytes) {
    throw InputError(fmt::format(
        "{}: holds several series, {:.300}; name the views by a pattern such as '{}*', and any "
        "flats and darks with --flats and --darks",
        folder.string(), fmt::format("{}", fmt::join(listed, ", ")),
        (folder / unnamed[0]->pattern.substr(0, unnamed[0]->pattern.find('#'))).string()));
  }
  if (unnamed.size() > 1) {
    remarks.notes.push_back(
        fmt::format("Skipped {}.", fmt::join(listed.begin() + 1, listed.end(), ", ")));
  }
  sorted.views = unnamed[0]->files;
  return sorted;
}

// Containers count beside views of their own kind.
Extensions extensions_beside(const fs::path& views) {
  const fs::path file = ArrayPath::from(views).file;
  Extensions extensions = kFrameExtensions;
  if (has_extension(file, kContainerExtensions)) {
    extensions.insert(NumberedName(file.extension().string()).pattern);
  }
  return extensions;
}

// A neighbour counts only if its name has nothing but a role beyond the words of `own`.
void add_neighbours(const fs::path& folder, const std::string& own, ScanFiles& files) {
  static const std::set<std::string> fillers = {"field", "fields", "beam", "current", "before",
                                                "after", "pre",    "post", "images"};
  const std::vector<std::string> own_words = words_of(own);
  const std::vector<double> own_numbers = NumberedName(own).numbers;
  const std::set<fs::path> views(files.views.begin(), files.views.end());
  const Extensions extensions = extensions_beside(files.views[0]);
  ScanFiles found;
  std::error_code unreadable;
  if (fs::directory_iterator(folder, unreadable) == fs::directory_iterator()) return;
  for (const fs::path& entry : entries_of(folder)) {
    const std::string name = entry.stem().string();
    Role role = Role::view;
    bool related = true;
    bool shares_name = false;
    for (const std::string& word : words_of(name)) {
      const bool shared = std::count(own_words.begin(), own_words.end(), word) > 0;
      shares_name |= shared;
      if (!shared) role = std::max(role, role_of_word(word));
      related &= shared || fillers.contains(word) || role_of_word(word) != Role::view;
    }
    // scan2_flat is not scan1's.
    const std::vector<double> numbers = NumberedName(name).numbers;
    if (shares_name && !own_numbers.empty() && (numbers.empty() || numbers[0] != own_numbers[0])) {
      continue;
    }
    if (role == Role::view || !related || views.contains(entry)) continue;
    Paths& kept = role == Role::flat ? found.flats : found.darks;
    if (fs::is_directory(entry)) {
      add_to(kept, frame_files_in(entry, 0, extensions));
    } else if (holds_frames(entry, extensions)) {
      kept.push_back(entry);
    }
  }
  if (files.flats.empty()) files.flats = found.flats;
  if (files.darks.empty()) files.darks = found.darks;
}

// Evenly spaced angles go wrong without a word if a file is lost, or two scans are mixed.
void check_numbering(const Paths& views, Remarks& remarks) {
  std::map<std::vector<double>, std::size_t> runs;
  std::vector<double> counters;
  for (const fs::path& file : views) {
    std::vector<double> numbers = NumberedName(file.stem().string()).numbers;
    if (numbers.empty()) return;
    counters.push_back(numbers.back());
    numbers.pop_back();
    ++runs[numbers];
  }
  if (runs.size() > 1 && runs.size() * runs.size() < views.size() / 2) {
    remarks.warnings.push_back(fmt::format(
        "The views' names form {} numbered runs, which were joined; if they are separate scans, "
        "name one by a pattern.",
        runs.size()));
  }
  std::size_t steps_of_one = 0;
  std::size_t after_gap = 0;
  for (std::size_t i = counters.size(); runs.size() == 1 && i-- > 1;) {
    if (counters[i] - counters[i - 1] == 1) ++steps_of_one;
    if (counters[i] - counters[i - 1] > 1) after_gap = i;
  }
  if (after_gap > 0 && 4 * steps_of_one > 3 * counters.size()) {
    remarks.warnings.push_back(fmt::format(
        "The numbering skips before {}; if a view is missing, give the angles with --theta.",
        views[after_gap].string()));
  }
}

}  // namespace

ScanFiles find_scan_files(const SourceSettings& source, Remarks& remarks) {
  const Paths told_flats = source.flats == kNoFrames ? Paths() : expand(source.flats, 0);
  const Paths told_darks = source.darks == kNoFrames ? Paths() : expand(source.darks, 0);
  Paths files = expand(source.views, 1);
  const bool is_folder = source.views.size() == 1 && fs::is_directory(source.views[0]);
  if (files.size() > 1) {
    std::set<fs::path> told;
    for (const Paths& fields : {told_flats, told_darks}) {
      for (const fs::path& file : fields) told.insert(fs::weakly_canonical(file));
    }
    std::erase_if(files,
                  [&](const fs::path& file) { return told.contains(fs::weakly_canonical(file)); });
    if (files.empty()) {
      throw InputError(source.views[0] +
                       ": all its files are named as flats or darks; give those "
                       "by a pattern such as 'flat_*'");
    }
  }
  const fs::path first = ArrayPath::from(files[0]).file;
  fs::path folder = is_folder ? fs::path(source.views[0]) : first.parent_path();
  ScanFiles found = files.size() > 1 ? sort_by_role(files, folder, remarks) : ScanFiles{files};
  if (folder.empty()) folder = ".";
  if (is_folder) {
    const fs::path whole = fs::canonical(folder);
    add_neighbours(whole.parent_path(), whole.filename().string(), found);
  } else {
    // The number that counts the files of a series is no part of the scan's name.
    std::string own = ArrayPath::from(found.views[0]).file.stem().string();
    if (found.views.size() > 1) own.erase(own.find_last_not_of("0123456789") + 1);
    add_neighbours(folder, own, found);
  }
  if (!source.flats.empty()) found.flats = told_flats;
  if (!source.darks.empty()) found.darks = told_darks;
  sort_naturally(found.flats);
  sort_naturally(found.darks);
  const Extensions containers =
      has_extension(first, kContainerExtensions) ? kContainerExtensions : Extensions();
  for (const fs::path& entry : entries_of(folder)) {
    if (is_angle_list(entry, containers)) found.angles = entry;
  }
  check_numbering(found.views, remarks);
  return found;
}

}  // namespace elipps::scans

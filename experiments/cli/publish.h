// How a command's report reaches its --out folder and the terminal.
#pragma once

#include <filesystem>
#include <string>

#include "elipps/core/io/folders/files.h"
#include "elipps/reports/render/render.h"

namespace elipps::cli {

void print_summary(const CheckReport& report);
void print_summary(const ClaimsReport& report);

// Says where the file and its folder's page are.
void announce(const std::filesystem::path& file);

// Renders the page of the tables.json that was just written, and prints its summary.
void publish_tables(const std::filesystem::path& folder);
void publish_sensitivity(const std::filesystem::path& folder);  // the same, of sensitivity.json

// Calls `work`, prints the summary of its report, and returns the report. Unless `folder` is empty,
// it is locked first, a different run's `file_name` there is refused, and the report is stored and
// rendered.
template <class Work>
auto publish_report(const std::filesystem::path& folder, const std::string& file_name,
                    const Provenance& provenance, Work work) {
  const std::filesystem::path file = folder / file_name;
  std::optional<FolderLock> lock;
  if (!folder.empty()) {
    lock.emplace(folder);
    require_same_run(file, provenance);
  }
  auto report = work();
  if (lock) {
    const WithoutStop together;  // or an earlier run's page would stay beside this report
    write_json_file(file, json_of(provenance, report));
    render_folder(folder);
  }
  print_summary(report);
  if (lock) announce(file);
  return report;
}

}  // namespace elipps::cli

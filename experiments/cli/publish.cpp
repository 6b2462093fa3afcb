#include "elipps/experiments/cli/publish.h"

#include <fmt/format.h>

namespace elipps::cli {

void print_summary(const CheckReport& report) { fmt::print("{}", summarize_check(report)); }
void print_summary(const ClaimsReport& report) { fmt::print("{}", summarize_claims(report)); }

void announce(const std::filesystem::path& file) {
  fmt::print("Reports: {}\n     and {}\n", file.string(),
             (file.parent_path() / "index.html").string());
}

void publish_tables(const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / "tables.json";
  render_folder(folder);
  fmt::print("{}", summarize_tables(read_tables_report(file)));
  announce(file);
}

void publish_sensitivity(const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / "sensitivity.json";
  render_folder(folder);
  fmt::print("{}", summarize_sensitivity(read_sensitivity_report(file)));
  announce(file);
}

}  // namespace elipps::cli

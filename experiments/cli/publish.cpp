#include "elipps/experiments/cli/publish.h"

#include "elipps/core/terminal.h"

namespace elipps::cli {

void print_summary(const CheckReport& report) { print_out("{}", summarize_check(report)); }
void print_summary(const ClaimsReport& report) { print_out("{}", summarize_claims(report)); }

void announce(const std::filesystem::path& file) {
  print_out("Reports: {}\n     and {}\n", file.string(),
            (file.parent_path() / "index.html").string());
}

void publish_tables(const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / "tables.json";
  render_folder(folder);
  print_out("{}", summarize_tables(read_tables_report(file)));
  announce(file);
}

void publish_sensitivity(const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / "sensitivity.json";
  render_folder(folder);
  print_out("{}", summarize_sensitivity(read_sensitivity_report(file)));
  announce(file);
}

}  // namespace elipps::cli

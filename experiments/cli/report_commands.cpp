#include <fmt/format.h>

#include <memory>

#include "elipps/core/error.h"
#include "elipps/core/io/files.h"
#include "elipps/experiments/cli/command.h"
#include "elipps/reports/provenance.h"
#include "elipps/reports/render/render.h"

namespace elipps::cli {

void publish(const std::string& folder, const std::string& report) {
  const std::filesystem::path path(folder);
  render_folder(path);
  const auto summarize = report == "tables.json"  ? summarize_tables
                         : report == "check.json" ? summarize_check
                                                  : summarize_claims;
  fmt::print("{}Reports: {}\n     and {}\n", summarize(read_report(path / report)),
             (path / report).string(), (path / "index.html").string());
}

std::vector<Command> report_commands() {
  const auto folder = std::make_shared<std::string>();
  return {{"report",
           "Render index.html and the table files again from stored results",
           {{"DIR", "The --out folder of earlier commands", folder.get(), true}},
           [folder](const Invocation&) {
             if (!std::filesystem::is_directory(*folder))
               throw InputError(*folder + ": is not a folder");
             const FolderLock lock(*folder);
             render_folder(*folder);
             fmt::print("{}\n", (std::filesystem::path(*folder) / "index.html").string());
             return kAsExpected;
           }}};
}

}  // namespace elipps::cli

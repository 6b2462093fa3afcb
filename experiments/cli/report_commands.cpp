#include <memory>

#include "elipps/core/error.h"
#include "elipps/core/io/folders/files.h"
#include "elipps/core/terminal.h"
#include "elipps/experiments/cli/command.h"
#include "elipps/experiments/cli/publish.h"
#include "elipps/experiments/paper/tables/study_folder.h"

namespace elipps::cli {
namespace {

Command report_command() {
  const auto folder = std::make_shared<std::string>();
  return {"report",
          "Render index.html, the tables and the figures again from stored results",
          {required({"DIR", "The --out folder of earlier commands", folder.get()})},
          [folder](const Invocation&) {
            if (!std::filesystem::is_directory(*folder))
              throw InputError(*folder + ": is not a folder");
            const FolderLock lock(*folder);
            render_folder(*folder);
            print_out("{}\n", (std::filesystem::path(*folder) / "index.html").string());
            return kAsExpected;
          }};
}

Command merge_command() {
  const auto shards = std::make_shared<std::vector<std::string>>();
  const auto out = std::make_shared<std::string>();
  return {"merge",
          "Join the shards of a reproduction into its tables",
          {required({"SHARD", "The --out folder of each shard", shards.get()}),
           required({"--out", "Folder for the results", out.get()})},
          [shards, out](const Invocation& invocation) {
            const FolderLock lock(*out);
            const StudyFolder folder(*out);
            folder.merge(*shards);
            folder.write_tables({.command = invocation.command, .libraries = invocation.libraries});
            publish_tables(*out);
            return kAsExpected;
          }};
}

}  // namespace

std::vector<Command> report_commands() { return {report_command(), merge_command()}; }

}  // namespace elipps::cli

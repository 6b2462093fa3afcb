#include <net/if.h>

#include <charconv>
#include <cstdlib>
#include <optional>
#include <sstream>
#include <string_view>

#include "elipps/core/error.h"
#include "elipps/core/training/process_group.h"

namespace elipps {
namespace {

constexpr int kMaxRanks = 65536;

// The names of one launcher's variables.
struct Launcher {
  const char* size;
  const char* rank;
  const char* local_rank;
  const char* local_size = nullptr;
  const char* machines = nullptr;
};

// Slurm comes last, since the others may run inside its jobs.
constexpr Launcher kLaunchers[] = {{.size = "WORLD_SIZE",
                                    .rank = "RANK",
                                    .local_rank = "LOCAL_RANK",
                                    .local_size = "LOCAL_WORLD_SIZE"},
                                   {.size = "OMPI_COMM_WORLD_SIZE",
                                    .rank = "OMPI_COMM_WORLD_RANK",
                                    .local_rank = "OMPI_COMM_WORLD_LOCAL_RANK",
                                    .local_size = "OMPI_COMM_WORLD_LOCAL_SIZE"},
                                   {.size = "PMI_SIZE",
                                    .rank = "PMI_RANK",
                                    .local_rank = "MPI_LOCALRANKID",
                                    .local_size = "MPI_LOCALNRANKS"},
                                   {.size = "SLURM_STEP_NUM_TASKS",
                                    .rank = "SLURM_PROCID",
                                    .local_rank = "SLURM_LOCALID",
                                    .machines = "SLURM_STEP_NUM_NODES"},
                                   {.size = "SLURM_NTASKS",
                                    .rank = "SLURM_PROCID",
                                    .local_rank = "SLURM_LOCALID",
                                    .machines = "SLURM_JOB_NUM_NODES"}};

std::string_view variable(const char* name) {
  const char* value = name == nullptr ? nullptr : std::getenv(name);
  return value == nullptr ? "" : value;
}

std::optional<int> number_from(const char* name, int low, int high) {
  const std::string_view text = variable(name);
  if (text.empty()) return {};
  int value = 0;
  const auto [stop, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || stop != text.end() || value < low || value > high) {
    throw InputError(std::string(name) + " must be a whole number from " + std::to_string(low) +
                     " to " + std::to_string(high) + ", not \"" + std::string(text) + "\"");
  }
  return value;
}

// A batch script sees SLURM_NTASKS too, whatever it starts.
bool may_describe_batch_script(const Launcher& launcher) {
  return std::string_view(launcher.size) == "SLURM_NTASKS";
}

const Launcher* launcher_in_use() {
  for (const Launcher& launcher : kLaunchers) {
    if (may_describe_batch_script(launcher) && variable("MASTER_ADDR").empty()) continue;
    if (!variable(launcher.size).empty()) return &launcher;
  }
  return nullptr;
}

// What one launcher leaves unsaid, another that describes the same job may say: under
// srun --mpi=pmi2, or a script that exports RANK, only Slurm's variables know the machines.
void place_on_machine(Launch& launch, const Launcher& in_use) {
  std::optional<int> local_rank;
  std::optional<bool> one_machine;
  for (const Launcher& launcher : kLaunchers) {
    if (variable(launcher.size) != variable(in_use.size)) continue;
    if (may_describe_batch_script(launcher) && &launcher != &in_use) continue;
    if (!local_rank && variable(launcher.rank) == variable(in_use.rank)) {
      local_rank = number_from(launcher.local_rank, 0, launch.size - 1);
    }
    if (one_machine.has_value()) continue;
    if (const auto local_size = number_from(launcher.local_size, 1, kMaxRanks)) {
      one_machine = *local_size >= launch.size;
    } else if (const auto machines = number_from(launcher.machines, 1, kMaxRanks)) {
      one_machine = *machines == 1;
    }
  }
  launch.one_machine =
      one_machine.value_or(launch.address == "localhost" || launch.address == "::1" ||
                           launch.address.starts_with("127."));
  launch.local_rank = local_rank.value_or(launch.one_machine ? launch.rank : 0);
}

std::vector<std::string> gloo_interfaces() {
  std::string list(variable("GLOO_SOCKET_IFNAME"));
  std::replace(list.begin(), list.end(), ',', ' ');
  std::istringstream words(list);
  std::vector<std::string> names;
  for (std::string name; words >> name;) {
    if (if_nametoindex(name.c_str()) == 0) {
      throw InputError("GLOO_SOCKET_IFNAME names \"" + name +
                       "\", which is no network interface of this machine");
    }
    names.push_back(name);
  }
  return names;
}

}  // namespace

Launch launch_from_environment() {
  Launch launch;
  const Launcher* launcher = launcher_in_use();
  if (launcher != nullptr) launch.size = number_from(launcher->size, 1, kMaxRanks).value_or(1);
  if (launch.size == 1) return launch;
  const std::optional<int> rank = number_from(launcher->rank, 0, launch.size - 1);
  if (!rank) {
    throw InputError(std::string(launcher->size) + " is set, but " + launcher->rank + " is not");
  }
  launch.rank = *rank;
  if (!variable("MASTER_ADDR").empty()) launch.address = variable("MASTER_ADDR");
  launch.port = number_from("MASTER_PORT", 1, 65535).value_or(launch.port);
  // torchrun keeps its store over restarts, and with it the addresses of the ranks that died.
  launch.job = variable("TORCHELASTIC_RESTART_COUNT");
  launch.launcher_hosts_store = variable("TORCHELASTIC_USE_AGENT_STORE") == "True";
  launch.timeout_seconds =
      number_from("ELIPPS_RANK_TIMEOUT", 1, 86400).value_or(launch.timeout_seconds);
  place_on_machine(launch, *launcher);
  if (launch.one_machine) {
    launch.job.append("-").append(variable("SLURM_JOB_ID"));  // jobs may share a node
  } else if (variable("MASTER_ADDR").empty()) {
    throw InputError("this job spans several machines, so MASTER_ADDR must name that of rank 0");
  } else {
    launch.interfaces = gloo_interfaces();
  }
  return launch;
}

}  // namespace elipps

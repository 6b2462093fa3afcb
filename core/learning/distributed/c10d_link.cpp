#include "elipps/core/learning/distributed/c10d_link.h"

#include <ATen/core/ivalue.h>
// After IValue, without which Clang cannot parse LibTorch 1.13 as C++20.
#include <torch/version.h>
#ifdef ELIPPS_GLOO
#include <torch/csrc/distributed/c10d/FileStore.hpp>
#include <torch/csrc/distributed/c10d/PrefixStore.hpp>
#include <torch/csrc/distributed/c10d/ProcessGroupGloo.hpp>
#include <torch/csrc/distributed/c10d/TCPStore.hpp>
#endif
#if ELIPPS_NCCL == 1
#include <torch/csrc/distributed/c10d/ProcessGroupNCCL.hpp>
using Nccl = c10d::ProcessGroupNCCL;
#elif ELIPPS_NCCL == 2
#include <torch/csrc/distributed/c10d/nccl2/ProcessGroupNCCL.hpp>
using Nccl = c10d::nccl2::ProcessGroupNCCL;
#endif

#include <cstdio>
#include <cstdlib>

#include "elipps/core/learning/convert.h"
#include "elipps/core/learning/distributed/local_meeting.h"

namespace elipps {
namespace {

// Runs `work`, and says which rank failed at what if it throws.
template <class Work>
void as_rank(int rank, const std::string& failure, Work work) {
  try {
    work();
  } catch (const std::exception& cause) {
    const std::string detail = cause.what();
    throw std::runtime_error("rank " + std::to_string(rank) + " " + failure + " (" +
                             detail.substr(0, detail.find('\n')) + ")");
  }
}

constexpr const char* kLostRank = "lost another rank, so the job ends; the same command resumes it";

}  // namespace

#ifdef ELIPPS_GLOO

// The concrete types, because their base class differs between LibTorch releases.
struct C10dBackend {
  using Gloo = c10d::ProcessGroupGloo;

  Descriptor shared_file;  // of a job on one machine
  c10::intrusive_ptr<c10d::Store> store;
  c10::intrusive_ptr<Gloo> gloo;
#ifdef ELIPPS_NCCL
  c10::intrusive_ptr<Nccl> nccl;
#endif

  explicit C10dBackend(const Launch& launch) {
    const std::chrono::seconds timeout(launch.timeout_seconds);
    const auto options = Gloo::Options::create();
    options->timeout = timeout;
    if (launch.one_machine) {
      shared_file = share_file_among_ranks(launch);
      store = c10::make_intrusive<c10d::FileStore>("/proc/self/fd/" + std::to_string(shared_file),
                                                   launch.size);
      store->setTimeout(timeout);
      options->devices.push_back(Gloo::createDeviceForHostname("127.0.0.1"));
    } else {
      c10d::TCPStoreOptions meeting;
      meeting.port = launch.port;
      meeting.isServer = launch.rank == 0 && !launch.launcher_hosts_store;
      meeting.numWorkers = launch.size;
      meeting.timeout = timeout;
      store = c10::make_intrusive<c10d::TCPStore>(launch.address, meeting);
      for (const std::string& interface : launch.interfaces) {
        options->devices.push_back(Gloo::createDeviceForInterface(interface));
      }
      if (options->devices.empty()) options->devices.push_back(Gloo::createDefaultDevice());
    }
    gloo = c10::make_intrusive<Gloo>(store_for(launch, "gloo"), launch.rank, launch.size, options);
  }

  c10::intrusive_ptr<c10d::Store> store_for(const Launch& launch, const std::string& user) const {
    return c10::make_intrusive<c10d::PrefixStore>("elipps" + launch.job + "/" + user, store);
  }

  void start_nccl([[maybe_unused]] const Launch& launch, [[maybe_unused]] at::Device gpu) {
#ifdef ELIPPS_NCCL
    // Only a blocking wait ends in an exception when the timeout passes.
    setenv(TORCH_VERSION_MAJOR * 100 + TORCH_VERSION_MINOR < 202 ? "NCCL_BLOCKING_WAIT"
                                                                 : "TORCH_NCCL_BLOCKING_WAIT",
           "1", /*replace=*/0);
    if (launch.one_machine) setenv("NCCL_SOCKET_IFNAME", "=lo", /*replace=*/1);
    const auto options = Nccl::Options::create();
    options->timeout = std::chrono::seconds(launch.timeout_seconds);
    nccl = c10::make_intrusive<Nccl>(store_for(launch, "nccl"), launch.rank, launch.size, options);
#if ELIPPS_NCCL == 2
    try {
      nccl->setBoundDeviceId(gpu);  // creates the communicator; the older backend does on first use
    } catch (...) {
      nccl.release();  // its destructor calls CUDA too, and would abort before the cause is told
      throw;
    }
#endif
#endif
  }

  // `collective(backend, tensors)` starts an operation in place, and returns its c10d::Work.
  template <class Collective>
  void run(at::Tensor& values, Collective collective) const {
#ifdef ELIPPS_NCCL
    if (nccl && values.is_cuda()) {
      gloo->barrier()->wait();  // Gloo notices a dead rank at once, NCCL only at the timeout
      std::vector<at::Tensor> on_device = {values};
      collective(*nccl, on_device)->wait();
      return;
    }
#endif
    std::vector<at::Tensor> on_host = {values.cpu()};
    collective(*gloo, on_host)->wait();
    if (!values.is_cpu()) values.copy_(on_host[0]);
  }
};

bool built_with_gloo() { return true; }

#else

// Never made, since join_ranks refuses a job of several.
struct C10dBackend {
  explicit C10dBackend(const Launch&) {}
  void start_nccl(const Launch&, at::Device) {}
  template <class Collective>
  void run(at::Tensor&, Collective) const {}
};

bool built_with_gloo() { return false; }

#endif

#ifdef ELIPPS_NCCL
bool built_with_nccl() { return true; }
#else
bool built_with_nccl() { return false; }
#endif

namespace {

struct C10dLink : ProcessGroup::Link {
  explicit C10dLink(const Launch& launch) : rank(launch.rank), backend(launch) {}

  void sum(at::Tensor& values) const override {
    as_rank(rank, kLostRank, [&] {
      backend.run(values, [](auto& group, auto& tensors) { return group.allreduce(tensors); });
    });
  }
  void sum(std::vector<double>& values) const override {
    at::Tensor tensor = to_tensor<double>(values, at::kDouble);
    sum(tensor);
    values = to_vector<double>(tensor);
  }
  void broadcast(at::Tensor& values) const override {
    as_rank(rank, kLostRank, [&] {
      backend.run(values, [](auto& group, auto& tensors) { return group.broadcast(tensors); });
    });
  }

  int rank;
  C10dBackend backend;
};

}  // namespace

int visible_gpus() { return static_cast<int>(at::getNumGPUs()); }

ProcessGroup join_ranks(const Launch& launch, std::string& device) {
  if (launch.size == 1) return {};
  if (!built_with_gloo()) {
    throw InputError("this job has " + std::to_string(launch.size) +
                     " ranks, but elipps was built without Gloo's headers; start one process, or "
                     "build again with them (docs/systems.md)");
  }
  if (device == "cuda") {
    device += ":" + std::to_string(launch.gpu_among(visible_gpus()));
  }
  const std::string place = launch.one_machine
                                ? "on this machine"
                                : "at " + launch.address + ":" + std::to_string(launch.port);
  std::shared_ptr<C10dLink> link;
  as_rank(launch.rank, "could not meet the others " + place,
          [&] { link = std::make_shared<C10dLink>(launch); });
  ProcessGroup processes(launch, link);

  // NCCL refuses ranks that share a GPU, and fails where Slurm hides their GPUs from each other.
  // Either way some rank is not on the GPU of its local rank.
  const at::Device own(device);
  const bool suits_nccl = built_with_nccl() && own.is_cuda() && own.index() == launch.local_rank;
  if (processes.sum({suits_nccl ? 1.0 : 0.0})[0] == launch.size) {
    as_rank(launch.rank, "could not start NCCL on " + device,
            [&] { link->backend.start_nccl(launch, own); });
  } else if (processes.leads() && own.is_cuda()) {
    std::fprintf(stderr, "Gradients are summed through the host, since %s.\n",
                 built_with_nccl() ? "not every rank is on the GPU of its local rank"
                                   : "this build has no NCCL");
  }
  return processes;
}

}  // namespace elipps

#include "elipps/core/learning/distributed/process_group.h"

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

#include "elipps/core/io/bytes/digest.h"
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
struct ProcessGroup::Backend {
  using Gloo = c10d::ProcessGroupGloo;

  Descriptor shared_file;  // of a job on one machine
  c10::intrusive_ptr<c10d::Store> store;
  c10::intrusive_ptr<Gloo> gloo;
#ifdef ELIPPS_NCCL
  c10::intrusive_ptr<Nccl> nccl;
#endif

  explicit Backend(const Launch& launch) {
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

// Never made, since the constructor refuses a job of several.
struct ProcessGroup::Backend {
  explicit Backend(const Launch&) {}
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

int visible_gpus() { return static_cast<int>(at::getNumGPUs()); }

ProcessGroup::ProcessGroup(const Launch& launch, const std::string& device)
    : rank_(launch.rank), size_(launch.size) {
  if (size_ == 1) return;
  if (!built_with_gloo()) {
    throw InputError("this job has " + std::to_string(size_) +
                     " ranks, but elipps was built without Gloo's headers; start one process, or "
                     "build again with them (docs/systems.md)");
  }
  const std::string place = launch.one_machine
                                ? "on this machine"
                                : "at " + launch.address + ":" + std::to_string(launch.port);
  as_rank(rank_, "could not meet the others " + place,
          [&] { backend_ = std::make_shared<Backend>(launch); });

  // NCCL refuses ranks that share a GPU, and fails where Slurm hides their GPUs from each other.
  // Either way some rank is not on the GPU of its local rank.
  const at::Device own(device);
  const bool suits_nccl = built_with_nccl() && own.is_cuda() && own.index() == launch.local_rank;
  if (sum(std::vector{suits_nccl ? 1.0 : 0.0})[0] == size_) {
    as_rank(rank_, "could not start NCCL on " + device, [&] { backend_->start_nccl(launch, own); });
  } else if (leads() && own.is_cuda()) {
    std::fprintf(stderr, "Gradients are summed through the host, since %s.\n",
                 built_with_nccl() ? "not every rank is on the GPU of its local rank"
                                   : "this build has no NCCL");
  }
}

void ProcessGroup::sum(at::Tensor& values) const {
  if (size_ == 1) return;
  as_rank(rank_, kLostRank, [&] {
    backend_->run(values, [](auto& backend, auto& tensors) { return backend.allreduce(tensors); });
  });
}

void ProcessGroup::broadcast(at::Tensor& values) const {
  if (size_ == 1) return;
  as_rank(rank_, kLostRank, [&] {
    backend_->run(values, [](auto& backend, auto& tensors) { return backend.broadcast(tensors); });
  });
}

std::vector<double> ProcessGroup::sum(std::vector<double> values) const {
  if (size_ == 1) return values;
  at::Tensor tensor = to_tensor<double>(values, at::kDouble);
  sum(tensor);
  return to_vector<double>(tensor);
}

int ProcessGroup::first_dissenter(const std::string& text) const {
  std::vector<double> marks(size_);
  // 48 bits of the hash, which a double holds exactly.
  marks[rank_] = static_cast<double>(std::stoll(Digest().add(text).finish().substr(0, 12), {}, 16));
  marks = sum(marks);
  for (int rank = 1; rank < size_; ++rank) {
    if (marks[rank] != marks[0]) return rank;
  }
  return 0;
}

void ProcessGroup::require_agreement(const std::string& text, const std::string& subject) const {
  if (const int rank = first_dissenter(text)) {
    throw InputError("ranks 0 and " + std::to_string(rank) + " disagree on " + subject +
                     "; all ranks need the same command, data and --out folder");
  }
}

}  // namespace elipps

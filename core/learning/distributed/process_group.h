// The processes of one data-parallel job, joined through c10d.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

namespace at {
class Tensor;
}

namespace elipps {

// Where this process stands in a job.
struct Launch {
  int rank = 0;
  int size = 1;
  int local_rank = 0;
  bool one_machine = true;  // such a job listens on loopback only
  std::string address = "127.0.0.1";
  int port = 29500;
  std::string job;                      // tells it from others that use the same port
  std::vector<std::string> interfaces;  // for Gloo between machines; none for its own choice
  bool launcher_hosts_store = false;
  int timeout_seconds = 1800;

  // A task that was given GPUs of its own sees only those, numbered from 0.
  int gpu_among(int visible) const { return local_rank % std::max(visible, 1); }
};

// From the variables of torchrun, mpirun or srun; a job of one if there are none.
Launch launch_from_environment();

int visible_gpus();

// Which of c10d's backends this build has. Without Gloo, a job is one process.
bool built_with_gloo();
bool built_with_nccl();

class ProcessGroup {
 public:
  ProcessGroup() = default;  // of one
  ProcessGroup(const Launch& launch, const std::string& device);

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool leads() const { return rank_ == 0; }

  // Every rank calls these in the same order. They throw if a rank has gone.
  void sum(at::Tensor& values) const;
  std::vector<double> sum(std::vector<double> values) const;
  void broadcast(at::Tensor& values) const;  // from rank 0
  // The first rank whose text is not that of rank 0, or 0 if all pass the same.
  int first_dissenter(const std::string& text) const;
  // Throws InputError on every rank unless all pass the same text.
  void require_agreement(const std::string& text, const std::string& subject) const;

 private:
  struct Backend;
  int rank_ = 0;
  int size_ = 1;
  std::shared_ptr<Backend> backend_;
};

}  // namespace elipps

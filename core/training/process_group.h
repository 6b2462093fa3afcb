// The processes of one data-parallel job.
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

class ProcessGroup {
 public:
  // What carries values between the ranks. core/learning has one.
  struct Link {
    virtual ~Link() = default;
    virtual void sum(at::Tensor& values) const = 0;
    virtual void sum(std::vector<double>& values) const = 0;
    virtual void broadcast(at::Tensor& values) const = 0;  // from rank 0
  };

  ProcessGroup() = default;  // of one
  ProcessGroup(const Launch& launch, std::shared_ptr<const Link> link)
      : rank_(launch.rank), size_(launch.size), link_(std::move(link)) {}

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool leads() const { return rank_ == 0; }
  const Link* link() const { return link_.get(); }  // null for one process

  // Every rank calls these, and those of the link, in the same order. They throw if one has gone.
  std::vector<double> sum(std::vector<double> values) const;
  // The first rank whose text is not that of rank 0, or 0 if all pass the same.
  int first_dissenter(const std::string& text) const;
  // Throws InputError on every rank unless all pass the same text.
  void require_agreement(const std::string& text, const std::string& subject) const;

 private:
  int rank_ = 0;
  int size_ = 1;
  std::shared_ptr<const Link> link_;
};

}  // namespace elipps

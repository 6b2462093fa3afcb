#include "elipps/core/learning/distributed/local_meeting.h"

#ifdef ELIPPS_GLOO  // which is built on Linux only

#include <poll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <chrono>
#include <cstddef>
#include <cstring>
#include <stdexcept>
#include <system_error>
#include <thread>

namespace elipps {
namespace {

using Deadline = std::chrono::steady_clock::time_point;

int or_throw(long result, const char* call) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return static_cast<int>(result);
}

class MeetingPoint {
 public:
  explicit MeetingPoint(const Launch& launch) {
    const std::string name = "elipps-" + std::to_string(geteuid()) + "-" +
                             std::to_string(launch.port) + "-" + launch.job;
    // The leading zero byte keeps the name out of the file system.
    length_ = offsetof(sockaddr_un, sun_path) + 1 +
              name.copy(address_.sun_path + 1, sizeof address_.sun_path - 1);
  }
  const sockaddr* address() const { return reinterpret_cast<const sockaddr*>(&address_); }
  socklen_t length() const { return length_; }

 private:
  sockaddr_un address_{.sun_family = AF_UNIX};
  socklen_t length_;
};

// One byte, with room for a descriptor beside it.
struct Envelope {
  char byte = 0;
  iovec content{.iov_base = &byte, .iov_len = 1};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
  msghdr message{.msg_iov = &content,
                 .msg_iovlen = 1,
                 .msg_control = control,
                 .msg_controllen = sizeof control};
};

Descriptor new_unix_socket() {
  return Descriptor(or_throw(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), "socket"));
}

bool is_own_user(int connection) {
  ucred peer{};
  socklen_t size = sizeof peer;
  or_throw(getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &size), "getsockopt");
  return peer.uid == geteuid();
}

void require_time_left(Deadline deadline) {
  if (std::chrono::steady_clock::now() < deadline) return;
  throw std::runtime_error("a rank did not come within ELIPPS_RANK_TIMEOUT");
}

void wait_until_readable(int socket, Deadline deadline) {
  pollfd request{.fd = socket, .events = POLLIN};
  while (poll(&request, 1, /*timeout=*/100) <= 0) require_time_left(deadline);
}

Descriptor hand_out_file(const MeetingPoint& point, int guests, Deadline deadline) {
  Descriptor file(or_throw(memfd_create("elipps-store", MFD_CLOEXEC), "memfd_create"));
  const Descriptor listener = new_unix_socket();
  or_throw(bind(listener, point.address(), point.length()),
           "another job is starting with this MASTER_PORT");
  or_throw(listen(listener, guests), "listen");
  while (guests > 0) {
    wait_until_readable(listener, deadline);
    const Descriptor guest(or_throw(accept4(listener, nullptr, nullptr, SOCK_CLOEXEC), "accept"));
    if (!is_own_user(guest)) continue;
    Envelope envelope;
    cmsghdr* header = CMSG_FIRSTHDR(&envelope.message);
    header->cmsg_len = CMSG_LEN(sizeof(int));
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    const int number = file;
    std::memcpy(CMSG_DATA(header), &number, sizeof number);
    or_throw(sendmsg(guest, &envelope.message, MSG_NOSIGNAL), "sendmsg");
    --guests;
  }
  return file;
}

Descriptor fetch_file(const MeetingPoint& point, Deadline deadline) {
  const Descriptor leader = new_unix_socket();
  while (connect(leader, point.address(), point.length()) != 0) {
    require_time_left(deadline);
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  if (!is_own_user(leader)) throw std::runtime_error("another user holds this MASTER_PORT");
  wait_until_readable(leader, deadline);
  Envelope envelope;
  or_throw(recvmsg(leader, &envelope.message, MSG_CMSG_CLOEXEC), "recvmsg");
  const cmsghdr* header = CMSG_FIRSTHDR(&envelope.message);
  if (header == nullptr || header->cmsg_type != SCM_RIGHTS) {
    throw std::runtime_error("rank 0 has gone");
  }
  int number = -1;
  std::memcpy(&number, CMSG_DATA(header), sizeof number);
  return Descriptor(number);
}

}  // namespace

Descriptor share_file_among_ranks(const Launch& launch) {
  const MeetingPoint point(launch);
  const Deadline deadline =
      std::chrono::steady_clock::now() + std::chrono::seconds(launch.timeout_seconds);
  return launch.rank == 0 ? hand_out_file(point, launch.size - 1, deadline)
                          : fetch_file(point, deadline);
}

}  // namespace elipps

#endif

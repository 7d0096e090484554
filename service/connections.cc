#include "service/connections.h"

#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <algorithm>
#include <utility>

#include "absl/strings/numbers.h"
#include "service/listener.h"

namespace protobind::internal {
namespace {

constexpr std::chrono::milliseconds kFirstPollDelay(1);
constexpr std::chrono::milliseconds kMaxPollDelay(64);

ino_t InodeOf(int descriptor) {
  struct stat file = {};
  return fstat(descriptor, &file) == 0 ? file.st_ino : 0;
}

}  // namespace

struct Connections::Flush {
  // Each socket that is still waited for, and the count of bytes that it must reach.
  std::vector<std::pair<Socket, uint64_t>> goals;
  std::function<bool()> give_up;
  std::function<void()> done;
};

void Connections::Add(int descriptor) {
  const Socket socket = {descriptor, InodeOf(descriptor), PeerPort(descriptor)};
  const std::lock_guard<std::mutex> lock(mutex_);
  sockets_.resize(std::max(sockets_.size(), static_cast<size_t>(descriptor) + 1));
  sockets_[descriptor] = socket;
}

std::optional<Connections::Progress> Connections::ProgressOf(const Socket& socket) {
  tcp_info info = {};
  socklen_t size = sizeof info;
  if (getsockopt(socket.descriptor, IPPROTO_TCP, TCP_INFO, &info, &size) != 0 ||
      InodeOf(socket.descriptor) != socket.inode) {
    return std::nullopt;
  }
  const uint64_t sent = info.tcpi_bytes_sent - info.tcpi_bytes_retrans;
  // The kernel's two counts can drift apart by a few bytes, so an empty queue decides.
  const uint64_t acknowledged = info.tcpi_unacked == 0 ? sent : info.tcpi_bytes_acked;
  return Progress{sent + info.tcpi_notsent_bytes, sent, acknowledged};
}

void Connections::AfterFlush(absl::string_view peer, std::function<bool()> give_up,
                             std::function<void()> done) {
  Flush flush = {{}, std::move(give_up), std::move(done)};
  // gRPC's versions spell addresses differently, so only the port is compared. At worst, that also
  // waits for a connection from another host.
  if (int port = 0; absl::SimpleAtoi(peer.substr(peer.rfind(':') + 1), &port)) {
    const std::lock_guard<std::mutex> lock(mutex_);
    for (const Socket& socket : sockets_) {
      if (socket.peer_port != port) continue;
      if (const auto progress = ProgressOf(socket))
        flush.goals.emplace_back(socket, progress->written);
    }
  }
  Poll(std::move(flush), kFirstPollDelay);
}

// The kernel has no event for this.
void Connections::Poll(Flush flush, std::chrono::milliseconds delay) {
  for (; !flush.goals.empty(); flush.goals.pop_back()) {
    const auto& [socket, goal] = flush.goals.back();
    const std::optional<Progress> progress = ProgressOf(socket);
    if (progress && (draining_ ? progress->acknowledged : progress->sent) < goal) break;
  }
  if (flush.goals.empty() || flush.give_up()) return flush.done();
  timer_.After(delay, [this, flush = std::move(flush), delay]() mutable {
    Poll(std::move(flush), std::min(2 * delay, kMaxPollDelay));
  });
}

bool Connections::AnyCarriedMoreThan(uint64_t bytes) const {
  const std::lock_guard<std::mutex> lock(mutex_);
  return std::any_of(sockets_.begin(), sockets_.end(), [&](const Socket& socket) {
    const std::optional<Progress> progress = ProgressOf(socket);
    return progress && progress->written > bytes;
  });
}

}  // namespace protobind::internal

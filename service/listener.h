// Accepts TCP connections, for gRPC and for HTTP.
//
// gRPC stops listening only as it shuts down, and answers CANCELLED to a call that arrives just
// then, which no proxy retries. With its own listener, the server can first send new connections
// elsewhere.

#ifndef PROTOBIND_SERVICE_LISTENER_H_
#define PROTOBIND_SERVICE_LISTENER_H_

#include <netdb.h>

#include <functional>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"

namespace protobind::internal {

class Listener {
 public:
  // Listens on each address that HOST has, on one port.
  static absl::StatusOr<std::unique_ptr<Listener>> Bind(const std::string& address);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  // Stops accepting. The connections stay.
  ~Listener();

  int port() const { return port_; }

  // Calls `take(listening_socket, connection)` from a thread of its own. `take` owns the
  // connection.
  void Start(std::function<void(int, int)> take);

 private:
  Listener() = default;
  // Gives 0 or an errno.
  int Add(const addrinfo& address);
  void Accept(const std::function<void(int, int)>& take) const;

  std::vector<int> sockets_;
  int port_ = 0;
  std::thread thread_;
};

// The port at the other end of a TCP connection, or -1 if it has already gone.
int PeerPort(int connection);

// An error if a server listens on the socket at `path`. gRPC would remove it, and take its place.
absl::Status CheckSocketIsFree(absl::string_view path);

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_LISTENER_H_

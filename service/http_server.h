// A small HTTP/1.1 server for requests without a body. One thread serves all its connections, and
// never waits for any one of them.
//
// This header hides Boost.Beast, which is slow to compile.

#ifndef PROTOBIND_SERVICE_HTTP_SERVER_H_
#define PROTOBIND_SERVICE_HTTP_SERVER_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace protobind::internal {

struct HttpRequest {
  // The target as it was sent, without its query.
  std::string path;
};

struct HttpResponse {
  unsigned status = 200;
  std::string body;
  std::string content_type = "text/plain; charset=utf-8";
};

class HttpServer {
 public:
  // Answers a GET or a HEAD. It runs on the server's thread, so it must be quick.
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  // `address` is HOST:PORT.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const std::string& address,
                                                           Handler handler);
  // Closes every connection.
  virtual ~HttpServer() = default;

  virtual int port() const = 0;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_HTTP_SERVER_H_

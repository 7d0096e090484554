#include "service/http_server.h"

#include <unistd.h>

#include <array>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <chrono>
#include <list>
#include <optional>
#include <thread>
#include <utility>

#include "protobind/text/internal/status_macros.h"
#include "service/listener.h"

namespace protobind::internal {
namespace {

namespace asio = ::boost::asio;
namespace http = ::boost::beast::http;
using ErrorCode = ::boost::system::error_code;
using Socket = asio::ip::tcp::socket;

// Past this, the connection that has gone longest without a request is closed. So idle peers can
// neither keep a new one out, nor use up the process's file descriptors.
constexpr size_t kMaxConnections = 256;
constexpr uint32_t kMaxHeaderBytes = 16 << 10;
// For a whole request to arrive, and again for a whole response to leave.
constexpr std::chrono::seconds kTimeout(30);

// It lives as long as one of its reads or writes is pending.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  // The one that has gone longest without a request is first.
  using List = std::list<Connection*>;

  Connection(Socket socket, const HttpServer::Handler& handler, List& open)
      : socket_(std::move(socket)),
        timer_(socket_.get_executor()),
        handler_(handler),
        open_(open),
        place_(open.insert(open.end(), this)) {}
  ~Connection() { Close(); }

  void Read() {
    parser_.emplace();
    parser_->header_limit(kMaxHeaderBytes);
    RestartTimer();
    http::async_read_header(
        socket_, buffer_, *parser_,
        [self = shared_from_this()](ErrorCode error, size_t /*bytes*/) { self->OnRead(error); });
  }

  void Close() {
    if (!socket_.is_open()) return;
    open_.erase(place_);
    ErrorCode ignored;
    socket_.close(ignored);
  }

 private:
  void RestartTimer() {
    timer_.expires_after(kTimeout);
    timer_.async_wait([weak = weak_from_this()](ErrorCode cancelled) {
      if (const auto self = weak.lock(); self != nullptr && !cancelled) self->Close();
    });
  }

  void OnRead(ErrorCode error) {
    if (!socket_.is_open() || error == http::error::end_of_stream) return;
    open_.splice(open_.end(), open_, place_);
    if (error == http::error::header_limit) return Refuse({431, "the headers are too large\n"});
    if (error) return Refuse({400, "the request is not valid HTTP/1.1\n"});
    const auto& request = parser_->get();
    if (request.method() != http::verb::get && request.method() != http::verb::head)
      return Refuse({405, "the method must be GET or HEAD\n"});
    if (!parser_->is_done()) return Refuse({400, "the request must have no body\n"});
    const auto path = request.target().substr(0, request.target().find('?'));
    Write(handler_({std::string(path.data(), path.size())}), request.keep_alive());
  }

  void Refuse(HttpResponse refusal) { Write(std::move(refusal), /*keep_alive=*/false); }

  void Write(HttpResponse answer, bool keep_alive) {
    response_.version(parser_->get().version());
    response_.result(answer.status);
    response_.set(http::field::content_type, answer.content_type);
    if (answer.status == 405) response_.set(http::field::allow, "GET, HEAD");
    response_.keep_alive(keep_alive);
    response_.content_length(answer.body.size());
    if (parser_->get().method() != http::verb::head) response_.body() = std::move(answer.body);
    RestartTimer();
    http::async_write(socket_, response_,
                      [self = shared_from_this(), keep_alive](ErrorCode error, size_t /*bytes*/) {
                        if (!error) self->OnWritten(keep_alive);
                      });
  }

  void OnWritten(bool keep_alive) {
    response_ = {};
    if (keep_alive) return Read();
    ErrorCode ignored;
    socket_.shutdown(Socket::shutdown_send, ignored);
    DiscardInput();
  }

  // Closing a socket that has unread input resets it, and the peer may then lose the response.
  void DiscardInput() {
    socket_.async_read_some(asio::buffer(discarded_),
                            [self = shared_from_this()](ErrorCode error, size_t /*bytes*/) {
                              if (!error) self->DiscardInput();
                            });
  }

  Socket socket_;
  asio::steady_timer timer_;
  const HttpServer::Handler& handler_;
  List& open_;
  // Valid while the socket is open.
  const List::iterator place_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::empty_body>> parser_;
  http::response<http::string_body> response_;
  std::array<char, 4096> discarded_ = {};
};

class BeastServer final : public HttpServer {
 public:
  BeastServer(std::unique_ptr<Listener> listener, Handler handler)
      : handler_(std::move(handler)), listener_(std::move(listener)) {
    thread_ = std::thread([this] {
      const auto work = asio::make_work_guard(context_);
      context_.run();
    });
    listener_->Start([this](int /*listening_socket*/, int connection) {
      asio::post(context_, [this, connection] { Serve(connection); });
    });
  }

  ~BeastServer() override {
    listener_.reset();
    asio::post(context_, [this] { context_.stop(); });
    thread_.join();
  }

  int port() const override { return listener_->port(); }

 private:
  void Serve(int descriptor) {
    if (open_.size() == kMaxConnections) open_.front()->Close();
    Socket socket(context_);
    ErrorCode error;
    // The family matters only to calls that take or give an address, and none is made.
    socket.assign(asio::ip::tcp::v4(), descriptor, error);
    if (error) {
      close(descriptor);
      return;
    }
    std::make_shared<Connection>(std::move(socket), handler_, open_)->Read();
  }

  const Handler handler_;
  // Before `context_`, whose destructor destroys the connections.
  Connection::List open_;
  asio::io_context context_;
  std::unique_ptr<Listener> listener_;
  std::thread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const std::string& address,
                                                              Handler handler) {
  PROTOBIND_ASSIGN_OR_RETURN(std::unique_ptr<Listener> listener, Listener::Bind(address));
  return std::make_unique<BeastServer>(std::move(listener), std::move(handler));
}

}  // namespace protobind::internal

#include "control/cli/client.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

namespace srhead::cli {
namespace {

namespace http = boost::beast::http;

class UnixStream {
 public:
  explicit UnixStream(std::string path) : path_(std::move(path)) {}
  UnixStream(const UnixStream&) = delete;
  UnixStream& operator=(const UnixStream&) = delete;
  ~UnixStream() { close(descriptor_); }

  void connect() {
    sockaddr_un address{.sun_family = AF_UNIX};
    if (path_.size() >= sizeof address.sun_path) fail("the path is too long");
    path_.copy(address.sun_path, path_.size());
    const timeval patience{.tv_sec = 60};
    setsockopt(descriptor_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(descriptor_, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    if (::connect(descriptor_, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0)
      return;
    fail(errno == EACCES
             ? "permission denied; run as the daemon's user, or as root"
             : std::generic_category().message(errno) + "; is it running, and is --socket right?");
  }

  // A daemon that stops reading has said why in its answer.
  void write(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t sent = send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
      if (sent < 0 && errno != EINTR) return;
      bytes.remove_prefix(std::max<ssize_t>(sent, 0));
    }
  }

  // Empty when a signal came first.
  std::string_view read() {
    const ssize_t size = recv(descriptor_, block_.data(), block_.size(), 0);
    if (size > 0) return {block_.data(), static_cast<size_t>(size)};
    if (size < 0 && errno == EINTR) return {};
    fail(size < 0 && errno == EAGAIN ? "no answer for 60 seconds" : "it closed the connection");
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw Failure(Exit::unreachable, fmt::format("cannot talk to srhead at {}: {}", path_, cause));
  }

 private:
  std::string path_;
  int descriptor_ = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  std::array<char, 65536> block_{};
};

}  // namespace

void exchange(const std::string& socket, const Call& call, const Receiver& receive) {
  UnixStream stream(socket);
  stream.connect();
  stream.write(
      fmt::format("{} {} HTTP/1.1\r\nHost: srhead\r\nContent-Type: "
                  "application/json\r\nContent-Length: {}\r\n\r\n{}",
                  call.method, call.target, call.body.size(), call.body));
  http::response_parser<http::string_body> parser;
  parser.eager(true);
  parser.body_limit(UINT64_MAX);
  std::string pending;
  while (!parser.is_done()) {
    pending += stream.read();
    boost::beast::error_code error;
    while (!pending.empty() && !error && !parser.is_done()) {
      pending.erase(0, parser.put(boost::asio::buffer(pending), error));
    }
    if (error && error != http::error::need_more) stream.fail("its answer is not HTTP");
    if (parser.is_header_done() &&
        !receive(parser.get().result_int(), std::exchange(parser.get().body(), {})))
      return;
  }
}

}  // namespace srhead::cli

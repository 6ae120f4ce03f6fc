#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "control/protocols/bgp/config.hpp"

namespace boost::asio {
class io_context;
}

namespace srhead::rest {

struct Request {
  std::string method;
  std::string target;  // the path and the query, still percent-encoded
  std::string body;
};

enum class Flow : uint8_t {
  more,
  idle,  // nothing for now; ask again shortly
  done,
};

// Appends the next part of a long body. The loop serves other work between two calls, and makes
// the next only when the client has taken the last part.
using Stream = std::function<Flow(std::string& out)>;

struct Response {
  unsigned status = 200;
  std::string_view content_type;
  std::string body;
  Stream stream;      // continues the body
  std::string allow;  // the methods of the path, for status 405
};

// Call it once, on the loop's thread.
using Reply = std::function<void(Response)>;
using Handler = std::function<void(Request, Reply)>;

inline constexpr size_t largest_body = size_t{8} << 20;
inline constexpr size_t most_connections = 128;

// HTTP/1.1. Both constructors throw std::runtime_error if they cannot listen.
class HttpServer {
 public:
  // Only our own user can open the socket. It is removed with the server.
  HttpServer(boost::asio::io_context& loop, const std::filesystem::path& socket, Handler handler);
  HttpServer(boost::asio::io_context& loop, const bgp::SocketAddress& address, Handler handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  ~HttpServer();

 private:
  class Listener;
  std::shared_ptr<Listener> listener_;
  std::filesystem::path socket_;
};

std::string_view status_text(unsigned status);

}  // namespace srhead::rest

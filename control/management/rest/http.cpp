#include "control/management/rest/http.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/basic_socket_acceptor.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/steady_timer.hpp>

#include "control/base/text.hpp"
#include "control/management/rest/http_connection.hpp"

namespace srhead::rest {
namespace {

namespace asio = boost::asio;
using namespace std::chrono_literals;
using boost::system::error_code;

// Removes the socket of a daemon that was killed, and nothing else.
void make_room_for(asio::io_context& loop, const std::filesystem::path& path) {
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path());
  const auto status = std::filesystem::symlink_status(path);
  if (!exists(status)) return;
  if (!is_socket(status)) throw std::runtime_error("something that is not a socket is there");
  error_code error;
  StreamProtocol::socket(loop).connect(asio::local::stream_protocol::endpoint(path.string()),
                                       error);
  if (!error)
    throw std::runtime_error("another process listens there; choose another with --socket");
  if (error != asio::error::connection_refused) throw std::runtime_error(error.message());
  std::filesystem::remove(path);
}

}  // namespace

class HttpServer::Listener : public std::enable_shared_from_this<Listener> {
 public:
  Listener(asio::io_context& loop, const StreamProtocol::endpoint& endpoint, Handler handler)
      : acceptor_(loop, endpoint.protocol()), retry_(loop), handler_(std::move(handler)) {
    // Nothing on the network takes a body.
    if (endpoint.protocol().family() == AF_UNIX) room_->largest = largest_body;
    acceptor_.set_option(asio::socket_base::reuse_address(true));
    acceptor_.bind(endpoint);
  }

  void listen() {
    acceptor_.listen();
    accept();
  }

  void close() {
    error_code ignored;
    acceptor_.close(ignored);
    for (const auto& each : connections_) {
      if (const auto connection = each.lock()) connection->close();
    }
  }

 private:
  void accept() {
    acceptor_.async_accept(
        [self = shared_from_this()](error_code error, StreamProtocol::socket socket) {
          if (!self->acceptor_.is_open()) return;
          if (!error) {
            self->admit(std::move(socket));
            self->accept();
            return;
          }
          spdlog::warn("api: cannot accept a connection: {}", error.message());
          self->retry_.expires_after(1s);
          self->retry_.async_wait([self](error_code) { self->accept(); });
        });
  }

  void admit(StreamProtocol::socket socket) {
    std::erase_if(connections_, [](const auto& each) { return each.expired(); });
    if (connections_.size() >= 2 * most_connections) return;
    const auto connection = HttpConnection::make(std::move(socket), handler_, room_);
    connections_.push_back(connection);
    if (connections_.size() > most_connections) {
      connection->refuse(503, fmt::format("there are already {} connections", most_connections));
    } else {
      connection->read_request();
    }
  }

  asio::basic_socket_acceptor<StreamProtocol> acceptor_;
  asio::steady_timer retry_;
  Handler handler_;
  std::shared_ptr<BodyRoom> room_ = std::make_shared<BodyRoom>();
  std::vector<std::weak_ptr<HttpConnection>> connections_;
};

HttpServer::HttpServer(asio::io_context& loop, const std::filesystem::path& socket, Handler handler)
    : socket_(socket) {
  try {
    if (socket.native().size() >= sizeof(sockaddr_un::sun_path))
      throw std::runtime_error("the path is longer than 107 bytes");
    make_room_for(loop, socket);
    listener_ = std::make_shared<Listener>(
        loop, asio::local::stream_protocol::endpoint(socket.string()), std::move(handler));
    // Nobody can connect before listen(), so the mode is right in time.
    permissions(socket, std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);
    listener_->listen();
  } catch (const std::exception& error) {
    throw std::runtime_error(
        fmt::format("cannot listen on {}: {}", escaped(socket.string()), error.what()));
  }
}

HttpServer::HttpServer(asio::io_context& loop, const bgp::SocketAddress& address, Handler handler) {
  try {
    const asio::ip::tcp::endpoint endpoint(asio::ip::make_address(address.address.to_string()),
                                           address.port);
    listener_ = std::make_shared<Listener>(loop, endpoint, std::move(handler));
    listener_->listen();
  } catch (const boost::system::system_error& error) {
    throw std::runtime_error(
        fmt::format("cannot listen on {}: {}", address, error.code().message()));
  }
}

HttpServer::~HttpServer() {
  listener_->close();
  std::error_code ignored;
  if (!socket_.empty()) std::filesystem::remove(socket_, ignored);
}

}  // namespace srhead::rest

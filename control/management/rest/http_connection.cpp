#include "control/management/rest/http_connection.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>

#include "control/base/text.hpp"
#include "control/management/rest/error.hpp"

namespace srhead::rest {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using namespace std::chrono_literals;
using boost::system::error_code;

constexpr auto patience = 60s;
constexpr auto idle_poll = 20ms;
constexpr size_t largest_buffer = size_t{128} << 10;  // and so the longest line of a chunked body

class ClientConnection final : public HttpConnection,
                               public std::enable_shared_from_this<ClientConnection> {
 public:
  ClientConnection(StreamProtocol::socket socket, Handler handler, std::shared_ptr<BodyRoom> room)
      : socket_(std::move(socket)),
        timer_(socket_.get_executor()),
        handler_(std::move(handler)),
        room_(std::move(room)) {}
  ClientConnection(const ClientConnection&) = delete;
  ClientConnection& operator=(const ClientConnection&) = delete;
  ~ClientConnection() override { take_room(0); }

  void read_request() override {
    parser_.emplace();
    parser_->body_limit(room_->largest);
    expire_after(patience);
    http::async_read_header(socket_, buffer_, *parser_, then(&ClientConnection::accept_header));
  }

  void refuse(unsigned status, const std::string& detail) override {
    if (status == 503) spdlog::warn("api: a client is refused: {}", detail);
    keep_alive_ = false;
    parser_.reset();
    respond(problem(status, detail));
  }

  void close() override {
    error_code ignored;
    socket_.close(ignored);
    timer_.cancel();
    stream_ = nullptr;
  }

 private:
  using Step = void (ClientConnection::*)();

  std::function<void(error_code, size_t)> then(Step step) {
    return [self = shared_from_this(), step](error_code error, size_t) {
      if (error || !self->socket_.is_open()) {
        self->fail(error);
      } else {
        (*self.*step)();
      }
    };
  }

  void fail(error_code error) {
    if (error == http::error::body_limit) {
      refuse(413, fmt::format("the body is larger than {} bytes", room_->largest));
    } else if (error == http::error::header_limit) {
      refuse(431, "the header is larger than 8 KiB");
    } else if (error == http::error::buffer_overflow) {
      refuse(413, fmt::format("a line of the body's framing is longer than {} KiB",
                              largest_buffer >> 10));
    } else if (error.category() == make_error_code(http::error::bad_method).category() &&
               error != http::error::end_of_stream) {
      refuse(400, "this is not HTTP/1.1: " + error.message());
    } else {
      close();
    }
  }

  void expire_after(std::chrono::seconds time) {
    timer_.expires_after(time);
    timer_.async_wait([self = shared_from_this()](error_code error) {
      if (!error) self->close();
    });
  }

  void accept_header() {
    if (!reserve_body()) return;
    if (boost::beast::iequals(parser_->get()[http::field::expect], "100-continue")) {
      send("HTTP/1.1 100 Continue\r\n\r\n", &ClientConnection::read_body);
    } else {
      read_body();
    }
  }

  bool take_room(size_t body_size) {
    const size_t wanted = body_size > BodyRoom::small ? body_size : 0;
    if (room_->taken - taken_ + wanted > BodyRoom::total) return false;
    room_->taken = room_->taken - taken_ + wanted;
    taken_ = wanted;
    return true;
  }

  // A chunked body takes its room as it comes.
  bool reserve_body() {
    if (take_room(parser_->content_length().value_or(parser_->get().body().size()))) return true;
    refuse(503,
           fmt::format("the bodies of open requests would exceed {} MiB", BodyRoom::total >> 20));
    return false;
  }

  void read_body() {
    if (!reserve_body()) return;
    if (parser_->is_done()) {
      // A pass of routing that is already due goes first, so that the answer shows it.
      asio::post(socket_.get_executor(),
                 [next = then(&ClientConnection::dispatch)] { next({}, 0); });
    } else {
      parser_->eager(true);
      http::async_read_some(socket_, buffer_, *parser_, then(&ClientConnection::read_body));
    }
  }

  void dispatch() {
    timer_.cancel();
    auto message = parser_->release();
    chunked_ = message.version() >= 11;
    keep_alive_ = chunked_ && message.keep_alive();
    head_only_ = message.method() == http::verb::head;
    handler_(
        {head_only_ ? "GET" : std::string(message.method_string()), std::string(message.target()),
         std::move(message.body())},
        [self = shared_from_this()](Response response) { self->respond(std::move(response)); });
  }

  void respond(Response response) {
    take_room(0);
    if (!socket_.is_open()) return;
    std::string text = fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\n", response.status,
                                   status_text(response.status), response.content_type);
    if (!response.allow.empty()) text += fmt::format("Allow: {}\r\n", response.allow);
    if (!keep_alive_) text += "Connection: close\r\n";
    if (!response.stream) text += fmt::format("Content-Length: {}\r\n", response.body.size());
    if (response.stream && chunked_) text += "Transfer-Encoding: chunked\r\n";
    text += "\r\n";
    if (!std::exchange(head_only_, false)) {
      stream_ = std::move(response.stream);
      text += stream_ ? framed(response.body) : response.body;
    }
    send(std::move(text), stream_ ? &ClientConnection::pump : &ClientConnection::finish);
  }

  std::string framed(const std::string& part) const {
    return chunked_ && !part.empty() ? fmt::format("{:x}\r\n{}\r\n", part.size(), part) : part;
  }

  void pump() {
    std::string part;
    Flow flow = Flow::done;
    try {
      flow = stream_(part);
    } catch (const std::exception& error) {
      spdlog::error("api: an answer broke off: {}", error.what());
      close();
      return;
    }
    if (flow == Flow::done) {
      stream_ = nullptr;
      send(framed(part) + (chunked_ ? "0\r\n\r\n" : ""), &ClientConnection::finish);
    } else {
      send(framed(part), flow == Flow::more ? &ClientConnection::pump : &ClientConnection::pause);
    }
  }

  void pause() {
    pollfd peer{.fd = socket_.native_handle(), .events = POLLRDHUP};
    if (poll(&peer, 1, 0) > 0) {
      close();
      return;
    }
    timer_.expires_after(idle_poll);
    timer_.async_wait([next = then(&ClientConnection::pump)](error_code error) { next(error, 0); });
  }

  void send(std::string text, Step next) {
    outgoing_ = std::move(text);
    expire_after(patience);
    asio::async_write(socket_, asio::buffer(outgoing_), then(next));
  }

  void finish() {
    outgoing_ = std::string();
    if (keep_alive_) {
      read_request();
      return;
    }
    error_code ignored;
    socket_.shutdown(StreamProtocol::socket::shutdown_send, ignored);
    expire_after(2s);
    drain();
  }

  // Closing while the client still sends could cost it our answer (RFC 9112 section 9.6).
  void drain() {
    buffer_.clear();
    socket_.async_read_some(buffer_.prepare(65536), then(&ClientConnection::drain));
  }

  StreamProtocol::socket socket_;
  asio::steady_timer timer_;
  Handler handler_;
  std::shared_ptr<BodyRoom> room_;
  size_t taken_ = 0;
  boost::beast::flat_buffer buffer_{largest_buffer};
  std::optional<http::request_parser<http::string_body>> parser_;
  std::string outgoing_;
  Stream stream_;
  bool keep_alive_ = false;
  bool chunked_ = false;
  bool head_only_ = false;
};

}  // namespace

std::shared_ptr<HttpConnection> HttpConnection::make(StreamProtocol::socket socket, Handler handler,
                                                     std::shared_ptr<BodyRoom> room) {
  return std::make_shared<ClientConnection>(std::move(socket), std::move(handler), std::move(room));
}

std::string_view status_text(unsigned status) {
  const auto text = http::obsolete_reason(static_cast<http::status>(status));
  return {text.data(), text.size()};
}

}  // namespace srhead::rest

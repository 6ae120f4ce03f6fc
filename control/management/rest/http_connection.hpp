#pragma once

#include <boost/asio/generic/stream_protocol.hpp>
#include <memory>

#include "control/management/rest/http.hpp"

namespace srhead::rest {

using StreamProtocol = boost::asio::generic::stream_protocol;

// What the connections of one listener may hold in bodies, until they are answered. Small bodies
// do not count, so that large ones cannot keep them out.
struct BodyRoom {
  static constexpr size_t small = size_t{64} << 10;
  static constexpr size_t total = size_t{64} << 20;

  size_t largest = 0;
  size_t taken = 0;
};

// Speaks HTTP/1.1 with one client, and keeps itself alive while it does.
class HttpConnection {
 public:
  static std::shared_ptr<HttpConnection> make(StreamProtocol::socket socket, Handler handler,
                                              std::shared_ptr<BodyRoom> room);
  virtual ~HttpConnection() = default;

  virtual void read_request() = 0;
  virtual void refuse(unsigned status, const std::string& detail) = 0;  // and then closes
  virtual void close() = 0;
};

}  // namespace srhead::rest

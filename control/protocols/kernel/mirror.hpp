#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/steady_timer.hpp>

#include "control/protocols/kernel/neighbors.hpp"
#include "control/protocols/kernel/route_import.hpp"

namespace srhead::kernel {

// Follows the neighbours and routes of one stack. Make it inside the stack's namespace.
class Mirror {
 public:
  // Without a router, no routes are imported.
  Mirror(boost::asio::io_context& context, Stack& stack, VrfId vrf, Neighbors::Report report,
         routing::Router* routes);
  ~Mirror() { readable_.release(); }
  Mirror(const Mirror&) = delete;
  Mirror& operator=(const Mirror&) = delete;

  Neighbors& neighbors() { return neighbors_; }

  // Reads the kernel's whole table.
  void import_routes_soon();

 private:
  void await_notices();
  void read_notices();
  void import_routes();

  Stack& stack_;
  Netlink notices_;
  Neighbors neighbors_;
  std::optional<RouteImport> import_;
  bool import_pending_ = false;
  std::chrono::steady_clock::time_point next_import_;
  boost::asio::posix::stream_descriptor readable_;
  boost::asio::steady_timer import_timer_;
};

}  // namespace srhead::kernel

#include "control/protocols/kernel/mirror.hpp"

#include <linux/rtnetlink.h>
#include <spdlog/spdlog.h>

namespace srhead::kernel {
namespace {

// After reading the routes, wait this many times as long before reading them again.
constexpr int import_rest_factor = 4;

std::vector<int> notice_groups(bool with_routes) {
  if (!with_routes) return {RTNLGRP_NEIGH};
  return {RTNLGRP_NEIGH, RTNLGRP_IPV4_ROUTE,  RTNLGRP_IPV6_ROUTE,
          RTNLGRP_LINK,  RTNLGRP_IPV4_IFADDR, RTNLGRP_NEXTHOP};
}

}  // namespace

Mirror::Mirror(boost::asio::io_context& context, Stack& stack, VrfId vrf, Neighbors::Report report,
               routing::Router* routes)
    : stack_(stack),
      notices_(notice_groups(routes != nullptr)),
      neighbors_(stack, std::move(report)),
      readable_(context, notices_.descriptor()),
      import_timer_(context) {
  if (routes != nullptr) {
    import_.emplace(*routes, vrf,
                    [&stack](unsigned interface) { return stack.port_of(interface); });
    import_routes_soon();
  }
  await_notices();
}

void Mirror::await_notices() {
  readable_.async_wait(boost::asio::posix::stream_descriptor::wait_read,
                       [this](const boost::system::error_code& error) {
                         if (error == boost::asio::error::operation_aborted) return;
                         read_notices();
                         await_notices();
                       });
}

void Mirror::read_notices() {
  const bool complete = notices_.read_notices([this](const nlmsghdr& message) {
    if (const auto neighbor = parse_neighbor(message)) neighbors_.apply(*neighbor);
    if (!import_ || import_pending_) return;
    const auto notice = parse_route_notice(message);
    if (notice ? !import_->apply(*notice) : may_change_routes_silently(message))
      import_routes_soon();
  });
  if (complete) return;
  neighbors_.distrust();
  import_routes_soon();
}

void Mirror::import_routes_soon() {
  if (!import_ || std::exchange(import_pending_, true)) return;
  import_timer_.expires_at(next_import_);
  import_timer_.async_wait([this](const boost::system::error_code& error) {
    if (!error) import_routes();
  });
}

void Mirror::import_routes() {
  import_pending_ = false;
  const auto began = std::chrono::steady_clock::now();
  const auto objects = stack_.kernel().next_hop_objects();
  auto table = objects ? stack_.kernel().routes() : std::nullopt;
  if (objects && table) {
    spdlog::debug("read the kernel's whole table, of {} routes", table->size());
    import_->update(std::move(*table), *objects);
  }
  const auto ended = std::chrono::steady_clock::now();
  next_import_ = ended + import_rest_factor * (ended - began);
  if (!table) import_routes_soon();
}

}  // namespace srhead::kernel

#pragma once

#include <optional>
#include <vector>

#include "control/net/prefix.hpp"

struct nlmsghdr;

// What the kernel says over netlink. Interfaces are known by their index.
namespace srhead::host {

struct KernelNeighbor {
  unsigned interface = 0;
  IpAddress address;
  std::optional<MacAddress> mac;  // only while it may be used
  bool stale = false;             // the MAC has not been confirmed for a while
};

struct Gateway {
  unsigned interface = 0;
  IpAddress address;

  auto operator<=>(const Gateway&) const = default;
};

struct KernelRoute {
  Prefix prefix;
  uint32_t metric = 0;
  std::vector<Gateway> gateways;

  bool operator==(const KernelRoute&) const = default;
};

// Nothing unless the message is about a unicast neighbour of IPv4 or IPv6.
std::optional<KernelNeighbor> parse_neighbor(const nlmsghdr& message);

// Nothing unless the message is about a unicast route of the main table.
std::optional<KernelRoute> parse_route(const nlmsghdr& message);

// The kernel announces no route that it removes along with an interface, an address or a next hop.
bool may_change_routes(const nlmsghdr& message);

}  // namespace srhead::host

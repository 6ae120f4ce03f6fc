#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "control/base/prefix.hpp"

struct nlmsghdr;

// What the kernel says over netlink. Interfaces are known by their index.
namespace srhead::kernel {

struct KernelNeighbor {
  unsigned interface = 0;
  IpAddress address;
  std::optional<MacAddress> mac;  // only while it may be used
  bool stale = false;             // the MAC has not been confirmed for a while
};

struct Gateway {
  unsigned interface = 0;
  IpAddress address;  // unspecified if the destination is on the link

  auto operator<=>(const Gateway&) const = default;
};

struct KernelRoute {
  Prefix prefix;
  uint32_t metric = 0;
  std::vector<Gateway> gateways;  // sorted; none unless the route is unicast
  uint32_t object = 0;    // the next-hop object that has its gateways, if they are not given
  bool discards = false;  // blackhole, unreachable or prohibit

  bool operator==(const KernelRoute&) const = default;
};

// What `ip nexthop` shows: one gateway, a blackhole, or a group of other objects.
struct NextHopObject {
  uint32_t id = 0;
  std::vector<Gateway> gateways;
  bool discards = false;
  std::vector<uint32_t> members;
};

using FindObject = std::function<std::optional<NextHopObject>(uint32_t id)>;

struct RouteNotice {
  enum class Kind : uint8_t {
    set,     // it is the first of its prefix and metric, or replaces that
    added,   // perhaps beside others of its prefix and metric
    removed  // or in IPv6, these of its gateways are
  };

  Kind kind{};
  KernelRoute route;
};

// Nothing unless the message is about a unicast neighbour of IPv4 or IPv6.
std::optional<KernelNeighbor> parse_neighbor(const nlmsghdr& message);

// Nothing unless the message is about a route of the main table that goes by destination alone.
std::optional<KernelRoute> parse_route(const nlmsghdr& message);
std::optional<RouteNotice> parse_route_notice(const nlmsghdr& message);

// Where a route of any table leads, without its prefix and metric.
KernelRoute parse_ways(const nlmsghdr& route);

std::optional<NextHopObject> parse_next_hop_object(const nlmsghdr& message);

// Puts what the route's object says into the route.
void expand_object(KernelRoute& route, const FindObject& find);

// The kernel announces no route that it removes along with an interface, an address or a next hop.
bool may_change_routes_silently(const nlmsghdr& message);

}  // namespace srhead::kernel

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "control/base/prefix.hpp"
#include "control/base/sid.hpp"

namespace srhead::routing {

// Which other endpoints may stand in for the next hop (RFC 9830 section 3).
enum class ColorOnly : uint8_t { specific = 0, null_endpoint = 1, any_endpoint = 2 };

struct RouteColor {
  Color color{};
  ColorOnly color_only = ColorOnly::specific;

  auto operator<=>(const RouteColor&) const = default;
};

// All that decides where a route's packets go. Many routes share one, and it is resolved once.
struct RecursiveNextHop {
  IpAddress address;
  VrfId vrf = global_vrf;      // where the next hop resolves; global for a VPN route
  std::optional<PortId> port;  // set when the next hop is known to be on this link
  std::vector<RouteColor> colors;
  std::optional<Dataplane> service;  // the kind of service SID that the routes carry
  // With an SRv6 service SID, the shortest path leads here instead of to the next hop: the SID
  // cut to its locator, or all of it if its structure is unknown (RFC 9252 section 5).
  std::optional<IpAddress> locator;
  bool vpn = false;            // the routes are a VRF's, and their next hop is in the global table
  bool implicit_null = false;  // they are labelled routes, whose LSP ends at the next hop
  bool global_label = false;   // their label is a prefix SID, which every router can read
  bool outside = false;  // named by a peer outside the SR domain, so not to be sought inside it
  // The neighbour that has the next hop's address, by its link-local one (RFC 2545 section 3).
  std::optional<NextHop> link_local;

  auto operator<=>(const RecursiveNextHop&) const = default;
};

enum class NextHopId : uint32_t {};

struct RoutePath {
  NextHopId next_hop{};
  std::optional<Sid> service;  // never implicit null
  uint32_t metric = 0;  // the interior cost that this route adds to those that resolve over it

  bool operator==(const RoutePath&) const = default;
};

// Of several routes to one prefix, that of the first source here is used.
enum class RouteSource : uint8_t {
  local,
  binding_sid,
  locator,
  connected,
  forwarding_array,
  configuration,
  neighbor,
  kernel,
  bgp,
  bgp_for_rules,  // never installed; see RouteSink::serves_rules()
};

std::string_view to_string(RouteSource source);

struct RouteKey {
  VrfId vrf = global_vrf;
  Prefix prefix;

  auto operator<=>(const RouteKey&) const = default;
  friend size_t hash_value(const RouteKey& key) {
    return hash_value(key.prefix) * 31 + raw(key.vrf);
  }
};

// How a path's next hop depends on the prefix that the path is for (RFC 4271 section 9.1.2.1).
enum class Recursion : uint8_t {
  none,
  harmless,      // the prefix covers an address on the way, but a better route serves that
  needs_policy,  // the shortest path would run over the path itself, and the policy does not
  loop,
};

// Where a routing protocol delivers its best routes, and learns whether their next hops work.
class RouteSink {
 public:
  virtual ~RouteSink() = default;

  // Starts tracking. Each acquire needs one release; equal next hops get the same id.
  virtual NextHopId acquire(const RecursiveNextHop& next_hop) = 0;
  virtual void release(NextHopId next_hop) = 0;

  // The interior cost, or nothing when neither a policy nor the underlay leads there.
  virtual std::optional<uint32_t> cost(NextHopId next_hop) const = 0;

  // Whether the next hop is unresolved, but is the endpoint of a rule's policy. Where a prefix has
  // no usable path, such paths give the packets of that rule their service SID.
  virtual bool serves_rules(NextHopId /*via*/) const { return false; }

  // A quick test. Where it fails, no path for the prefix has any recursion.
  virtual bool covers_a_next_hop(const RouteKey& /*key*/) const { return false; }

  // For a BGP path, as the routes are at this moment. Unless the answer is `none`, the next hop is
  // reported as changed whenever the answer may have.
  virtual Recursion recursion(NextHopId /*via*/, const RouteKey& /*key*/) {
    return Recursion::none;
  }

  // Says that set_route() is likely to follow soon, so that its cache miss can begin now.
  virtual void prefetch_route(VrfId /*vrf*/, const Prefix& /*prefix*/) const {}

  // Several paths share the flows equally; none removes the source's route.
  virtual void set_route(VrfId vrf, const Prefix& prefix, RouteSource source,
                         std::span<const RoutePath> paths) = 0;
};

}  // namespace srhead::routing

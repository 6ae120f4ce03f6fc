#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "control/fib/plan/entries.hpp"
#include "control/fib/plan/limits.hpp"
#include "control/fib/plan/node.hpp"
#include "control/routing/policy/candidate_path.hpp"
#include "control/routing/policy/options.hpp"
#include "control/routing/rib/route.hpp"
#include "control/routing/topology/model.hpp"

namespace srhead::routing {

struct StaticNeighbor {
  NextHop next_hop;
  MacAddress mac;

  bool operator==(const StaticNeighbor&) const = default;
};

// In a VRF, a route with a label or colours has its next hop in the global table, like a VPN route.
struct StaticRoute {
  Prefix prefix;
  VrfId vrf = global_vrf;
  std::vector<IpAddress> via;
  std::optional<PortId> port;  // needed for a link-local next hop
  std::vector<RouteColor> colors;
  std::optional<Label> label;  // pushed on the way, such as the destination's prefix SID
  uint32_t metric = 0;

  bool operator==(const StaticRoute&) const = default;
};

struct LabelRoute {
  LabelRange labels;
  std::vector<IpAddress> via;
  std::optional<PortId> port;
  bool pop = false;

  uint32_t size() const { return topology::size_of(labels); }
  bool operator==(const LabelRoute&) const = default;
};

struct MplsConfig {
  LabelRange srgb{Label{16000}, Label{23999}};
  LabelRange srlb{Label{15000}, Label{15999}};
  std::vector<LabelRoute> routes;
  std::vector<Label> local_labels;  // our own prefix SIDs

  bool operator==(const MplsConfig&) const = default;
};

struct StaticSid {
  IpAddress sid;
  plan::Behavior behavior = plan::Behavior::end;
  plan::Flavors flavors;
  std::optional<IpAddress> via;  // for End.X, End.DX4 and End.DX6
  std::optional<PortId> port;
  VrfId vrf = global_vrf;

  bool operator==(const StaticSid&) const = default;
};

// The source address and the SID space, which holds the locators, are in plan::LocalNode.
struct Srv6Config {
  std::vector<Prefix> locators;
  bool reduced = false;
  std::vector<StaticSid> local_sids;

  bool operator==(const Srv6Config&) const = default;
};

struct StaticRule {
  plan::Match match;
  std::optional<ForwardingClass> forwarding_class;
  std::optional<policy::PolicyKey> steer;

  bool operator==(const StaticRule&) const = default;
};

struct StaticPolicy {
  policy::PolicyKey key;
  std::vector<policy::CandidatePath> candidate_paths;
  bool shutdown = false;  // holds for the policy's paths from BGP too

  bool operator==(const StaticPolicy&) const = default;
};

// RFC 9256 section 8.6. A class without a colour, or whose policy is down, takes entry 0, and
// entry 0 then takes the shortest path.
struct ForwardingArray {
  IpAddress endpoint;
  std::array<std::optional<Color>, forwarding_classes> colors;

  bool operator==(const ForwardingArray&) const = default;
};

struct Vrf {
  std::string name;
  Label label{};  // announced with the VRF's routes, and popped into it

  bool operator==(const Vrf&) const = default;
};

// RFC 9256 section 8.5: the path of each policy that a route with this colour calls for.
struct OnDemandTemplate {
  Color color{};
  policy::CandidatePath path;

  bool operator==(const OnDemandTemplate&) const = default;
};

// RFC 9256 section 9.2. Without a next hop, it protects all of the port's.
struct LinkBackup {
  PortId port{};
  std::optional<IpAddress> next_hop;
  policy::PolicyKey policy;

  bool covers(const NextHop& hop) const {
    return hop.port == port && (!next_hop || next_hop == hop.address);
  }
  bool operator==(const LinkBackup&) const = default;
};

struct Protection {
  std::vector<policy::PolicySelector> monitored;  // their lists are valid only while they answer
  std::vector<LinkBackup> links;
  bool ti_lfa = true;

  bool operator==(const Protection&) const = default;
};

struct RoutingConfig {
  plan::LocalNode node;
  std::vector<Vrf> vrfs;
  std::vector<StaticNeighbor> neighbors;
  std::vector<StaticRoute> routes;
  MplsConfig mpls;
  Srv6Config srv6;
  std::vector<StaticRule> rules;
  std::vector<StaticPolicy> policies;
  std::vector<ForwardingArray> forwarding_arrays;
  policy::SelectionOptions selection;
  std::vector<topology::Element> topology;
  std::vector<OnDemandTemplate> on_demand;
  Protection protection;
  plan::Limits limits;

  bool operator==(const RoutingConfig&) const = default;
};

}  // namespace srhead::routing

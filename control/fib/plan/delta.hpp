#pragma once

#include <optional>
#include <vector>

#include "control/fib/plan/entries.hpp"

namespace srhead::plan {

// In each change, an empty value removes the entry.
struct NeighborChange {
  NextHop next_hop;
  std::optional<MacAddress> mac;
};

struct GroupChange {
  GroupId id{};
  std::optional<Group> group;
};

// A slot comes into being when it is first named.
struct SlotChange {
  SlotId id{};
  std::optional<GroupId> group;
};

// Beside each VRF's table is one for the VPN routes that only a rule's policy can carry.
inline VrfId table_for_rules(VrfId vrf) { return static_cast<VrfId>(raw(vrf) | 0x8000U); }

struct RouteChange {
  VrfId vrf = global_vrf;
  Prefix prefix;
  std::optional<RouteAction> action;
  // For a VRF's route with a service SID, the next hop of each of its paths. A rule needs to know
  // who gave the SID out.
  std::vector<IpAddress> next_hops;
};

struct LabelChange {
  Label label{};
  std::optional<LabelAction> action;
};

// What one pass of routing changed. A key appears at most once in each list, and nothing that
// remains refers to what is removed. Removing what is not installed does nothing.
// Neighbours are the exception: an ECMP member may outlive its neighbour by a few passes, and then
// drops.
struct Delta {
  std::vector<NeighborChange> neighbors;
  std::vector<GroupChange> groups;
  std::vector<SlotChange> slots;
  std::vector<RouteChange> routes;
  std::vector<LabelChange> labels;
  std::optional<std::vector<Rule>> rules;  // all of them; the first match wins
  std::vector<SlotId> released_slots;
  std::vector<AccountId> closed_accounts;
};

}  // namespace srhead::plan

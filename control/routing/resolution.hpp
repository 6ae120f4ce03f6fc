#pragma once

#include "control/routing/links.hpp"

namespace srhead::routing {

// Something that packets are sent towards: a next hop, or the first SID of a list.
struct Target {
  Sid sid;
  VrfId vrf = global_vrf;
  std::optional<PortId> port;  // the address is a neighbour on this link
  bool unlabelled = false;     // for SRv6, which does not run over labelled routes

  auto operator<=>(const Target&) const = default;
};

struct Reach {
  std::vector<plan::Leg> legs;
  uint32_t cost = 0;
  std::string why_not;  // when there is no leg

  bool operator==(const Reach&) const = default;
};

using Lookup = std::pair<VrfId, IpAddress>;

// A reach with all that it was derived from.
struct Resolution {
  Reach reach;
  std::vector<Lookup> lookups;
  std::vector<NextHop> next_hops;
};

// What resolution reads.
struct Network {
  const Config& config;
  const Rib& rib;
  const ViaTable& vias;
  const Links& links;
};

// Follows routes down to neighbours, ignoring colours. A route that leads nowhere, or only back to
// itself, yields to the next best one, so the answer depends on the routes and not on their order.
Resolution resolve(const Target& target, const Network& network);

// The narrowest one that covers the label.
const LabelRoute* label_route_for(Label label, const MplsConfig& mpls);

}  // namespace srhead::routing

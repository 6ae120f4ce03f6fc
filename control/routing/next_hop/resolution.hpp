#pragma once

#include "control/routing/next_hop/links.hpp"
#include "control/routing/topology/forest.hpp"

namespace srhead::routing {

// Whether the path to an address must be an LSP that ends there.
enum class Lsp : uint8_t {
  no,
  preferred,  // a label follows that any router can read
  required,   // what follows means something to that router alone (RFC 4364 section 5)
};

// The side of the SR domain's edge on which a path must stay (RFC 8402 section 8).
enum class Side : uint8_t { any, inside, outside };

// Something that packets are sent towards: a next hop, or the first SID of a list.
struct Target {
  Sid sid;
  VrfId vrf = global_vrf;
  std::optional<PortId> port;  // the address is a neighbour on this link
  bool unlabelled = false;     // for SRv6, which does not run over labelled routes
  Lsp lsp = Lsp::no;
  Side side = Side::any;  // an address in the SID space is `inside` in any case

  auto operator<=>(const Target&) const = default;
  friend size_t hash_value(const Target& target) {
    const auto* label = std::get_if<Label>(&target.sid);
    const size_t sid = label != nullptr ? raw(*label) : hash_value(std::get<IpAddress>(target.sid));
    return (sid * 31 + raw(target.vrf)) * 31 + raw(target.port.value_or(PortId{}));
  }
};

// Where a next hop's shortest path leads.
Target shortest_path_target(const RecursiveNextHop& next_hop);

struct Reach {
  std::vector<plan::EcmpMember> members;
  uint32_t cost = 0;
  std::string why_not;                 // when there is no member
  std::vector<plan::EcmpMember> lost;  // over next hops that have failed, and have a backup policy
  std::vector<plan::Branch> repair;    // by TI-LFA
  bool is_adjacency = false;

  bool leads_somewhere() const { return !members.empty() || !lost.empty() || !repair.empty(); }
  bool operator==(const Reach&) const = default;
};

using Lookup = std::pair<VrfId, IpAddress>;

// A reach, with the lookups and neighbours that it depends on.
struct Resolution {
  topology::Version version = 0;
  Reach reach;
  std::vector<Lookup> lookups;
  std::vector<NextHop> next_hops;
  bool repair_deferred = false;
};

// What resolution reads.
struct ResolutionInputs {
  const RoutingConfig& config;
  const Rib& rib;
  const NextHopTable& next_hops;
  const Links& links;
  topology::Forest& forest;
};

// Repairs are costly to compute, and can wait while the first hop works.
enum class Repairs : uint8_t { when_needed, always };

// Follows routes down to neighbours, ignoring colours. A route that leads nowhere, or only back to
// itself, yields to the next best one, so the answer depends on the routes and not on their order.
Resolution resolve(const Target& target, const ResolutionInputs& network, Repairs repairs);

// What resolve() would meet if BGP had a route to the prefix: `none`, `harmless` or `loop`.
Recursion recursion_of(const Target& target, const Prefix& prefix, const ResolutionInputs& network);

// The narrowest one that covers the label.
const LabelRoute* label_route_for(Label label, const MplsConfig& mpls);

}  // namespace srhead::routing

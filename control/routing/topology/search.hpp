#pragma once

#include "control/routing/policy/segment.hpp"
#include "control/routing/topology/trace.hpp"

namespace srhead::topology {

// One SID: along the IGP's shortest paths to `node`, and then over `edge` if there is one.
struct Hop {
  NodeIndex node = 0;
  const Edge* edge = nullptr;
  const AdvertisedSid* sid = nullptr;  // or else it is the prefix SID with the index
  uint32_t index = 0;
  bool is_last = false;  // the goal's own segment

  NodeIndex end() const { return edge != nullptr ? edge->to : node; }
};

struct Encoding {
  std::vector<Hop> hops;
  Cost cost = 0;  // of the costliest ECMP branch
};

// The segment of a destination that is not simply one node: anycast, or behind a border router.
struct LastSegment {
  SpfDestination destination;
  const AdvertisedSid* sid = nullptr;  // in SRv6, unless the packet's own address serves
};

struct Goal {
  std::vector<End> ends;
  std::optional<LastSegment> last;  // a list that ends at a border router needs it, if there is one
  Dataplane dataplane = Dataplane::mpls;
  Family family = Family::ipv4;
  size_t max_sids = 0;
  Cost max_cost = unreachable;
  // Nothing follows the list, so its last SRv6 SID must unwrap the packet.
  bool decapsulates = false;
  // Bounds time and memory. Each node that a SID is tried from costs a distance to every other.
  size_t most_distances = 8'000'000;
};

// Of any path in the tree to one of the ends.
Cost least_cost(const Tree& tree, std::span<const End> ends);

// The family of the topologies and adjacency SIDs that take a list to such an address.
Family family_for(Dataplane dataplane, Family of_address, const Graph& graph);

// The cheapest SID list from the tree's root whose every ECMP branch keeps to the tree's objective,
// and of those the shortest; or the best so far, if the search is cut short. The tree must reach
// an end.
std::optional<Encoding> search(Forest& forest, const Tree& tree, const Goal& goal,
                               Footprint& footprint);

// Each label is from the SRGB of the node that reads it.
policy::SegmentList segments_of(const Graph& graph, std::span<const Hop> hops);

}  // namespace srhead::topology

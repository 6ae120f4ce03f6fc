#pragma once

#include "control/policy/segment.hpp"
#include "control/topology/forest.hpp"

namespace srhead::topology {

// One SID: along the IGP's shortest paths to `node`, and then over `edge` if there is one.
struct Hop {
  NodeIndex node = 0;
  const Edge* edge = nullptr;

  NodeIndex end() const { return edge != nullptr ? edge->to : node; }
};

struct Encoding {
  std::vector<Hop> hops;
  Cost cost = 0;  // of the dearest ECMP branch
};

struct Goal {
  NodeIndex target = 0;
  Dataplane dataplane = Dataplane::mpls;
  size_t max_sids = 0;
  Cost max_cost = unreachable;
  // Nothing follows the list, so its last SRv6 SID must unwrap the packet.
  bool decapsulates = false;
  // Bounds time and memory. Each node that a SID is tried from costs a distance to every other.
  size_t most_distances = 8'000'000;
};

// What a search read, for Forest::unchanged_since().
struct Footprint {
  std::vector<std::shared_ptr<Tree>> trees;
  std::vector<NodeIndex> nodes;
  bool cut_short = false;  // by Goal::most_distances
};

// The cheapest SID list from the tree's root whose every ECMP branch keeps to the tree's objective,
// and of those the shortest; or the best so far, if the search is cut short. The tree must reach
// the target.
std::optional<Encoding> search(Forest& forest, const Tree& tree, const Goal& goal,
                               Footprint& footprint);

// Each label is from the SRGB of the node that reads it.
policy::SegmentList segments_of(const Graph& graph, const Encoding& encoding, Dataplane dataplane);

}  // namespace srhead::topology

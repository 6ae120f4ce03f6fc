#pragma once

#include "control/routing/topology/forest.hpp"

// The route that an IGP gives one router.
namespace srhead::topology {

struct IgpRoute {
  Prefix prefix;  // for an IP destination, this may be a summary
  Cost cost = unreachable;
  uint8_t algorithm = shortest_path;
  std::vector<const Edge*> edges;  // all on its shortest paths to the nearest advertisers
  bool is_local = false;           // the router advertises it, and has no route of the IGP
  std::string why_not;             // set when it has neither
};

// The best of the advertisements in the router's areas, by type of route and then by cost.
IgpRoute route_at(NodeIndex node, const SpfDestination& destination, Forest& forest,
                  Footprint& footprint);

// Every link on a least-cost path from the tree's root to one of the nodes.
std::vector<const Edge*> tight_edges_to(std::vector<NodeIndex> nodes, const Forest& forest,
                                        const Tree& tree);

}  // namespace srhead::topology

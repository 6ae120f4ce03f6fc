#pragma once

#include "control/routing/next_hop/resolution.hpp"

namespace srhead::routing {

// The neighbour at the far end of one of our links in the topology, by an address of the wanted
// family if it has one. Parallel unnumbered links cannot be told apart, so each stands for them
// all, unless it must be `exactly` that link. Adds the addresses that it looked up.
std::vector<NextHop> next_hops_over(const topology::Edge& edge, bool exactly, bool prefer_ipv6,
                                    const ResolutionInputs& network, std::vector<Lookup>& lookups);

}  // namespace srhead::routing

#pragma once

#include "control/topology/first_hops.hpp"

namespace srhead::topology {

// The post-convergence path around our own link (RFC 9855), as SIDs that no node on it can loop.
struct Repair {
  FirstHops first;
  std::vector<Label> labels;    // after the first hop's; they end at the destination node
  std::vector<IpAddress> sids;  // to be followed by the packet's own destination
};

// For a destination with a single first hop.
std::optional<Repair> repair_for(const FirstHops& primary, Dataplane dataplane, Forest& forest);

}  // namespace srhead::topology

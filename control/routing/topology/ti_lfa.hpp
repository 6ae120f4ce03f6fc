#pragma once

#include "control/routing/topology/first_hops.hpp"

namespace srhead::topology {

// The post-convergence path around our own link (RFC 9855), as SIDs that no node on it can loop.
struct Repair {
  FirstHops first;
  std::vector<Label> labels;    // after the first hop's; they end where the primary label does
  std::vector<IpAddress> sids;  // to be followed by the packet's own destination
};

// Whether the failure of one link takes all the first hops: there is one, or all are on one LAN.
bool leaves_by_one_link(const FirstHops& first);

// For a destination that leaves by one link.
std::optional<Repair> repair_for(const FirstHops& primary, Dataplane dataplane, Forest& forest);

}  // namespace srhead::topology

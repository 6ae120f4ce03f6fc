#pragma once

#include "control/routing/next_hop/resolution.hpp"

namespace srhead::routing {

// What remains of a list once this router has processed its own SIDs.
struct Egress {
  size_t first = 0;
  std::optional<IpAddress> container;  // replaces the first SID, less our own CSIDs
  std::optional<Target> target;        // none when the list ends here
};

// Where a list leads if its first SID is not one of ours.
inline Target target_of(const Sid& sid) {
  return {.sid = sid, .unlabelled = dataplane_of(sid) == Dataplane::srv6};
}

// Every segment must have its SID.
Egress find_egress(std::span<const policy::Segment> segments, const RoutingConfig& config,
                   const topology::Graph& graph);

// The routing table entry of one of our SIDs.
Prefix prefix_of(const StaticSid& sid);

}  // namespace srhead::routing

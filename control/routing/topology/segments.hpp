#pragma once

#include "control/routing/policy/validation.hpp"
#include "control/routing/topology/graph.hpp"

// What segments mean in the topology (RFC 9256 sections 4 and 5.1).
namespace srhead::topology {

// Whether a segment names a node or link, or is to be verified against a topology that exists.
bool needs_topology(const policy::SegmentList& list, const Graph& graph);

// The list in types A and B, verified where it asks for that. Each label is from the SRGB of the
// node that reads it; the first is from ours.
policy::Resolved resolve_segments(const policy::SegmentList& list, const Graph& graph);

// Where a packet is once it has followed a SID. `edge` is set for an adjacency.
struct Place {
  std::vector<NodeIndex> nodes;  // several after an anycast SID; none when unknown
  const Edge* edge = nullptr;
  std::optional<Prefix> prefix;  // of a prefix SID, or the locator of an End SID of another area
};

Place follow(const Sid& sid, const Place& from, const Graph& graph);

// Whether a list that starts at this router ends at a router that has the address. Nothing if the
// topology cannot tell.
std::optional<bool> ends_at(std::span<const Sid> sids, const IpAddress& address,
                            const Graph& graph);

// The node's link that has this adjacency SID, or all of them if it stands for a set.
std::vector<const Edge*> edges_with(const Sid& sid, NodeIndex node, const Graph& graph);

// The End SID of the router or the anycast group that has the address, in whichever area.
const AdvertisedSid* end_sid_of(const IpAddress& address, std::optional<uint8_t> algorithm,
                                const Graph& graph);

}  // namespace srhead::topology

#pragma once

#include "control/routing/topology/forest.hpp"

// How this router starts a packet on the IGP's shortest paths.
namespace srhead::topology {

struct FirstHop {
  const Edge* edge = nullptr;
  std::optional<Label> label;  // as that neighbour reads it; none where it asks for PHP
};

struct FirstHops {
  std::vector<FirstHop> hops;
  Cost cost = 0;
  NodeIndex destination = 0;
  uint8_t algorithm = shortest_path;
  bool is_adjacency = false;
  std::string why_not;
  SpfDestination route;  // unless it is an adjacency
};

// For a label of our SRGB, or one of our adjacency labels. Nothing when it is neither.
std::optional<FirstHops> first_hops(Forest& forest, Label label);

// Over one of our own links.
inline FirstHops first_hops(const Edge& edge) {
  return {.hops = {{&edge}}, .cost = edge.igp_metric, .destination = edge.to, .is_adjacency = true};
}

// Our label for an LSP that ends at a router with this address: the SID of its host prefix, or else
// that router's node SID. A summary's SID ends at a border router, and so is never taken.
std::optional<Label> node_label(const IpAddress& address, const Graph& graph);

// To the nearest nodes that advertise the prefix or, if it is not in our areas, a summary of it.
FirstHops first_hops(Forest& forest, const Prefix& prefix);

// Every link on a shortest path from one node to another, in one area or over the links of all.
std::vector<const Edge*> edges_between(Forest& forest, NodeIndex from, NodeIndex to,
                                       std::optional<AreaIndex> area = {});

// Those that a segment list may cross, up to the first SID that the topology does not know.
std::vector<const Edge*> edges_along(Forest& forest, std::span<const Sid> sids);

}  // namespace srhead::topology

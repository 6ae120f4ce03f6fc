#include "control/topology/ti_lfa.hpp"

#include "control/topology/search.hpp"

namespace srhead::topology {

std::optional<Repair> repair_for(const FirstHops& primary, Dataplane dataplane, Forest& forest) {
  const Graph& graph = forest.graph();
  const NodeIndex self = graph.self().value();
  const bool mpls = dataplane == Dataplane::mpls;
  Objective around{.needs_srgb = mpls};
  around.exclusions.links = primary.hops.front().edge->link->remote_addresses;
  if (around.exclusions.links.empty() || primary.algorithm >= first_flex_algorithm)
    return std::nullopt;
  const auto tree = forest.tree(self, around);
  if (tree->distances[primary.destination] == unreachable) return std::nullopt;
  Footprint unused;
  auto found = search(forest, *tree, {primary.destination, dataplane, max_segments / 2}, unused);
  if (!found) return std::nullopt;

  const Hop first = found->hops.front();
  const bool over_own_link = first.edge != nullptr && first.node == self;
  const auto segments = segments_of(graph, *found, dataplane).segments;
  Repair repair;
  if (mpls) {
    repair.first = first_hops(forest, std::get<Label>(*segments.front().sid)).value_or(FirstHops{});
    for (const auto& segment : std::span(segments).subspan(1))
      repair.labels.push_back(std::get<Label>(*segment.sid));
    return repair;
  }
  for (const Edge* edge :
       over_own_link ? std::vector{first.edge} : edges_between(forest, self, first.node)) {
    if (edge->from == self) repair.first.hops.push_back({edge});
  }
  // The packet's own destination takes the same shortest paths as a last End SID would.
  const bool ends_with_node = found->hops.back().edge == nullptr && !primary.is_adjacency;
  for (size_t i = over_own_link ? 1 : 0; i + (ends_with_node ? 1 : 0) < segments.size(); ++i) {
    repair.sids.push_back(std::get<IpAddress>(*segments[i].sid));
  }
  return repair;
}

}  // namespace srhead::topology

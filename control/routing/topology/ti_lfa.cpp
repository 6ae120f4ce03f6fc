#include "control/routing/topology/ti_lfa.hpp"

#include "control/routing/topology/search.hpp"

namespace srhead::topology {
namespace {

FailedLink failure_of(const Edge& edge) {
  return {edge.from, edge.to, edge.link->local_addresses, edge.link->local_interface};
}

// Whether the destination's one node has a SID of its own that takes the very same paths.
bool is_node_segment(const SpfDestination& route, const Goal& goal, const Graph& graph) {
  if (goal.ends.size() != 1 || goal.ends.front().is_border) return false;
  const Vertex& vertex = graph[goal.ends.front().node];
  if (route.index) return std::ranges::count(vertex.node_sids, route) > 0;
  const AdvertisedSid* sid = vertex.end_sid(std::nullopt);
  return sid != nullptr && graph.longest_match(std::get<IpAddress>(sid->sid)) == route.prefix;
}

// The last segment is the label that the primary path has, or in SRv6 the packet's own address.
// Plain IP under labels has none: it is routed on from where they end.
Goal goal_of(const FirstHops& primary, Dataplane dataplane, Forest& forest) {
  const Graph& graph = forest.graph();
  Goal goal{.dataplane = dataplane, .max_sids = max_segments / 2};
  if (primary.is_adjacency) {
    const auto& sids = primary.hops.front().edge->link->sids;
    const bool only_ipv6 =
        !graph.carries(primary.hops.front().edge->area, Family::ipv4) ||
        (!sids.empty() && std::ranges::all_of(sids, [](const AdvertisedSid& sid) {
          return sid.family == Family::ipv6;
        }));
    goal.family = family_for(dataplane, only_ipv6 ? Family::ipv6 : Family::ipv4, graph);
    goal.ends = {{primary.destination}};
    return goal;
  }
  goal.family = family_for(dataplane, primary.route.prefix.family(), graph);
  Footprint unused;
  goal.ends = ends_of(primary.route, forest, unused);
  std::erase_if(goal.ends, [&](const End& end) { return end.node == graph.self(); });
  if ((dataplane == Dataplane::srv6 || primary.route.index) &&
      !is_node_segment(primary.route, goal, graph))
    goal.last = {primary.route};
  return goal;
}

Repair mpls_repair(std::span<const Hop> hops, Forest& forest) {
  const auto segments = segments_of(forest.graph(), hops).segments;
  Repair repair{first_hops(forest, std::get<Label>(*segments.front().sid)).value_or(FirstHops{})};
  for (const auto& segment : std::span(segments).subspan(1))
    repair.labels.push_back(std::get<Label>(*segment.sid));
  return repair;
}

// The static topology may have no locator for a SID, which then takes the paths to its node.
FirstHops srv6_first_hops(const Hop& hop, Forest& forest) {
  const Graph& graph = forest.graph();
  const auto locator = graph.longest_match(std::get<IpAddress>(hop.sid->sid));
  if (locator && graph.originates(hop.node, *locator)) return first_hops(forest, *locator);
  FirstHops first;
  for (const Edge* edge : edges_between(forest, *graph.self(), hop.node)) {
    if (edge->from == graph.self()) first.hops.push_back({edge});
  }
  return first;
}

std::optional<Repair> srv6_repair(std::span<const Hop> hops, bool omits_end_sid, Forest& forest) {
  Repair repair;
  if (hops.front().is_last) return std::nullopt;  // that is the primary path
  if (hops.front().edge != nullptr && hops.front().node == forest.graph().self()) {
    repair.first.hops = {{hops.front().edge}};
    hops = hops.subspan(1);
  } else {
    repair.first = srv6_first_hops(hops.front(), forest);
  }
  // The packet's own destination takes the place of the last segment.
  if (!hops.empty() && (hops.back().is_last || (omits_end_sid && hops.back().edge == nullptr)))
    hops = hops.first(hops.size() - 1);
  for (const Hop& hop : hops) repair.sids.push_back(std::get<IpAddress>(hop.sid->sid));
  return repair;
}

}  // namespace

bool leaves_by_one_link(const FirstHops& first) {
  if (first.hops.size() < 2) return !first.hops.empty();
  const FailedLink link = failure_of(*first.hops.front().edge);
  const auto is_on_it = [&](const FirstHop& hop) { return link.may_be(*hop.edge); };
  return !first.is_adjacency && std::ranges::all_of(first.hops, is_on_it);
}

// A flexible algorithm's repair may use only its own SIDs (RFC 9350 section 14), so it gets none.
std::optional<Repair> repair_for(const FirstHops& primary, Dataplane dataplane, Forest& forest) {
  if (primary.algorithm >= first_flex_algorithm) return std::nullopt;
  const Graph& graph = forest.graph();
  const Edge& failed = *primary.hops.front().edge;
  const Goal goal = goal_of(primary, dataplane, forest);
  Objective around{.needs_srgb = dataplane == Dataplane::mpls, .failed = failure_of(failed)};
  // On a LAN, the neighbour's interface may be what has failed.
  for (const IpAddress& address : failed.link->remote_addresses) {
    if (!address.is_link_local()) around.exclusions.links.push_back(address);
  }
  if (!graph.all_areas_carry(goal.family)) around.family = goal.family;
  const auto tree = forest.tree(failed.from, around);
  if (least_cost(*tree, goal.ends) == unreachable) return std::nullopt;
  Footprint unused;
  const auto found = search(forest, *tree, goal, unused);
  if (!found) return std::nullopt;
  return dataplane == Dataplane::mpls
             ? mpls_repair(found->hops, forest)
             : srv6_repair(found->hops, !goal.last && !primary.is_adjacency, forest);
}

}  // namespace srhead::topology

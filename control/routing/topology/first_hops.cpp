#include "control/routing/topology/first_hops.hpp"

#include <algorithm>

#include "control/base/text.hpp"
#include "control/routing/topology/segments.hpp"
#include "control/routing/topology/trace.hpp"

namespace srhead::topology {
namespace {

void add_hop(FirstHops& first, const FirstHop& hop) {
  const auto is_same = [&](const FirstHop& other) { return other.edge->same_link(*hop.edge); };
  if (std::ranges::none_of(first.hops, is_same)) first.hops.push_back(hop);
}

// Only a router that has the prefix gets the packet without its label.
std::optional<Label> label_towards(NodeIndex neighbor, const SpfDestination& destination,
                                   const LspTrace& trace, const Graph& graph) {
  if (!destination.index) return std::nullopt;
  const PrefixSid* own =
      graph.originates(neighbor, destination.prefix) ? trace.popped_for(neighbor) : nullptr;
  if (own == nullptr) return graph[neighbor].label_of(*destination.index);
  if (!own->explicit_null) return std::nullopt;
  return destination.prefix.family() == Family::ipv4 ? ipv4_explicit_null : ipv6_explicit_null;
}

// Leaves out each first hop behind which some of the packets would be lost.
FirstHops towards(Forest& forest, const SpfDestination& destination) {
  const Graph& graph = forest.graph();
  if (!graph.self())
    return {.why_not =
                fmt::format("the topology has no node {}, which is this router", graph.own_id())};
  Footprint unused;
  const IgpRoute route = route_at(*graph.self(), destination, forest, unused);
  FirstHops result{.cost = route.cost,
                   .algorithm = route.algorithm,
                   .why_not = route.why_not,
                   .route = destination};
  if (route.is_local) {
    result.why_not = graph.originates(*graph.self(), route.prefix)
                         ? fmt::format("{} is this router's own", route.prefix)
                         : fmt::format("no link of the topology leads to {}", destination.prefix);
  }
  LspTrace trace(forest, destination, unused);
  trace.adopt(*graph.self(), route);
  for (const Edge* edge : route.edges) {
    if (edge->from != graph.self()) continue;
    LspTrace::Outcome outcome = trace.over(*edge);
    if (outcome.worst == unreachable) {
      result.why_not = std::move(outcome.why_not);
      continue;
    }
    result.destination = outcome.end;
    add_hop(result, {edge, label_towards(edge->to, destination, trace, graph)});
  }
  return result;
}

// The label of a set of adjacencies leaves over all of them.
std::optional<FirstHops> over_own_links(Label label, const Graph& graph) {
  std::optional<FirstHops> first;
  for (const Edge* edge : edges_with(label, *graph.self(), graph)) {
    if (!first) first = first_hops(*edge);
    add_hop(*first, {edge});
  }
  return first;
}

// What takes a packet to the node that acts on the SID.
std::optional<SpfDestination> destination_of(const Sid& sid, NodeIndex reader, const Graph& graph) {
  if (const auto* address = std::get_if<IpAddress>(&sid))
    return SpfDestination{Prefix::host(*address)};
  const auto index = graph[reader].index_of(std::get<Label>(sid));
  const SpfDestination* meant = index ? graph.meaning(*index, reader) : nullptr;
  return meant != nullptr ? std::optional(*meant) : std::nullopt;
}

}  // namespace

std::optional<FirstHops> first_hops(Forest& forest, Label label) {
  const Graph& graph = forest.graph();
  if (!graph.self()) return std::nullopt;
  if (const auto destination = destination_of(label, *graph.self(), graph))
    return towards(forest, *destination);
  if (auto first = over_own_links(label, graph)) return first;
  const auto index = graph[*graph.self()].index_of(label);
  const SpfDestination* elsewhere = index ? graph.meaning(*index, std::nullopt) : nullptr;
  if (elsewhere == nullptr) return std::nullopt;
  return FirstHops{
      .why_not = fmt::format("no link of the topology leads to {} in an area that has its SID",
                             elsewhere->prefix)};
}

FirstHops first_hops(Forest& forest, const Prefix& prefix) { return towards(forest, {prefix}); }

std::optional<Label> node_label(const IpAddress& address, const Graph& graph) {
  if (!graph.self()) return std::nullopt;
  const Vertex& own = graph[*graph.self()];
  if (const SpfDestination* sid = graph.prefix_sid(Prefix::host(address), {}, graph.self()))
    return own.label_of(*sid->index);
  const auto node = graph.node_at(address);
  if (!node) return std::nullopt;
  for (const SpfDestination& sid : graph[*node].node_sids) {
    const SpfDestination* meant = graph.meaning(*sid.index, graph.self());
    if (meant != nullptr && *meant == sid) return own.label_of(*sid.index);
  }
  return std::nullopt;
}

std::vector<const Edge*> edges_between(Forest& forest, NodeIndex from, NodeIndex to,
                                       std::optional<AreaIndex> area) {
  const Objective objective = area ? spf_of(*area, forest.graph()) : Objective{};
  return tight_edges_to({to}, forest, *forest.tree(from, objective));
}

std::vector<const Edge*> edges_along(Forest& forest, std::span<const Sid> sids) {
  const Graph& graph = forest.graph();
  if (!graph.self()) return {};
  std::vector<const Edge*> edges;
  NodeIndex at = *graph.self();
  for (const Sid& sid : sids) {
    const Place next = follow(sid, {{at}}, graph);
    if (next.nodes.empty() && !next.prefix) break;
    if (const auto destination = destination_of(sid, at, graph)) {
      Footprint unused;
      LspTrace trace(forest, *destination, unused);
      const LspTrace::Outcome& outcome = trace.from(at);
      std::ranges::copy(trace.edges(), std::back_inserter(edges));
      if (outcome.worst == unreachable) break;
      at = outcome.end;
    }
    if (next.nodes.empty()) break;
    if (next.edge == nullptr) continue;
    edges.push_back(next.edge);
    at = next.edge->to;
  }
  return edges;
}

}  // namespace srhead::topology

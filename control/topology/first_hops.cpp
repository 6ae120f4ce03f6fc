#include "control/topology/first_hops.hpp"

#include <algorithm>
#include <set>

#include "control/net/text.hpp"
#include "control/topology/segments.hpp"

namespace srhead::topology {
namespace {

std::vector<const Edge*> tight_edges_to(std::vector<NodeIndex> nodes, const Forest& forest,
                                        const Tree& tree) {
  const Costs costs = forest.costs(tree);
  std::set<NodeIndex> seen(nodes.begin(), nodes.end());
  nodes.assign(seen.begin(), seen.end());
  std::vector<const Edge*> edges;
  while (!nodes.empty()) {
    const NodeIndex node = nodes.back();
    nodes.pop_back();
    if (tree.distances[node] == unreachable) continue;
    for (const Edge& edge : forest.graph().into(node)) {
      if (!costs.is_tight(edge, tree.distances)) continue;
      edges.push_back(&edge);
      if (seen.insert(edge.from).second) nodes.push_back(edge.from);
    }
  }
  return edges;
}

std::optional<Objective> objective_of(uint8_t algorithm, const Graph& graph) {
  if (algorithm < first_flex_algorithm) return Objective{};
  const FlexAlgorithm* definition = graph.definition(algorithm);
  if (definition == nullptr) return std::nullopt;
  return Objective{.metric = definition->metric,
                   .exclusions = {definition->affinities, definition->excluded_srlgs},
                   .flex_algorithm = algorithm};
}

FirstHops towards(Forest& forest, const Prefix& prefix, uint8_t algorithm) {
  const Graph& graph = forest.graph();
  if (!graph.self())
    return {.why_not =
                fmt::format("the topology has no node {}, which is this router", graph.own_id())};
  const auto objective = objective_of(algorithm, graph);
  if (!objective) return {.why_not = fmt::format("no node defines algorithm {}", algorithm)};
  const auto tree = forest.tree(*graph.self(), *objective);

  FirstHops result{.cost = unreachable, .algorithm = algorithm};
  std::vector<NodeIndex> nearest;
  for (const Owner& owner : graph.owners(prefix)) {
    if (tree->distances[owner.node] == unreachable) continue;
    const Cost cost = tree->distances[owner.node] + owner.advertisement->metric;
    if (cost < result.cost) nearest.clear();
    if (cost <= result.cost) nearest.push_back(owner.node);
    result.cost = std::min(result.cost, cost);
  }
  for (const Edge* edge : tight_edges_to(nearest, forest, *tree)) {
    if (edge->from == graph.self()) result.hops.push_back({edge});
  }
  for (const NodeIndex node : nearest) {
    if (node != graph.self()) result.destination = node;
  }
  if (result.hops.empty()) {
    result.why_not = nearest.empty() ? fmt::format("no link of the topology leads to {}", prefix)
                                     : fmt::format("{} is this router's own", prefix);
  }
  return result;
}

// False when the neighbour has no label for the SID.
bool choose_label(FirstHop& hop, uint32_t index, const Graph::Indexed& indexed,
                  const Graph& graph) {
  for (const Owner& owner : graph.owners(indexed.prefix)) {
    const PrefixSid* own = sid_for(*owner.advertisement, indexed.algorithm);
    if (owner.node != hop.edge->to || own == nullptr) continue;
    if (own->explicit_null) {
      hop.label = indexed.prefix.family() == Family::ipv4 ? ipv4_explicit_null : ipv6_explicit_null;
    }
    if (own->explicit_null || own->php) return true;
  }
  hop.label = graph[hop.edge->to].label_of(index);
  return hop.label.has_value();
}

}  // namespace

std::optional<FirstHops> first_hops(Forest& forest, Label label) {
  const Graph& graph = forest.graph();
  if (!graph.self()) return std::nullopt;
  const auto index = graph[*graph.self()].index_of(label);
  if (!index) {
    const Edge* edge = follow(label, {{*graph.self()}}, graph).edge;
    return edge != nullptr ? std::optional(first_hops(*edge)) : std::nullopt;
  }
  const auto indexed = graph.prefix_sids().find(*index);
  if (indexed == graph.prefix_sids().end()) return std::nullopt;
  FirstHops result = towards(forest, indexed->second.prefix, indexed->second.algorithm);
  for (FirstHop hop : std::exchange(result.hops, {})) {
    if (choose_label(hop, *index, indexed->second, graph)) {
      result.hops.push_back(hop);
    } else {
      result.why_not =
          fmt::format("index {} is outside the SRGB of {}", *index, graph[hop.edge->to]);
    }
  }
  return result;
}

FirstHops first_hops(Forest& forest, const Prefix& prefix) {
  const NodePrefix& advertisement = *forest.graph().owners(prefix).front().advertisement;
  return towards(forest, prefix, advertisement.locator_algorithm.value_or(shortest_path));
}

std::optional<Label> node_label(const IpAddress& address, const Graph& graph) {
  const auto node = graph.node_at(address);
  if (!node || !graph[*node].node_sid ||
      std::ranges::count(graph[*node].node.router_ids, address) == 0)
    return std::nullopt;
  return graph[graph.self().value()].label_of(graph[*node].node_sid->index);
}

std::vector<const Edge*> edges_between(Forest& forest, NodeIndex from, NodeIndex to) {
  return tight_edges_to({to}, forest, *forest.tree(from));
}

std::vector<const Edge*> edges_along(Forest& forest, std::span<const Sid> sids) {
  const Graph& graph = forest.graph();
  if (!graph.self()) return {};
  std::vector<const Edge*> edges;
  NodeIndex at = *graph.self();
  for (const Sid& sid : sids) {
    const Place next = follow(sid, {{at}}, graph);
    if (next.nodes.empty()) break;
    const auto tree = forest.tree(at);
    const NodeIndex end =
        std::ranges::min(next.nodes, {}, [&](NodeIndex node) { return tree->distances[node]; });
    std::ranges::copy(edges_between(forest, at, next.edge != nullptr ? next.edge->from : end),
                      std::back_inserter(edges));
    if (next.edge != nullptr) edges.push_back(next.edge);
    at = end;
  }
  return edges;
}

}  // namespace srhead::topology

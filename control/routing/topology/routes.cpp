#include "control/routing/topology/routes.hpp"

#include <algorithm>
#include <set>

#include "control/base/text.hpp"

namespace srhead::topology {
namespace {

// RFC 5302 section 3.3 and RFC 2328 section 16: the lower is preferred, whatever the cost.
int preference_of(const Owner& owner) {
  const NodePrefix& advertised = *owner.advertisement;
  const RouteType type = advertised.type;
  if (advertised.area.protocol == IgpProtocol::isis_level_2) return 1;
  if (advertised.area.protocol == IgpProtocol::isis_level_1 &&
      (type == RouteType::intra_area || type == RouteType::external))
    return 0;
  return 1 + raw(type);
}

class RouteChoice {
 public:
  RouteChoice(NodeIndex node, const SpfDestination& destination, const Prefix& prefix,
              Forest& forest, Footprint& footprint)
      : node_(node),
        destination_(destination),
        forest_(forest),
        graph_(forest.graph()),
        footprint_(footprint),
        owners_(graph_.owners(prefix)),
        route_{.prefix = prefix} {}

  IgpRoute choose() && {
    consider_areas(false);
    // The area that the prefix is passed on from may have no way there by a flexible algorithm.
    if (!best_ && hears_another_) consider_areas(true);
    for (auto& [tree, nodes] : nearest_) {
      std::ranges::copy(tight_edges_to(std::move(nodes), forest_, *tree),
                        std::back_inserter(route_.edges));
    }
    // A border router that hears where the prefix comes from and finds no way there drops it.
    route_.is_local = route_.edges.empty() && std::ranges::any_of(owners_, [&](const Owner& owner) {
                        return owner.node == node_ && (owner.originates || !hears_another_);
                      });
    if (route_.edges.empty() && !route_.is_local) {
      route_.why_not = obstacle_.empty() ? no_way() : obstacle_;
    }
    return std::move(route_);
  }

 private:
  // An unusual topology, the type of route, the metric of a type 2 external route, and the cost.
  using Rank = std::tuple<bool, int, uint32_t, Cost>;

  void consider_areas(bool passed_on_into) {
    for (const Membership& member : graph_.areas_of(node_)) {
      if (!graph_.carries(member.area, route_.prefix.family()) ||
          passes_on_into(member.area) != passed_on_into)
        continue;
      for (const Owner& owner : owners_) {
        if ((owner.area != member.area && owner.area != every_area) || is_barred_summary(owner))
          continue;
        if (!passed_on_into || (owner.node != node_ && algorithm_of(owner) >= first_flex_algorithm))
          consider(owner, member.area);
      }
    }
  }

  // What a router passes on into an area, it has from elsewhere.
  bool passes_on_into(AreaIndex area) const {
    return std::ranges::any_of(owners_, [&](const Owner& owner) {
      return owner.node == node_ && owner.area == area && !owner.originates;
    });
  }

  // An OSPF border router reads only the backbone's summaries (RFC 2328 section 16.2), and a
  // router of both levels takes no default route from the attached bit.
  bool is_barred_summary(const Owner& owner) const {
    const NodePrefix& advertised = *owner.advertisement;
    Area backbone = advertised.area;
    if (advertised.type == RouteType::attached) {
      backbone.protocol = IgpProtocol::isis_level_2;
    } else if (advertised.type == RouteType::inter_area && backbone.number != 0) {
      backbone.number = 0;
    } else {
      return false;
    }
    return std::ranges::any_of(graph_.out_of(node_), [&](const Edge* edge) {
      return edge->igp_metric != 0 && graph_.area(edge->area) == backbone;
    });
  }

  // RFC 9350 sections 5.3 and 13.
  std::optional<Objective> objective_for(uint8_t algorithm, AreaIndex area) {
    Objective objective = spf_of(area, graph_);
    if (algorithm <= strict_shortest_path ||
        (algorithm < first_flex_algorithm && area == every_area))
      return objective;
    const FlexAlgorithm* definition = graph_.definition(algorithm, node_, area);
    if (definition == nullptr) {
      obstacle_ = fmt::format("no node defines algorithm {}", algorithm);
    } else if (!definition->supported) {
      obstacle_ = fmt::format("the winning definition of algorithm {} is not supported", algorithm);
    } else if (graph_[node_].learned && !graph_[node_].runs(algorithm)) {
      obstacle_ = fmt::format("{} does not take part in algorithm {}", graph_[node_], algorithm);
    } else {
      objective.flex = *definition;
      return objective;
    }
    return std::nullopt;
  }

  // RFC 9350 section 13.1.
  static std::optional<uint32_t> metric_of(const NodePrefix& advertised,
                                           const std::optional<FlexAlgorithm>& flex) {
    if (!flex || !flex->uses_prefix_metrics || advertised.type == RouteType::intra_area ||
        advertised.locator_algorithm)
      return advertised.metric;
    for (const auto& [algorithm, metric] : advertised.flex_metrics) {
      if (algorithm == flex->algorithm) return metric;
    }
    return std::nullopt;
  }

  uint8_t algorithm_of(const Owner& owner) const {
    return destination_.index ? destination_.algorithm
                              : owner.advertisement->locator_algorithm.value_or(shortest_path);
  }

  void consider(const Owner& owner, AreaIndex area) {
    const NodePrefix& advertised = *owner.advertisement;
    hears_another_ |= owner.node != node_ && graph_.hears(node_, owner.node, area);
    const uint8_t algorithm = algorithm_of(owner);
    const auto objective = objective_for(algorithm, area);
    if (!objective) return;
    const auto metric = metric_of(advertised, objective->flex);
    if (!metric) return;
    const Tree* tree = footprint_.trees.emplace_back(forest_.tree(node_, *objective)).get();
    if (tree->distances[owner.node] == unreachable) return;

    const Cost cost = tree->distances[owner.node] + owner.to_asbr + *metric;
    const uint16_t topology = advertised.area.topology;
    const Rank rank{topology != 0 && topology != ipv6_topology, preference_of(owner),
                    advertised.type == RouteType::external_2 ? *metric : 0, cost};
    if (best_ && rank > best_) return;
    if (rank != best_) nearest_.clear();
    best_ = rank;
    route_.cost = cost;
    route_.algorithm = algorithm;
    auto known = std::ranges::find(nearest_, tree, &Nearest::first);
    if (known == nearest_.end()) known = nearest_.insert(known, {tree, {}});
    known->second.push_back(owner.node);
  }

  std::string no_way() const {
    if (node_ == graph_.self())
      return fmt::format("no link of the topology leads to {}", route_.prefix);
    return fmt::format("{} has no route to {}", graph_[node_], route_.prefix);
  }

  using Nearest = std::pair<const Tree*, std::vector<NodeIndex>>;

  NodeIndex node_;
  const SpfDestination& destination_;
  Forest& forest_;
  const Graph& graph_;
  Footprint& footprint_;
  std::span<const Owner> owners_;
  IgpRoute route_;
  std::optional<Rank> best_;
  std::vector<Nearest> nearest_;
  bool hears_another_ = false;
  std::string obstacle_;
};

// The longest prefix that covers an IP destination and is advertised in one of the node's areas.
std::optional<Prefix> longest_heard(NodeIndex node, const Prefix& within, const Graph& graph) {
  const auto is_heard = [&](const Owner& owner) {
    return graph.hears(node, owner.node, owner.area);
  };
  auto prefix = graph.longest_match(within);
  while (prefix && std::ranges::none_of(graph.owners(*prefix), is_heard)) {
    if (prefix->length() == 0) return std::nullopt;
    prefix =
        graph.longest_match(Prefix(within.address(), static_cast<uint8_t>(prefix->length() - 1)));
  }
  return prefix;
}

}  // namespace

IgpRoute route_at(NodeIndex node, const SpfDestination& destination, Forest& forest,
                  Footprint& footprint) {
  const Graph& graph = forest.graph();
  footprint.nodes.push_back(node);
  footprint.prefixes.push_back(destination.prefix);
  // What the node hears changes only with its trees.
  for (const Membership& member : graph.areas_of(node))
    footprint.trees.push_back(forest.tree(node, spf_of(member.area, graph)));
  Prefix prefix = destination.prefix;
  if (!destination.index) prefix = longest_heard(node, prefix, graph).value_or(prefix);
  IgpRoute route = RouteChoice(node, destination, prefix, forest, footprint).choose();
  // A prefix that is heard but out of reach is no route, so a shorter one takes its packets. Those
  // of a flexible algorithm are dropped instead (RFC 9350 section 14.2).
  const auto is_flex = [](const Owner& owner) {
    return owner.advertisement->locator_algorithm >= first_flex_algorithm;
  };
  const bool falls_back =
      !destination.index && !route.is_local && std::ranges::none_of(graph.owners(prefix), is_flex);
  while (falls_back && route.edges.empty() && prefix.length() > 0) {
    const Prefix shorter(prefix.address(), static_cast<uint8_t>(prefix.length() - 1));
    const auto next = longest_heard(node, shorter, graph);
    if (!next) break;
    prefix = *next;
    IgpRoute other = RouteChoice(node, destination, prefix, forest, footprint).choose();
    if (other.is_local) break;
    if (!other.edges.empty()) route = std::move(other);
  }
  for (const Edge* edge : route.edges) footprint.nodes.push_back(edge->to);
  return route;
}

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

}  // namespace srhead::topology

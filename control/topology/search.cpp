#include "control/topology/search.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <tuple>

namespace srhead::topology {
namespace {

// The nodes on paths that cost at most some slack more than the best. With no slack they are few,
// which is why a search reads only a handful of trees.
struct Corridor {
  std::vector<NodeIndex> nodes;   // sorted
  Cost next_slack = unreachable;  // the least that would add a node

  std::optional<size_t> find(NodeIndex node) const {
    const auto found = std::ranges::lower_bound(nodes, node);
    if (found == nodes.end() || *found != node) return std::nullopt;
    return found - nodes.begin();
  }
};

Corridor corridor_to(NodeIndex target, Cost slack, const Graph& graph, const Tree& tree,
                     const Costs& costs) {
  const std::vector<Cost>& distances = tree.distances;
  std::set<NodeIndex> inside;
  std::set<std::pair<Cost, NodeIndex>> queue{{0, target}};
  Corridor corridor;
  while (!queue.empty()) {
    const auto [detour, node] = queue.extract(queue.begin()).value();
    if (!inside.insert(node).second) continue;
    for (const Edge& edge : graph.into(node)) {
      if (distances[edge.from] == unreachable || inside.contains(edge.from)) continue;
      const Cost cost = costs.of(edge);
      if (cost == unreachable) continue;
      const Cost further = detour + distances[edge.from] + cost - distances[node];
      if (further <= slack) {
        queue.emplace(further, edge.from);
      } else {
        corridor.next_slack = std::min(corridor.next_slack, further);
      }
    }
  }
  corridor.nodes.assign(inside.begin(), inside.end());
  return corridor;
}

// End.X with the USD flavour (RFC 8986 section 10.2.2, RFC 9800 section 12.1).
bool has_usd(const LocalSid& sid) {
  return sid.info && (Range<uint16_t>{32, 35}.contains(sid.info->behavior) ||
                      Range<uint16_t>{56, 59}.contains(sid.info->behavior));
}

// Bellman-Ford over SIDs: round n finds the least cost to each node with n of them.
class Rounds {
 public:
  Rounds(Forest& forest, const Costs& costs, const Goal& goal, const Corridor& corridor,
         Footprint& footprint)
      : forest_(forest),
        graph_(forest.graph()),
        costs_(costs),
        goal_(goal),
        corridor_(corridor),
        footprint_(footprint),
        spreads_(corridor.nodes.size()),
        best_(corridor.nodes.size(), Encoding{.cost = unreachable}) {}

  std::optional<Encoding> run(NodeIndex root, Cost optimum) {
    const size_t target = corridor_.find(goal_.target).value();
    best_[corridor_.find(root).value()].cost = 0;
    for (size_t used = 0; used < goal_.max_sids; ++used) {
      if (best_[target].cost == optimum && best_[target].hops.size() <= used) break;
      std::vector<std::pair<size_t, Encoding>> frontier;
      for (size_t at = 0; at < best_.size(); ++at) {
        if (best_[at].cost != unreachable && best_[at].hops.size() == used)
          frontier.emplace_back(at, best_[at]);
      }
      for (const auto& [at, so_far] : frontier) {
        if (!may_spread(at)) continue;
        try_node_sids(at, so_far);
        try_adjacency_sids(at, so_far);
      }
    }
    if (best_[target].cost == unreachable) return std::nullopt;
    return best_[target];
  }

 private:
  // The first costs nothing, so that one SID is always tried.
  bool may_spread(size_t from) {
    if (!spreads_[from].empty()) return true;
    const bool affordable = spread_count_ * graph_.vertices().size() <= goal_.most_distances;
    if (affordable) ++spread_count_;
    footprint_.cut_short |= !affordable;
    return affordable;
  }

  // The cost of the dearest branch of the IGP's paths from one node to each other. A branch that
  // breaks a constraint or leaves the corridor makes it `unreachable`.
  const std::vector<Cost>& spread(size_t from) {
    std::vector<Cost>& worst = spreads_[from];
    if (!worst.empty()) return worst;
    const Tree& igp = *footprint_.trees.emplace_back(forest_.tree(corridor_.nodes[from]));
    const Costs igp_costs = forest_.costs(igp);
    std::vector<size_t> order(corridor_.nodes.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](size_t at) { return igp.distances[corridor_.nodes[at]]; });

    worst.assign(order.size(), 0);
    for (const size_t at : order) {
      if (igp.distances[corridor_.nodes[at]] == unreachable) worst[at] = unreachable;
      for (const Edge& edge : graph_.into(corridor_.nodes[at])) {
        if (worst[at] == unreachable || !igp_costs.is_tight(edge, igp.distances)) continue;
        const auto before = corridor_.find(edge.from);
        const Cost cost = costs_.of(edge);
        const bool broken = !before || worst[*before] == unreachable || cost == unreachable;
        worst[at] = broken ? unreachable : std::max(worst[at], worst[*before] + cost);
      }
    }
    return worst;
  }

  bool has_node_sid(NodeIndex node, NodeIndex reader) const {
    if (goal_.dataplane == Dataplane::srv6) return graph_[node].end_sid(std::nullopt) != nullptr;
    return graph_[node].node_sid && graph_[reader].label_of(graph_[node].node_sid->index);
  }

  void try_node_sids(size_t from, const Encoding& so_far) {
    const std::vector<Cost>& worst = spread(from);
    for (size_t to = 0; to < worst.size(); ++to) {
      if (worst[to] == unreachable || to == from || so_far.cost + worst[to] > best_[to].cost)
        continue;
      const NodeIndex node = corridor_.nodes[to];
      if (has_node_sid(node, corridor_.nodes[from])) offer(to, so_far, {{node}}, worst[to]);
    }
  }

  // An adjacency label means something only on its own node. An End.X SID is routed there.
  void try_adjacency_sids(size_t from, const Encoding& so_far) {
    const std::vector<Cost>& worst = spread(from);
    for (size_t tail = 0; tail < worst.size(); ++tail) {
      if (worst[tail] == unreachable || (goal_.dataplane == Dataplane::mpls && tail != from))
        continue;
      for (const Edge* edge : graph_.out_of(corridor_.nodes[tail])) {
        const auto head = corridor_.find(edge->to);
        if (!head || so_far.cost + worst[tail] >= best_[*head].cost) continue;
        const Cost cost = costs_.of(*edge);
        const LocalSid* sid = cost != unreachable ? edge->sid(goal_.dataplane) : nullptr;
        if (sid == nullptr) continue;
        if (edge->to != goal_.target || !goal_.decapsulates || has_usd(*sid)) {
          offer(*head, so_far, {{edge->from, edge}}, worst[tail] + cost);
        } else if (has_node_sid(edge->to, edge->to)) {
          offer(*head, so_far, {{edge->from, edge}, {edge->to}}, worst[tail] + cost);
        }
      }
    }
  }

  // Of equal lists, that with the fewest adjacency SIDs uses ECMP and survives most failures.
  void offer(size_t to, const Encoding& so_far, std::initializer_list<Hop> hops, Cost cost) {
    const auto rank = [](const Encoding& encoding) {
      const auto is_link = [](const Hop& hop) { return hop.edge != nullptr; };
      return std::tuple(encoding.cost, encoding.hops.size(),
                        std::ranges::count_if(encoding.hops, is_link));
    };
    const std::pair size(so_far.cost + cost, so_far.hops.size() + hops.size());
    if (size > std::pair(best_[to].cost, best_[to].hops.size()) || size.second > goal_.max_sids)
      return;
    Encoding longer{so_far.hops, so_far.cost + cost};
    longer.hops.insert(longer.hops.end(), hops);
    if (rank(longer) < rank(best_[to])) best_[to] = std::move(longer);
  }

  Forest& forest_;
  const Graph& graph_;
  const Costs& costs_;
  const Goal& goal_;
  const Corridor& corridor_;
  Footprint& footprint_;
  std::vector<std::vector<Cost>> spreads_;
  size_t spread_count_ = 0;
  std::vector<Encoding> best_;
};

}  // namespace

// A list that costs no more than the corridor allows is the best anywhere, since a cheaper one
// would lie inside it too. Otherwise the corridor widens.
std::optional<Encoding> search(Forest& forest, const Tree& tree, const Goal& goal,
                               Footprint& footprint) {
  const Costs costs = forest.costs(tree);
  const Cost optimum = tree.distances[goal.target];
  const Cost most_slack = goal.max_cost - optimum;
  std::optional<Encoding> narrower;
  for (Cost slack = 0;;) {
    const Corridor corridor = corridor_to(goal.target, slack, forest.graph(), tree, costs);
    footprint.nodes = corridor.nodes;
    auto found = Rounds(forest, costs, goal, corridor, footprint).run(tree.root, optimum);
    if (found && found->cost > goal.max_cost) found.reset();
    if (footprint.cut_short)
      return narrower && (!found || narrower->cost < found->cost) ? narrower : found;
    const Cost needed = found ? found->cost - optimum : most_slack;
    if (corridor.next_slack > needed || corridor.next_slack == unreachable) return found;
    slack = found ? needed : std::min(needed, std::max(2 * slack, corridor.next_slack));
    narrower = std::move(found);
  }
}

policy::SegmentList segments_of(const Graph& graph, const Encoding& encoding, Dataplane dataplane) {
  policy::SegmentList list;
  NodeIndex reader = *graph.self();
  for (const Hop& hop : encoding.hops) {
    if (hop.edge == nullptr && dataplane == Dataplane::mpls) {
      list.segments.push_back(
          policy::Segment::of(*graph[reader].label_of(graph[hop.node].node_sid->index)));
    } else {
      const LocalSid* sid =
          hop.edge != nullptr ? hop.edge->sid(dataplane) : graph[hop.node].end_sid(std::nullopt);
      list.segments.emplace_back(policy::Segment::of(sid->sid)).info = sid->info;
    }
    reader = hop.end();
  }
  return list;
}

}  // namespace srhead::topology

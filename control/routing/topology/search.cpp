#include "control/routing/topology/search.hpp"

#include <algorithm>
#include <tuple>

#include "control/routing/topology/corridor.hpp"

namespace srhead::topology {
namespace {

// End.X with the USD flavour (RFC 8986 section 10.2.2, RFC 9800 section 12.1).
bool has_usd(const AdvertisedSid& sid) {
  return sid.info && (Range<uint16_t>{32, 35}.contains(sid.info->behavior) ||
                      Range<uint16_t>{56, 59}.contains(sid.info->behavior));
}

// Bellman-Ford over SIDs: round n finds the least cost to each node with n of them.
class Rounds {
 public:
  Rounds(Forest& forest, const Tree& tree, const Costs& costs, const Goal& goal,
         const Corridor& corridor, Footprint& footprint)
      : graph_(forest.graph()),
        tree_(tree),
        costs_(costs),
        goal_(goal),
        corridor_(corridor),
        segments_(forest, tree, costs, goal, corridor, footprint),
        best_(corridor.nodes.size(), Encoding{.cost = unreachable}) {
    if (goal.last) last_.emplace(forest, goal.last->destination, footprint, &costs, goal.ends);
  }

  std::optional<Encoding> run(Cost optimum) {
    best_[corridor_.find(tree_.root).value()].cost = 0;
    for (size_t used = 0; used < goal_.max_sids; ++used) {
      if (finished_.cost == optimum && finished_.hops.size() <= used) break;
      std::vector<std::pair<size_t, Encoding>> frontier;
      for (size_t at = 0; at < best_.size(); ++at) {
        if (best_[at].cost != unreachable && best_[at].hops.size() == used)
          frontier.emplace_back(at, best_[at]);
      }
      for (const auto& [at, so_far] : frontier) {
        if (!segments_.may_start_at(at)) continue;
        try_last_segment(at, so_far);
        try_node_sids(at, so_far);
        try_adjacency_sids(at, so_far);
      }
      for (const End& end : goal_.ends) try_to_finish(end);
    }
    if (finished_.cost == unreachable) return std::nullopt;
    return finished_;
  }

 private:
  void try_to_finish(const End& end) {
    const auto at = corridor_.find(end.node);
    if (!at || best_[*at].cost == unreachable || (end.is_border && goal_.last)) return;
    offer(finished_, best_[*at], {}, end.beyond);
  }

  void try_last_segment(size_t from, const Encoding& so_far) {
    if (!last_) return;
    const NodeIndex reader = corridor_.nodes[from];
    const SpfDestination& destination = goal_.last->destination;
    if (destination.index && !graph_[reader].label_of(*destination.index)) return;
    const LspTrace::Outcome& outcome = last_->from(reader);
    if (outcome.worst == unreachable) return;
    offer(finished_, so_far,
          {{outcome.end, nullptr, goal_.last->sid, destination.index.value_or(0), true}},
          outcome.worst);
  }

  void try_node_sids(size_t from, const Encoding& so_far) {
    const std::vector<Cost>& least = segments_.bounds(from);
    for (size_t to = 0; to < least.size(); ++to) {
      if (least[to] == unreachable || to == from || so_far.cost + least[to] > best_[to].cost)
        continue;
      const NodeIndex node = corridor_.nodes[to];
      if (goal_.dataplane == Dataplane::srv6) {
        if (const AdvertisedSid* sid = graph_[node].end_sid(std::nullopt))
          offer(best_[to], so_far, {{node, nullptr, sid}}, segments_.to_sid(from, to, *sid));
        continue;
      }
      for (const SpfDestination& sid : graph_[node].node_sids) {
        const Cost cost = segments_.to_label(from, to, sid);
        offer(best_[to], so_far, {{.node = node, .index = *sid.index}}, cost);
        if (cost == least[to]) break;
      }
    }
  }

  // An adjacency label means something only on its own node. An End.X SID is routed there.
  void try_adjacency_sids(size_t from, const Encoding& so_far) {
    const std::vector<Cost>& least = segments_.bounds(from);
    for (size_t tail = 0; tail < least.size(); ++tail) {
      if (least[tail] == unreachable || (goal_.dataplane == Dataplane::mpls && tail != from))
        continue;
      for (const Edge* edge : graph_.out_of(corridor_.nodes[tail])) {
        const auto head = corridor_.find(edge->to);
        if (!head || so_far.cost + least[tail] >= best_[*head].cost) continue;
        const Cost cost = costs_.of(*edge);
        if (cost == unreachable || so_far.cost + least[tail] + cost > best_[*head].cost) continue;
        const AdvertisedSid* sid = graph_.sid_of(*edge, goal_.dataplane, goal_.family, {}, true);
        if (sid == nullptr) continue;
        const Cost to_tail = tail == from ? 0 : segments_.to_sid(from, tail, *sid);
        if (to_tail != unreachable)
          offer_adjacency(*head, so_far, {edge->from, edge, sid}, to_tail + cost);
      }
    }
  }

  void offer_adjacency(size_t head, const Encoding& so_far, const Hop& hop, Cost cost) {
    const auto is_here = [&](const End& end) { return end.node == hop.end() && !end.is_border; };
    if (!goal_.decapsulates || has_usd(*hop.sid) || std::ranges::none_of(goal_.ends, is_here)) {
      offer(best_[head], so_far, {hop}, cost);
    } else if (const AdvertisedSid* sid = graph_[hop.end()].end_sid(std::nullopt)) {
      offer(best_[head], so_far, {hop, {hop.end(), nullptr, sid}}, cost);
    }
  }

  // Of equal lists, that with the fewest adjacency SIDs uses ECMP and survives most failures. So
  // does one that ends with the goal's own segment.
  void offer(Encoding& best, const Encoding& so_far, std::initializer_list<Hop> hops,
             Cost cost) const {
    const auto rank = [](const Encoding& encoding) {
      const auto is_link = [](const Hop& hop) { return hop.edge != nullptr; };
      return std::tuple(encoding.cost, encoding.hops.size(),
                        std::ranges::count_if(encoding.hops, is_link),
                        std::ranges::none_of(encoding.hops, &Hop::is_last));
    };
    if (cost == unreachable) return;
    const std::pair size(so_far.cost + cost, so_far.hops.size() + hops.size());
    if (size > std::pair(best.cost, best.hops.size()) || size.second > goal_.max_sids) return;
    Encoding longer{so_far.hops, so_far.cost + cost};
    longer.hops.insert(longer.hops.end(), hops);
    if (rank(longer) < rank(best)) best = std::move(longer);
  }

  const Graph& graph_;
  const Tree& tree_;
  const Costs& costs_;
  const Goal& goal_;
  const Corridor& corridor_;
  SegmentCosts segments_;
  std::optional<LspTrace> last_;
  std::vector<Encoding> best_;
  Encoding finished_{.cost = unreachable};
};

}  // namespace

Cost least_cost(const Tree& tree, std::span<const End> ends) {
  Cost least = unreachable;
  for (const End& end : ends) {
    if (tree.distances[end.node] != unreachable)
      least = std::min(least, tree.distances[end.node] + end.beyond);
  }
  return least;
}

Family family_for(Dataplane dataplane, Family of_address, const Graph& graph) {
  if (dataplane == Dataplane::srv6) return Family::ipv6;
  const Family other = of_address == Family::ipv4 ? Family::ipv6 : Family::ipv4;
  return graph.has_prefix_sids(other) && !graph.has_prefix_sids(of_address) ? other : of_address;
}

// A list that costs no more than the corridor allows is the best anywhere, since a cheaper one
// would lie inside it too. Otherwise the corridor widens.
std::optional<Encoding> search(Forest& forest, const Tree& tree, const Goal& goal,
                               Footprint& footprint) {
  const Costs costs = forest.costs(tree);
  const Cost optimum = least_cost(tree, goal.ends);
  const Cost most_slack = goal.max_cost - optimum;
  std::optional<Encoding> narrower;
  for (Cost slack = 0;;) {
    const Corridor corridor = corridor_to(goal.ends, slack, forest.graph(), tree, costs);
    std::ranges::copy(corridor.nodes, std::back_inserter(footprint.nodes));
    auto found = Rounds(forest, tree, costs, goal, corridor, footprint).run(optimum);
    footprint.deduplicate();
    if (found && found->cost > goal.max_cost) found.reset();
    if (footprint.cut_short)
      return narrower && (!found || narrower->cost < found->cost) ? narrower : found;
    const Cost needed = found ? found->cost - optimum : most_slack;
    if (corridor.next_slack > needed || corridor.next_slack == unreachable) return found;
    slack = found ? needed : std::min(needed, std::max(2 * slack, corridor.next_slack));
    narrower = std::move(found);
  }
}

policy::SegmentList segments_of(const Graph& graph, std::span<const Hop> hops) {
  policy::SegmentList list;
  NodeIndex reader = *graph.self();
  for (const Hop& hop : hops) {
    if (hop.sid == nullptr) {
      list.segments.push_back(policy::Segment::of(*graph[reader].label_of(hop.index)));
    } else {
      list.segments.emplace_back(policy::Segment::of(hop.sid->sid)).info = hop.sid->info;
    }
    reader = hop.end();
  }
  return list;
}

}  // namespace srhead::topology

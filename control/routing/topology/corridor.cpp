#include "control/routing/topology/corridor.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace srhead::topology {
namespace {

constexpr size_t distances_per_trace = 50;  // roughly as much work

}  // namespace

Corridor corridor_to(std::span<const End> ends, Cost slack, const Graph& graph, const Tree& tree,
                     const Costs& costs) {
  const std::vector<Cost>& distances = tree.distances;
  std::set<NodeIndex> inside;
  std::set<std::pair<Cost, NodeIndex>> queue;
  Corridor corridor;
  const auto consider = [&](NodeIndex node, Cost repair_path) {
    if (repair_path <= slack) {
      queue.emplace(repair_path, node);
    } else {
      corridor.next_slack = std::min(corridor.next_slack, repair_path);
    }
  };
  const Cost optimum = least_cost(tree, ends);
  for (const End& end : ends) {
    if (distances[end.node] != unreachable)
      consider(end.node, distances[end.node] + end.beyond - optimum);
  }
  while (!queue.empty()) {
    const auto [repair_path, node] = queue.extract(queue.begin()).value();
    if (!inside.insert(node).second) continue;
    for (const Edge& edge : graph.into(node)) {
      if (distances[edge.from] == unreachable || inside.contains(edge.from)) continue;
      const Cost cost = costs.of(edge);
      if (cost != unreachable)
        consider(edge.from, repair_path + distances[edge.from] + cost - distances[node]);
    }
  }
  corridor.nodes.assign(inside.begin(), inside.end());
  return corridor;
}

SegmentCosts::SegmentCosts(Forest& forest, const Tree& tree, const Costs& costs, const Goal& goal,
                           const Corridor& corridor, Footprint& footprint)
    : forest_(forest),
      graph_(forest.graph()),
      tree_(tree),
      costs_(costs),
      goal_(goal),
      corridor_(corridor),
      footprint_(footprint),
      spreads_(corridor.nodes.size()) {
  // A path may cross routers that have only LDP, but not straight from this one.
  has_ldp_neighbor_ =
      graph_.has_mappings() && std::ranges::any_of(graph_.out_of(tree.root), [&](const Edge* edge) {
        return graph_[edge->to].node.srgb.empty() && corridor.find(edge->to);
      });
  ends_.reserve(corridor.nodes.size());
  for (const NodeIndex node : corridor.nodes) ends_.push_back({node});
}

bool SegmentCosts::may_start_at(size_t from) {
  if (spreads_[from]) return true;
  const bool affordable = distances_ <= goal_.most_distances;
  if (affordable) distances_ += graph_.vertices().size();
  footprint_.cut_short |= !affordable;
  return affordable;
}

const std::vector<Cost>& SegmentCosts::bounds(size_t from) {
  const Spread& known = spread(from);
  return graph_.flat() && known.area ? known.worst : known.bounds;
}

const SegmentCosts::Spread& SegmentCosts::spread(size_t from) {
  if (spreads_[from]) return *spreads_[from];
  Spread& result = spreads_[from].emplace();
  const NodeIndex root = corridor_.nodes[from];
  if (!graph_.is_border(root, goal_.family)) {
    for (const Membership& member : graph_.areas_of(root)) {
      if (graph_.carries(member.area, goal_.family)) result.area = member.area;
    }
  }
  if (result.area) {
    follow_tree(*footprint_.trees.emplace_back(forest_.tree(root, spf_of(*result.area, graph_))),
                result);
    if (graph_.flat()) return result;
  }
  for (const NodeIndex node : corridor_.nodes) {
    const Cost distance = tree_.distances[node];
    result.bounds.push_back(distance - std::min(distance, tree_.distances[root]));
  }
  return result;
}

// A branch that leaves the corridor counts as broken.
void SegmentCosts::follow_tree(const Tree& igp, Spread& spread) const {
  const Costs igp_costs = forest_.costs(igp);
  std::vector<size_t> order(corridor_.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t at) { return igp.distances[corridor_.nodes[at]]; });

  std::vector<Cost>& worst = spread.worst;
  worst.assign(order.size(), 0);
  spread.passes_border.assign(order.size(), false);
  const bool flat = graph_.flat();
  for (const size_t at : order) {
    if (igp.distances[corridor_.nodes[at]] == unreachable) worst[at] = unreachable;
    for (const Edge& edge : graph_.into(corridor_.nodes[at])) {
      if ((flat && worst[at] == unreachable) || !igp_costs.is_tight(edge, igp.distances)) continue;
      const auto before = corridor_.find(edge.from);
      const Cost cost = costs_.of(edge);
      const bool broken = !before || worst[*before] == unreachable || cost == unreachable;
      worst[at] = broken ? unreachable : std::max(worst[at], worst[*before] + cost);
      if (!flat &&
          (!before || spread.passes_border[*before] || graph_.is_border(edge.from, goal_.family)))
        spread.passes_border[at] = true;
    }
  }
}

// True if in the tree's area only that node advertises the prefix, and no router on the way has
// another area to choose.
bool SegmentCosts::tree_tells(const Spread& spread, size_t from, size_t to,
                              const Prefix& prefix) const {
  if (!spread.area) return false;
  bool in_area = false;
  bool elsewhere = false;
  for (const Owner& owner : graph_.owners(prefix)) {
    if (owner.area != spread.area && owner.area != every_area) {
      elsewhere = true;
    } else if (owner.node == corridor_.nodes[to] && owner.originates &&
               owner.advertisement->locator_algorithm <= strict_shortest_path) {
      in_area = true;
      elsewhere |= owner.area != spread.area;
    } else {
      return false;
    }
  }
  if (!in_area || (elsewhere && spread.passes_border[to])) return false;
  // The node may be in another part of the level, and its locator be covered by a summary.
  return graph_.hears(corridor_.nodes[from], corridor_.nodes[to], *spread.area);
}

void SegmentCosts::note(const Prefix& prefix) {
  if (noted_.insert(prefix).second) footprint_.prefixes.push_back(prefix);
}

Cost SegmentCosts::traced(size_t from, size_t to, const SpfDestination& destination) {
  distances_ += distances_per_trace;
  LspTrace& trace =
      traces_
          .try_emplace({to, destination.prefix, destination.index}, forest_, destination,
                       footprint_, &costs_, std::span(ends_).subspan(to, 1))
          .first->second;
  return trace.from(corridor_.nodes[from]).worst;
}

Cost SegmentCosts::to_label(size_t from, size_t to, const SpfDestination& node_sid) {
  if (!graph_[corridor_.nodes[from]].label_of(*node_sid.index)) return unreachable;
  note(node_sid.prefix);
  const Spread& known = spread(from);
  if (has_ldp_neighbor_ || !graph_.all_switch(node_sid) ||
      !tree_tells(known, from, to, node_sid.prefix))
    return traced(from, to, node_sid);
  // The prefix may be advertised here without the SID that it has in another area.
  const bool has_sid =
      graph_.flat() || graph_.meaning(*node_sid.index, corridor_.nodes[from]) != nullptr;
  return has_sid ? known.worst[to] : unreachable;
}

// The static topology may leave its locators to other routes.
Cost SegmentCosts::to_sid(size_t from, size_t to, const AdvertisedSid& sid) {
  const NodeIndex node = corridor_.nodes[to];
  const Prefix address = Prefix::host(std::get<IpAddress>(sid.sid));
  note(address);
  const auto locator = graph_.longest_match(address);
  const Spread& known = spread(from);
  if (locator && tree_tells(known, from, to, *locator)) return known.worst[to];
  if (locator && graph_.originates(node, *locator)) return traced(from, to, {*locator});
  return known.area == every_area ? known.worst[to] : unreachable;
}

}  // namespace srhead::topology

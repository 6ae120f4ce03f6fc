#include "control/routing/topology/trace.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::topology {
namespace {

LspTrace::Outcome lost(std::string why) { return {.why_not = std::move(why)}; }

void add_end(std::vector<End>& ends, const End& end) {
  const auto known = std::ranges::find(ends, end.node, &End::node);
  if (known == ends.end()) return ends.push_back(end);
  known->beyond = std::min(known->beyond, end.beyond);
}

}  // namespace

LspTrace::LspTrace(Forest& forest, const SpfDestination& destination, Footprint& footprint,
                   const Costs* costs, std::span<const End> ends)
    : forest_(forest),
      graph_(forest.graph()),
      destination_(destination),
      footprint_(footprint),
      costs_(costs),
      ends_(ends),
      longest_(graph_.longest_match(destination.prefix)) {
  footprint.prefixes.push_back(destination.prefix);
}

// Any other node is in one area, and so agrees with the node that sent it the packet.
bool LspTrace::decides(NodeIndex node) const {
  if (graph_.is_border(node, destination_.prefix.family())) return true;
  return longest_ && std::ranges::count(graph_.owners(*longest_), node, &Owner::node) > 0;
}

void LspTrace::adopt(NodeIndex node, const IgpRoute& route) {
  std::vector<Stop*> reached;
  for (const Edge* edge : route.edges) {
    if (edge->from != node && decides(edge->from)) continue;
    Stop& stop = stops_[edge->from];
    if (stop.routed) continue;
    stop.next.push_back(edge);
    reached.push_back(&stop);
  }
  for (Stop* stop : reached) stop->routed = true;
}

const PrefixSid* LspTrace::popped_for(NodeIndex node) const {
  const bool is_origin = graph_.originates(node, destination_.prefix);
  for (const Owner& owner : graph_.owners(destination_.prefix)) {
    if (owner.node != node || owner.originates != is_origin) continue;
    const PrefixSid* sid = sid_for(*owner.advertisement, destination_.algorithm);
    if (sid != nullptr && (sid->php || sid->explicit_null)) return sid;
  }
  return nullptr;
}

bool LspTrace::knows_sid(NodeIndex node) const {
  const SpfDestination* meant = graph_.meaning(*destination_.index, node);
  return meant != nullptr && *meant == destination_;
}

// RFC 8660 sections 2.6 and 2.10.1. Other routers may reach a neighbour without an SRGB by LDP; we
// cannot.
bool LspTrace::can_send(const Edge& edge) const {
  if (!destination_.index || (graph_.switches(edge.to, destination_) && knows_sid(edge.to)))
    return true;
  if (graph_.originates(edge.to, destination_.prefix) && popped_for(edge.to) != nullptr)
    return true;
  return edge.from != graph_.self() && graph_[edge.to].node.srgb.empty() &&
         (graph_.has_mappings() || edge.area == every_area);
}

std::string LspTrace::why_no_label(NodeIndex node) const {
  const Vertex& vertex = graph_[node];
  if (!vertex.label_of(*destination_.index))
    return fmt::format("index {} is outside the SRGB of {}", *destination_.index, vertex);
  if (!vertex.runs(destination_.algorithm))
    return fmt::format("{} does not take part in algorithm {}", vertex, destination_.algorithm);
  if (!knows_sid(node)) {
    return fmt::format("{} does not take index {} for {}", vertex, *destination_.index,
                       destination_.prefix);
  }
  return fmt::format("{} switches no labels for the family of {}", vertex, destination_.prefix);
}

// A summary takes the packet to a border router, which drops it unless it knows the way on.
LspTrace::Outcome LspTrace::end_at(NodeIndex node, const Prefix& prefix) const {
  if (prefix != longest_ && !graph_.origins(*longest_).empty())
    return lost(fmt::format("{} has no route to {}", graph_[node], *longest_));
  if (ends_.empty()) return {0, node};
  const auto end = std::ranges::find(ends_, node, &End::node);
  return end == ends_.end() ? lost("it ends at another node") : Outcome{end->beyond, node};
}

// Finds the node's next hops, or else how the packet ends there.
std::optional<LspTrace::Outcome> LspTrace::enter(NodeIndex node, Stop& stop) {
  if (!longest_) return lost(fmt::format("no node advertises {}", destination_.prefix));
  if (graph_.originates(node, *longest_)) return end_at(node, *longest_);
  if (destination_.index && !graph_[node].node.srgb.empty() && !knows_sid(node))
    return lost(why_no_label(node));
  if (!stop.routed) {
    const IgpRoute route = route_at(node, destination_, forest_, footprint_);
    if (route.is_local) return end_at(node, route.prefix);
    if (route.edges.empty()) return lost(route.why_not);
    adopt(node, route);
  }
  const NodeIndex neighbor = stop.next.front()->to;
  std::erase_if(stop.next, [&](const Edge* edge) { return !can_send(*edge); });
  if (stop.next.empty()) return lost(why_no_label(neighbor));
  return std::nullopt;
}

LspTrace::Outcome LspTrace::extended(const Edge& edge, const Stop& head) const {
  if (!head.outcome)
    return lost(fmt::format("the routes to {} loop at {}", destination_.prefix, graph_[edge.to]));
  if (head.outcome->worst == unreachable) return *head.outcome;
  // The label under it would be read by the wrong router. We keep the label instead.
  if (destination_.index && edge.from != graph_.self() && popped_for(edge.to) != nullptr &&
      !graph_.originates(edge.to, destination_.prefix)) {
    return lost(fmt::format("{} asks for the label of {} to be popped, but only passes it on",
                            graph_[edge.to], destination_.prefix));
  }
  const Cost cost = costs_ != nullptr ? costs_->of(edge) : edge.igp_metric;
  if (cost == unreachable) return lost("it breaks a constraint");
  return {head.outcome->worst + cost, head.outcome->end};
}

LspTrace::Outcome LspTrace::dearest_branch(const Stop& stop) {
  Outcome dearest{0};
  for (const Edge* edge : stop.next) {
    edges_.push_back(edge);
    Outcome branch = extended(*edge, stops_[edge->to]);
    if (branch.worst > dearest.worst) dearest = std::move(branch);
  }
  return dearest;
}

// Depth first, with a stack of its own since a path may be very long.
const LspTrace::Outcome& LspTrace::from(NodeIndex node) {
  std::vector<std::pair<NodeIndex, bool>> stack{{node, false}};
  while (!stack.empty()) {
    const auto [at, returning] = stack.back();
    stack.pop_back();
    Stop& stop = stops_[at];
    if (returning) {
      stop.outcome = dearest_branch(stop);
    } else if (!stop.outcome && !stop.open) {
      stop.open = true;
      stop.outcome = enter(at, stop);
      if (stop.outcome) continue;
      stack.emplace_back(at, true);
      for (const Edge* edge : stop.next) stack.emplace_back(edge->to, false);
    }
  }
  return *stops_[node].outcome;
}

LspTrace::Outcome LspTrace::over(const Edge& edge) {
  if (!can_send(edge)) return lost(why_no_label(edge.to));
  from(edge.to);
  return extended(edge, stops_[edge.to]);
}

std::vector<End> ends_of(const SpfDestination& destination, Forest& forest, Footprint& footprint) {
  const Graph& graph = forest.graph();
  footprint.prefixes.push_back(destination.prefix);
  const auto prefix = graph.longest_match(destination.prefix);
  if (!prefix) return {};
  const auto owners = graph.owners(*prefix);
  std::vector<End> origins;
  for (const Owner& owner : owners) {
    if (owner.originates) add_end(origins, {owner.node, owner.advertisement->metric});
  }
  if (std::ranges::all_of(owners, &Owner::originates)) return origins;
  const auto tree = footprint.trees.emplace_back(forest.tree(*graph.self()));
  const auto is_reachable = [&](const End& end) {
    return end.node != tree->root && tree->distances[end.node] != unreachable;
  };
  if (std::ranges::any_of(origins, is_reachable)) return origins;

  std::vector<End> borders;
  for (const Owner& owner : owners) {
    if (!owner.originates && route_at(owner.node, destination, forest, footprint).is_local)
      add_end(borders, {owner.node, Cost{owner.to_asbr} + owner.advertisement->metric, true});
  }
  return borders.empty() ? origins : borders;
}

}  // namespace srhead::topology

#include "control/topology/objective.hpp"

#include <algorithm>

namespace srhead::topology {
namespace {

bool share_one(const auto& some, const auto& others) {
  return !others.empty() && std::ranges::find_first_of(some, others) != some.end();
}

}  // namespace

Costs::Costs(const Graph& graph, const Objective& objective, NodeIndex root)
    : graph_(graph), objective_(objective), root_(root), plain_(objective == Objective{}) {}

bool Costs::admits(const Node& node) const {
  if (objective_.needs_srgb && node.srgb.empty()) return false;
  if (objective_.flex_algorithm &&
      std::ranges::count(node.algorithms, *objective_.flex_algorithm) == 0) {
    return false;
  }
  return !share_one(node.router_ids, objective_.exclusions.nodes);
}

bool Costs::admits(const Link& link) const {
  const policy::Exclusions& exclusions = objective_.exclusions;
  return exclusions.affinities.admit(link.affinities) && !share_one(link.srlgs, exclusions.srlgs) &&
         !share_one(link.local_addresses, exclusions.links) &&
         !share_one(link.remote_addresses, exclusions.links);
}

// A link without a TE metric has its IGP metric. One without a delay cannot promise any.
Cost Costs::constrained(const Edge& edge) const {
  const Link& link = *edge.link;
  if (!admits(link) || !admits(graph_[edge.to].node)) return unreachable;
  switch (objective_.metric) {
    case policy::Metric::igp: return edge.igp_metric;
    case policy::Metric::te: return std::max(link.te_metric.value_or(edge.igp_metric), 1U);
    case policy::Metric::delay: return link.delay ? std::max(*link.delay, 1U) : unreachable;
  }
  return unreachable;
}

}  // namespace srhead::topology

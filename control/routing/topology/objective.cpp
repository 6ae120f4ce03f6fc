#include "control/routing/topology/objective.hpp"

#include <algorithm>

namespace srhead::topology {
namespace {

bool share_one(const auto& some, const auto& others) {
  return !others.empty() && std::ranges::find_first_of(some, others) != some.end();
}

Cost at_least_one(std::optional<uint32_t> metric) {
  return metric ? std::max(*metric, 1U) : unreachable;
}

bool admits_groups(const FlexAlgorithm& definition, std::span<const uint64_t> words) {
  bool wants_any = false;
  bool has_any = false;
  for (size_t at = 0; at <= definition.higher_affinities.size(); ++at) {
    policy::Affinities masks =
        at == 0 ? definition.affinities : definition.higher_affinities[at - 1];
    const uint64_t groups = at < words.size() ? words[at] : 0;
    wants_any |= masks.include_any != 0;
    has_any |= (std::exchange(masks.include_any, 0) & groups) != 0;
    if (!masks.admit(groups)) return false;
  }
  return has_any || !wants_any;
}

// RFC 9350 section 13.
Cost flex_cost(const Edge& edge, const FlexAlgorithm& definition) {
  const Link& link = *edge.link;
  const bool learned = edge.area != every_area;
  const FlexAttributes& flex = link.flex;
  const auto groups = learned ? std::span(flex.affinities) : std::span(&link.affinities, 1);
  if (!admits_groups(definition, groups) ||
      share_one(learned ? flex.srlgs : link.srlgs, definition.excluded_srlgs))
    return unreachable;
  switch (definition.metric) {
    case policy::Metric::igp: return edge.te_only ? unreachable : edge.igp_metric;
    case policy::Metric::te:
      return at_least_one(learned ? flex.te_metric : link.te_metric.value_or(edge.igp_metric));
    case policy::Metric::delay: return at_least_one(learned ? flex.min_delay : link.delay);
  }
  return unreachable;
}

}  // namespace

// A link to the same neighbour is another only if its address or interface ID shows that.
bool FailedLink::may_be(const Edge& edge) const {
  if (edge.from != from) return false;
  const Link& link = *edge.link;
  const auto is_shared = [&](const IpAddress& address) {
    return !address.is_link_local() && std::ranges::count(addresses, address) > 0;
  };
  if (std::ranges::any_of(link.local_addresses, is_shared)) return true;
  if (interface != 0 && link.local_interface != 0) return link.local_interface == interface;
  return edge.to == to && std::ranges::none_of(link.local_addresses, [&](const IpAddress& address) {
           return std::ranges::count(addresses, address.family(), &IpAddress::family) > 0;
         });
}

Costs::Costs(const Graph& graph, const Objective& objective, NodeIndex root)
    : graph_(graph), objective_(objective), root_(root), plain_(objective.is_plain()) {}

// A node without an SRGB whose prefix SID comes from a mapping server switches labels by LDP.
bool Costs::admits(const Vertex& vertex) const {
  if (objective_.needs_srgb && vertex.node.srgb.empty() &&
      (!graph_.has_mappings() || vertex.node_sids.empty()))
    return false;
  return !share_one(vertex.node.router_ids, objective_.exclusions.nodes);
}

bool Costs::admits(const Link& link) const {
  const policy::Exclusions& exclusions = objective_.exclusions;
  return exclusions.affinities.admit(link.affinities) && !share_one(link.srlgs, exclusions.srlgs) &&
         !share_one(link.local_addresses, exclusions.links) &&
         !share_one(link.remote_addresses, exclusions.links);
}

// A link without a TE metric has its IGP metric. One without a delay cannot promise any.
Cost Costs::constrained(const Edge& edge) const {
  if (objective_.flex) {
    return graph_[edge.to].runs(objective_.flex->algorithm) ? flex_cost(edge, *objective_.flex)
                                                            : unreachable;
  }
  const Link& link = *edge.link;
  if (objective_.family && !graph_.carries(edge.area, *objective_.family)) return unreachable;
  if (objective_.failed && objective_.failed->may_be(edge)) return unreachable;
  if (!admits(link) || !admits(graph_[edge.to])) return unreachable;
  switch (objective_.metric) {
    case policy::Metric::igp: return edge.te_only ? unreachable : edge.igp_metric;
    case policy::Metric::te: return at_least_one(link.te_metric.value_or(edge.igp_metric));
    case policy::Metric::delay: return at_least_one(link.delay);
  }
  return unreachable;
}

}  // namespace srhead::topology

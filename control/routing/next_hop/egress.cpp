#include "control/routing/next_hop/egress.hpp"

#include "control/routing/next_hop/compression.hpp"
#include "control/routing/topology/segments.hpp"

namespace srhead::routing {
namespace {

// Where the topology says that the SID leads from here.
topology::Place place_of(const Sid& sid, const topology::Graph& graph) {
  return graph.self() ? topology::follow(sid, {{*graph.self()}}, graph) : topology::Place{};
}

bool leads_here(const topology::Place& place, const topology::Graph& graph) {
  return place.edge == nullptr && std::ranges::count(place.nodes, graph.self()) > 0;
}

const StaticSid* own_transit_sid(const IpAddress& address, const Srv6Config& srv6) {
  const StaticSid* longest = nullptr;
  for (const StaticSid& sid : srv6.local_sids) {
    const Prefix prefix = prefix_of(sid);
    if (prefix.contains(address) &&
        (longest == nullptr || prefix.length() > prefix_of(*longest).length())) {
      longest = &sid;
    }
  }
  const bool transit = longest != nullptr && (longest->behavior == plan::Behavior::end ||
                                              longest->behavior == plan::Behavior::end_x);
  return transit ? longest : nullptr;
}

Egress mpls_egress(std::span<const policy::Segment> segments, const RoutingConfig& config,
                   const topology::Graph& graph) {
  for (size_t first = 0; first < segments.size(); ++first) {
    const Label label = segments[first].sid.label();
    const bool own = label == implicit_null ||
                     std::ranges::count(config.mpls.local_labels, label) > 0 ||
                     leads_here(place_of(label, graph), graph);
    if (!own) return {.first = first, .target = target_of(label)};
  }
  return {.first = segments.size()};
}

Egress srv6_egress(std::span<const policy::Segment> segments, const RoutingConfig& config,
                   const topology::Graph& graph) {
  if (config.srv6.local_sids.empty() && !graph.self())  // then no SID is ours
    return {.target = target_of(segments.front().sid.address())};
  Egress egress;
  while (egress.first < segments.size() && !egress.target) {
    const auto active = egress.container.value_or(segments[egress.first].sid.address());
    if (const StaticSid* own = own_transit_sid(active, config.srv6)) {
      const auto& structure = own->flavors.next_csid;
      egress.container = structure ? next_csid(active, *structure) : std::nullopt;
      if (!egress.container) ++egress.first;
      if (own->via) egress.target = {.sid = *own->via, .port = own->port, .unlabelled = true};
      continue;
    }
    const topology::Place place = place_of(active, graph);
    const bool own_link = place.edge != nullptr && place.edge->from == graph.self();
    if (!leads_here(place, graph)) egress.target = target_of(active);
    if (own_link || !egress.target) egress = {egress.first + 1, std::nullopt, egress.target};
  }
  return egress;
}

}  // namespace

Prefix prefix_of(const StaticSid& sid) {
  const auto& structure = sid.flavors.next_csid;
  return structure ? Prefix(sid.sid, bits_before_argument(*structure)) : Prefix::host(sid.sid);
}

Egress find_egress(std::span<const policy::Segment> segments, const RoutingConfig& config,
                   const topology::Graph& graph) {
  return segments.front().sid.dataplane() == Dataplane::mpls ? mpls_egress(segments, config, graph)
                                                             : srv6_egress(segments, config, graph);
}

}  // namespace srhead::routing

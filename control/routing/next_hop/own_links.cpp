#include "control/routing/next_hop/own_links.hpp"

#include "control/routing/topology/first_hops.hpp"

namespace srhead::routing {
namespace {

std::optional<NextHop> by_link_addresses(const topology::Link& link, const plan::LocalNode& node,
                                         bool prefer_ipv6) {
  std::optional<NextHop> best;
  for (size_t id = 0; id < node.ports.size(); ++id) {
    const plan::Port& port = node.ports[id];
    if (port.vrf != global_vrf) continue;
    const bool is_near_end =
        std::ranges::find_first_of(port.addresses, link.local_addresses, {},
                                   &InterfaceAddress::address) != port.addresses.end();
    for (const IpAddress& remote : link.remote_addresses) {
      const bool attached = remote.is_link_local() ? is_near_end : is_on_subnet(remote, port);
      if (attached && (!best || remote.is_ipv6() == prefer_ipv6))
        best = {static_cast<PortId>(id), remote};
    }
  }
  return best;
}

// It has no address but link-local ones, or those borrowed from a loopback.
bool is_unnumbered(const topology::Edge& edge, const topology::Graph& graph) {
  return std::ranges::all_of(edge.link->remote_addresses, [&](const IpAddress& address) {
    return address.is_link_local() ||
           std::ranges::count(graph[edge.to].node.router_ids, address) > 0;
  });
}

// Only then can a route to the far router be taken to run over this link, or one beside it.
bool is_only_shortest_path(const topology::Edge& edge, bool exactly, topology::Forest& forest) {
  const auto used = topology::edges_between(forest, edge.from, edge.to, edge.area);
  const auto is_parallel = [&](const topology::Edge* other) {
    return other->from == edge.from && other->to == edge.to;
  };
  return std::ranges::count(used, &edge) > 0 && std::ranges::all_of(used, is_parallel) &&
         (!exactly || used.size() == 1);
}

// Those of the longest static or kernel route that names its neighbours, and is no default.
std::vector<NextHop> gateways_to(const IpAddress& address, const ResolutionInputs& network) {
  std::vector<NextHop> gateways;
  for (const auto* entry : network.rib.covering(global_vrf, address)) {
    for (const Route& route : entry->second.routes) {
      if (route.paths() == nullptr || route.source == RouteSource::bgp) continue;
      for (const RoutePath& path : *route.paths()) {
        const RecursiveNextHop& next_hop = network.next_hops[path.next_hop].next_hop;
        if (next_hop.port && entry->first.prefix.length() > 0)
          gateways.push_back({*next_hop.port, next_hop.address});
      }
      if (!gateways.empty()) return gateways;
    }
  }
  return gateways;
}

// Whether the topology shows that the gateway is another router.
bool is_another_neighbor(const NextHop& gateway, const topology::Edge& edge,
                         const ResolutionInputs& network) {
  return std::ranges::any_of(network.forest.graph().out_of(edge.from), [&](const auto* other) {
    return other->to != edge.to && by_link_addresses(*other->link, network.config.node,
                                                     gateway.address.is_ipv6()) == gateway;
  });
}

}  // namespace

std::vector<NextHop> next_hops_over(const topology::Edge& edge, bool exactly, bool prefer_ipv6,
                                    const ResolutionInputs& network, std::vector<Lookup>& lookups) {
  if (const auto numbered = by_link_addresses(*edge.link, network.config.node, prefer_ipv6))
    return {*numbered};
  // Interface IDs mean something only to the IGP, so the routes to the far router must tell.
  const topology::Graph& graph = network.forest.graph();
  if (!is_unnumbered(edge, graph) || !is_only_shortest_path(edge, exactly, network.forest))
    return {};
  std::vector<IpAddress> far_addresses = graph[edge.to].node.router_ids;
  for (const Prefix& locator : graph[edge.to].locators) far_addresses.push_back(locator.address());
  std::ranges::stable_partition(
      far_addresses, [&](const IpAddress& address) { return address.is_ipv6() == prefer_ipv6; });
  for (const IpAddress& address : far_addresses) {
    lookups.emplace_back(global_vrf, address);
    std::vector<NextHop> gateways = gateways_to(address, network);
    std::erase_if(gateways,
                  [&](const NextHop& hop) { return is_another_neighbor(hop, edge, network); });
    if (exactly ? gateways.size() == 1 : !gateways.empty()) return gateways;
  }
  return {};
}

}  // namespace srhead::routing

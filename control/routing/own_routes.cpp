// Which prefixes this router reaches without BGP, and so may announce as its own.

#include <algorithm>

#include "control/routing/parts.hpp"

namespace srhead::routing {
namespace {

// If only a peer's route to the same prefix leads to the next hop, announcing ours would make the
// peer withdraw that route, and then we would withdraw ours, without end.
bool leans_on_a_peer(const Rib& rib, const RouteKey& key, const RecursiveNextHop& next_hop) {
  if (next_hop.port || next_hop.vrf != key.vrf || !key.prefix.contains(next_hop.address))
    return false;
  const auto& [longest, entry] = *rib.covering(key.vrf, next_hop.address).front();
  return longest == key && entry.routes.back().source == RouteSource::bgp;
}

}  // namespace

std::optional<bool> Router::own_route_works(const RouteKey& key) const {
  std::optional<bool> works;
  for (uint16_t index = 0; const plan::Port& port : config().node.ports) {
    const PortId id{index++};
    if (port.vrf != key.vrf) continue;
    if (std::ranges::count(port.addresses, key.prefix, &InterfaceAddress::subnet) == 0) continue;
    if (parts_->links.is_up(id)) return true;
    works = false;
  }
  const auto* entry = parts_->rib.entries().find(key);
  if (entry == nullptr) return works;
  const auto path_works = [&](const RoutePath& path) {
    return cost(path.next_hop) &&
           !leans_on_a_peer(parts_->rib, key, parts_->next_hops[path.next_hop].next_hop);
  };
  for (const Route& route : entry->second.routes) {
    if (route.source != RouteSource::configuration && route.source != RouteSource::kernel) continue;
    // A discard route is there to hold an aggregate up (RFC 4632 section 5.1).
    if (route.paths() == nullptr || std::ranges::any_of(*route.paths(), path_works)) return true;
    works = false;
  }
  return works;
}

}  // namespace srhead::routing

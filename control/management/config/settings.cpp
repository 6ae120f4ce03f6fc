#include "control/management/config/settings.hpp"

#include <set>

namespace srhead::config {

std::vector<bgp::Network> networks_of(const Settings& settings) {
  std::vector<bgp::Network> networks = settings.own_routes.listed;
  std::set<std::pair<VrfId, Prefix>> seen;
  for (const bgp::Network& network : networks) seen.emplace(network.vrf, network.prefix);

  const auto add = [&](VrfId vrf, const Prefix& prefix) {
    if (vrf == global_vrf || prefix.address().is_link_local()) return;
    const OwnRoutes::OfVrf& options = settings.own_routes.vrfs.at(raw(vrf) - 1);
    if (options.announce && seen.emplace(vrf, prefix).second) {
      networks.push_back({.prefix = prefix, .vrf = vrf, .colors = options.colors});
    }
  };
  for (const plan::Port& port : settings.routing.node.ports) {
    for (const InterfaceAddress& address : port.addresses) add(port.vrf, address.subnet());
  }
  for (const routing::StaticRoute& route : settings.routing.routes) add(route.vrf, route.prefix);
  return networks;
}

}  // namespace srhead::config

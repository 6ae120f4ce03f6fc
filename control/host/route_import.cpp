#include "control/host/route_import.hpp"

#include <algorithm>
#include <utility>

namespace srhead::host {

void RouteImport::update(std::vector<KernelRoute> table) {
  auto best = best_of(std::move(table));
  for (auto& [prefix, imported] : imported_) {
    if (!best.contains(prefix)) replace(imported, {prefix});
  }
  std::erase_if(imported_, [](const auto& entry) { return entry.second.paths.empty(); });
  for (auto& [prefix, route] : best) {
    if (Imported& imported = imported_[prefix]; imported.route != route) {
      replace(imported, std::move(route));
    }
  }
}

std::map<Prefix, KernelRoute> RouteImport::best_of(std::vector<KernelRoute> table) const {
  std::map<Prefix, KernelRoute> best;
  for (KernelRoute& route : table) {
    std::erase_if(route.gateways, [this](const Gateway& via) { return !port_of_(via.interface); });
    if (route.gateways.empty()) continue;
    std::ranges::sort(route.gateways);
    KernelRoute& chosen = best[route.prefix];
    if (chosen.gateways.empty() || route.metric < chosen.metric) chosen = std::move(route);
  }
  return best;
}

void RouteImport::replace(Imported& imported, KernelRoute route) {
  const auto former = std::exchange(imported.paths, {});
  for (const Gateway& gateway : route.gateways) {
    const routing::Via via{
        .next_hop = gateway.address, .vrf = vrf_, .port = port_of_(gateway.interface)};
    imported.paths.push_back({.via = sink_.acquire(via), .metric = route.metric});
  }
  sink_.set_route(vrf_, route.prefix, routing::RouteSource::kernel, imported.paths);
  for (const routing::RoutePath& path : former) sink_.release(path.via);
  imported.route = std::move(route);
}

}  // namespace srhead::host

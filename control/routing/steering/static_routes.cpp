#include "control/routing/steering/static_routes.hpp"

namespace srhead::routing {

void StaticRoutes::install(const StaticRoute& route, RouteSource source) {
  const bool vpn = route.vrf != global_vrf && (route.label || !route.colors.empty());
  RecursiveNextHop next_hop{.vrf = vpn ? global_vrf : route.vrf,
                            .port = route.port,
                            .colors = route.colors,
                            .vpn = vpn,
                            .implicit_null = route.label == implicit_null};
  std::optional<Sid> service;
  if (route.label && !next_hop.implicit_null) {
    next_hop.service = Dataplane::mpls;
    next_hop.global_label = !vpn && config_.mpls.srgb.contains(*route.label);
    service = *route.label;
  }
  RoutePaths paths;
  for (const IpAddress& address : route.via) {
    next_hop.address = address;
    paths.push_back({steering_.acquire(next_hop), service, route.metric});
  }
  rib_.set({route.vrf, route.prefix}, Route{source, paths});
  for (const RoutePath& path : paths) next_hops_.release(path.next_hop);
}

RouteEdit StaticRoutes::apply(const RouteEdit& edit) {
  RouteEdit undo{edit.key};
  if (auto old = routes_.extract(edit.key)) undo.route = std::move(old.mapped());
  if (edit.route) {
    install(*edit.route, RouteSource::configuration);
    routes_.emplace(edit.key, *edit.route);
  } else {
    rib_.remove(edit.key, RouteSource::configuration);
  }
  return undo;
}

void StaticRoutes::replace_all(const std::vector<StaticRoute>& routes) {
  auto leftover = std::exchange(routes_, {});
  for (const StaticRoute& route : routes) {
    const RouteKey key{route.vrf, route.prefix};
    leftover.erase(key);
    apply({key, route});
  }
  for (const auto& [key, route] : leftover) rib_.remove(key, RouteSource::configuration);
}

void StaticRoutes::replace_arrays(const std::vector<ForwardingArray>& before,
                                  const std::vector<ForwardingArray>& after) {
  for (const ForwardingArray& array : before) {
    rib_.remove({global_vrf, Prefix::host(array.endpoint)}, RouteSource::forwarding_array);
  }
  for (const ForwardingArray& array : after) {
    install({.prefix = Prefix::host(array.endpoint), .via = {array.endpoint}},
            RouteSource::forwarding_array);
  }
}

}  // namespace srhead::routing

#pragma once

#include "control/routing/edit.hpp"
#include "control/routing/steering/steering.hpp"

namespace srhead::routing {

// Puts the configured routes, and those to the endpoints of forwarding arrays, into the RIB.
class StaticRoutes {
 public:
  StaticRoutes(const RoutingConfig& config, Rib& rib, NextHopTable& next_hops, Steering& steering)
      : config_(config), rib_(rib), next_hops_(next_hops), steering_(steering) {}

  // Returns the edit that undoes this one.
  RouteEdit apply(const RouteEdit& edit);
  void replace_all(const std::vector<StaticRoute>& routes);
  void replace_arrays(const std::vector<ForwardingArray>& before,
                      const std::vector<ForwardingArray>& after);

  size_t size() const { return routes_.size(); }
  bool contains(const RouteKey& key) const { return routes_.contains(key); }

 private:
  void install(const StaticRoute& route, RouteSource source);

  const RoutingConfig& config_;
  Rib& rib_;
  NextHopTable& next_hops_;
  Steering& steering_;
  std::map<RouteKey, StaticRoute> routes_;
};

}  // namespace srhead::routing

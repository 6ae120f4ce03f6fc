#pragma once

#include "control/routing/local_entries.hpp"
#include "control/routing/router.hpp"
#include "control/routing/rules.hpp"
#include "control/routing/static_routes.hpp"

namespace srhead::routing {

// How a Router is put together. Each part uses only those above it, except that the RIB tells the
// underlay of its changes.
struct Router::Parts {
  explicit Parts(plan::Node node) : config{.node = std::move(node)} { links.install_all_subnets(); }

  Network network() const { return {config, rib, vias, links}; }

  Config config;  // but for the routes, rules and policies, which their parts keep
  Journal journal;
  ViaTable vias;
  Rib rib{vias, [this](const RouteKey& key) { underlay.route_changed(key); }};
  LabelTable labels;
  Links links{config, rib, journal};
  Underlay underlay{network()};
  LocalEntries local_entries{config, rib, labels, underlay, journal};
  policy::Table policies;
  ListResolver lists{config, underlay};
  GroupBuilder groups{policies, lists, underlay};
  PolicyInstaller installer{config, policies, groups, underlay, rib, labels, journal};
  Steering steering{config, policies, groups, installer, vias, underlay, journal};
  StaticRoutes static_routes{rib, vias, steering};
  Rules rules{installer, journal};
};

}  // namespace srhead::routing

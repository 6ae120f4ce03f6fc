#pragma once

#include "control/management/config/logging.hpp"
#include "control/management/config/problems.hpp"
#include "control/management/config/reload.hpp"
#include "control/protocols/bfd/config.hpp"
#include "control/protocols/bgp/config.hpp"
#include "control/protocols/kernel/options.hpp"
#include "control/routing/config.hpp"
#include "fastpath/ports/options.hpp"

namespace srhead::config {

struct MetricsOptions {
  std::optional<bgp::SocketAddress> listen;
  bool policies = true;  // series for each policy
  bool segment_lists = true;

  bool operator==(const MetricsOptions&) const = default;
};

// What decides BgpConfig::networks.
struct OwnRoutes {
  struct OfVrf {
    bool announce = true;
    std::vector<routing::RouteColor> colors;

    bool operator==(const OfVrf&) const = default;
  };

  std::vector<bgp::Network> listed;
  std::vector<OfVrf> vrfs;

  bool operator==(const OwnRoutes&) const = default;
};

// Each part's own configuration, checked against all the others.
struct Settings {
  routing::RoutingConfig routing;
  bgp::BgpConfig bgp;
  fastpath::EngineOptions dataplane;
  kernel::HostOptions host;
  bfd::BfdConfig liveness;
  LogOptions log;
  MetricsOptions metrics;
  OwnRoutes own_routes;
  ReloadRules on_reload;
  Problems warnings;  // about keys that are accepted, and have no effect

  bool operator==(const Settings&) const = default;
};

// The listed networks, and the subnets and static routes of each VRF that announces them.
std::vector<bgp::Network> networks_of(const Settings& settings);

}  // namespace srhead::config

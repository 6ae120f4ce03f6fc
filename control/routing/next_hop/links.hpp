#pragma once

#include <functional>
#include <map>
#include <set>

#include "control/routing/config.hpp"
#include "control/routing/rib/rib.hpp"

namespace srhead::routing {

// Ports and neighbours, and the routes that follow from them.
class Links {
 public:
  Links(const RoutingConfig& config, Rib& rib, Journal& journal)
      : config_(config), rib_(rib), journal_(journal) {}

  void install_all_subnets();

  void set_configured(const std::vector<StaticNeighbor>& neighbors);
  void set_learnt(const NextHop& next_hop, std::optional<MacAddress> mac);
  void set_up(PortId port, bool up);
  void set_alive(const NextHop& next_hop, bool alive);

  bool is_up(PortId port) const;
  std::optional<std::string> why_unusable(const NextHop& next_hop) const;
  bool is_configured(const NextHop& next_hop) const { return configured_.contains(next_hop); }
  std::optional<MacAddress> mac(const NextHop& next_hop) const;
  std::vector<NextHop> neighbors() const;

  struct Changes {
    std::vector<PortId> ports;
    std::vector<NextHop> neighbors;  // those that came or went; a new MAC moves no route
  };
  Changes reconcile();

 private:
  void install_subnets(PortId id);
  void install_host_route(const NextHop& next_hop);

  const RoutingConfig& config_;
  Rib& rib_;
  Journal& journal_;
  std::map<NextHop, MacAddress> configured_;
  std::map<NextHop, MacAddress> learnt_;
  std::set<NextHop> known_;  // as of the last reconcile()
  std::map<NextHop, Installed> host_routes_;
  std::set<PortId> down_;
  std::set<NextHop> dead_;
  std::vector<NextHop> new_verdicts_;
  std::set<PortId> dirty_ports_;
  std::set<NextHop> dirty_neighbors_;
};

bool is_on_subnet(const IpAddress& address, const plan::Port& port);

}  // namespace srhead::routing

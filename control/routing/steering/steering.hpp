#pragma once

#include "control/routing/steering/next_hop_planner.hpp"
#include "control/routing/steering/on_demand.hpp"

namespace srhead::routing {

// Keeps each next hop's slot and cost in step with what the planner decides.
class Steering {
 public:
  Steering(const NextHopPlanner& planner, const policy::PolicyTable& table, OnDemand& on_demand,
           NextHopTable& next_hops, Underlay& underlay, Journal& journal)
      : planner_(planner),
        table_(table),
        on_demand_(on_demand),
        next_hops_(next_hops),
        underlay_(underlay),
        journal_(journal) {}

  // Its cost is known at once. Release it through the next hop table.
  NextHopId acquire(const RecursiveNextHop& next_hop);

  // As in RouteSink.
  Recursion recursion(NextHopId id, const RouteKey& key);

  void mark(NextHopId id) { dirty_.push_back(id); }
  void mark_all();
  void policy_changed(const policy::PolicyKey& key);
  void topology_changed();
  void set_endpoints_of_rules(std::set<IpAddress> endpoints);  // of those that may steer a VRF

  void forget_unheld();

  struct Changes {
    std::vector<NextHopId> costs;
    std::vector<NextHopId> recursions;  // the others, whose recursion may have changed
  };
  Changes reconcile();

  PathReport report(const RoutePath& path) const;

 private:
  struct State {
    std::optional<plan::GroupId> own_group;  // unless the slot points at a policy's
    std::optional<plan::GroupId> linked;
    std::vector<policy::PolicyKey> followed;
    bool is_recursive = false;
    bool reads_topology = false;  // to know where a policy's lists end
  };

  bool update_cost(NextHopTable::Entry& entry,
                   const Decision& decision) const;  // true if it changed
  void follow(NextHopId id, State& state, const Decision& decision);
  void install(NextHopId id, State& state, const Decision& decision);
  void drop_own_group(State& state);
  void remove(NextHopId id);

  const NextHopPlanner& planner_;
  const policy::PolicyTable& table_;
  OnDemand& on_demand_;
  NextHopTable& next_hops_;
  Underlay& underlay_;
  Journal& journal_;
  std::map<NextHopId, State> states_;
  ReverseIndex<policy::PolicyKey, NextHopId> by_policy_;
  ReverseIndex<Color, NextHopId> by_color_;  // those that take any endpoint
  std::vector<NextHopId> dirty_;
  std::set<Color> dirty_colors_;
  std::set<IpAddress> endpoints_of_rules_;
};

}  // namespace srhead::routing

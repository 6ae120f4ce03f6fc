#pragma once

#include "control/routing/steering/on_demand.hpp"
#include "control/routing/steering/next_hop_planner.hpp"

namespace srhead::routing {

// Keeps each via's slot and cost in step with what the planner decides.
class Steering {
 public:
  Steering(const ViaPlanner& planner, const policy::Table& table, OnDemand& on_demand,
           ViaTable& vias, Underlay& underlay, Journal& journal)
      : planner_(planner),
        table_(table),
        on_demand_(on_demand),
        vias_(vias),
        underlay_(underlay),
        journal_(journal) {}

  // Its cost is known at once. Release it through the via table.
  ViaId acquire(const Via& via);

  // As in RouteSink.
  Recursion recursion(ViaId id, const RouteKey& key);

  void mark(ViaId id) { dirty_.push_back(id); }
  void mark_all();
  void policy_changed(const policy::PolicyKey& key);
  void topology_changed();
  void set_endpoints_of_rules(std::set<IpAddress> endpoints);  // of those that may steer a VRF

  void forget_unheld();

  struct Changes {
    std::vector<ViaId> costs;
    std::vector<ViaId> recursions;  // the others, whose recursion may have changed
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

  bool update_cost(ViaTable::Entry& entry, const Decision& decision) const;  // true if it changed
  void follow(ViaId id, State& state, const Decision& decision);
  void install(ViaId id, State& state, const Decision& decision);
  void drop_own_group(State& state);
  void remove(ViaId id);

  const ViaPlanner& planner_;
  const policy::Table& table_;
  OnDemand& on_demand_;
  ViaTable& vias_;
  Underlay& underlay_;
  Journal& journal_;
  std::map<ViaId, State> states_;
  ReverseIndex<policy::PolicyKey, ViaId> by_policy_;
  ReverseIndex<Color, ViaId> by_color_;  // those that take any endpoint
  std::vector<ViaId> dirty_;
  std::set<Color> dirty_colors_;
  std::set<IpAddress> endpoints_of_rules_;
};

}  // namespace srhead::routing

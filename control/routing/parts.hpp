#pragma once

#include "control/routing/router.hpp"
#include "control/routing/steering/link_backups.hpp"
#include "control/routing/steering/local_entries.hpp"
#include "control/routing/steering/rules.hpp"
#include "control/routing/steering/static_routes.hpp"
#include "control/routing/steering/topology_watch.hpp"

namespace srhead::routing {

// How a Router is put together. Each part uses only those above it, except that the RIB tells the
// underlay of its changes.
struct Router::Parts {
  explicit Parts(plan::LocalNode node) : config{.node = std::move(node)} {
    links.install_all_subnets();
  }

  // One pass, from the links up to the routes. pass.cpp has its stages.
  Pass reconcile(policy::Time now);
  bool dirty() const;

  void set_rules(std::vector<StaticRule> all);
  topology::Graph graph_of(const topology::Database& elements) const;

  RoutingConfig config;  // but for the routes, rules, policies and topology, which their parts keep
  Journal journal;
  NextHopTable next_hops;
  Rib rib{next_hops, [this](const RouteKey& key) { underlay.route_changed(key); }};
  LabelTable labels;
  Links links{config, rib, journal};
  topology::Database database;
  topology::Forest forest;
  topology::Planner planner{forest};
  Underlay underlay{{config, rib, next_hops, links, forest}};
  RepairPaths repair_paths{config};
  LocalEntries local_entries{config, repair_paths, rib, labels, underlay, journal};
  policy::PolicyTable policies;
  OnDemand on_demand{policies};
  Monitors monitors{config, journal};
  ListResolver lists{config, planner, underlay, repair_paths, monitors};
  GroupBuilder groups{policies, lists, underlay};
  TopologyWatch topology_watch{policies, planner, lists, groups, underlay};
  PolicyInstaller installer{config, policies, groups, monitors, underlay, rib, labels, journal};
  LinkBackups link_backups{config, policies, groups, installer, forest, underlay, repair_paths};
  NextHopPlanner next_hop_planner{config, policies, groups, installer, repair_paths, underlay};
  Steering steering{next_hop_planner, policies, on_demand, next_hops, underlay, journal};
  StaticRoutes static_routes{config, rib, next_hops, steering};
  Rules rules{config, policies, groups, installer, journal};

 private:
  // The stages of a pass, in their order.
  void take_over_leftovers();
  void update_topology();
  void update_links();
  uint8_t resolve_targets();
  void update_local_entries();
  void review_list_tails();
  void evaluate_policies(uint8_t priority, policy::Time now, Pass& pass);
  void mark_users_of_policies(const Pass& pass);
  void steer(Pass& pass);
  void write_entries();
  void finish(Pass& pass);

  void notify(const std::vector<Underlay::User>& users);

  bool tails_outdated_ = false;
  LabelRange srgb_in_graph_;
};

}  // namespace srhead::routing

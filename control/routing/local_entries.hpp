#pragma once

#include "control/policy/binding_sids.hpp"
#include "control/routing/label_table.hpp"
#include "control/routing/underlay.hpp"

namespace srhead::routing {

// The table entries for this router's own addresses, SIDs and labels, and for its label routes.
class LocalEntries {
 public:
  LocalEntries(const Config& config, Rib& rib, LabelTable& labels, Underlay& underlay,
               Journal& journal)
      : config_(config), rib_(rib), labels_(labels), underlay_(underlay), journal_(journal) {}

  // Follows the configuration.
  void rebuild();

  void mark(plan::SlotId slot) { dirty_.insert(slot); }
  void reconcile();

 private:
  struct Adjacency {
    Installed installed;
    std::vector<Target> targets;
  };

  void add_route(const RouteKey& key, RouteSource source, plan::RouteAction action);
  void add_addresses();
  void add_sids();
  LabelTable::Actions label_actions();
  plan::SlotId adjacency(std::vector<Target> targets);

  const Config& config_;
  Rib& rib_;
  LabelTable& labels_;
  Underlay& underlay_;
  Journal& journal_;
  std::vector<std::pair<RouteKey, RouteSource>> routes_;
  std::map<std::vector<Target>, plan::SlotId> slots_;  // of the adjacencies in use
  std::map<std::vector<Target>, plan::SlotId> spare_slots_;
  std::map<plan::SlotId, Adjacency> adjacencies_;
  std::set<plan::SlotId> dirty_;
};

// What those entries leave for binding SIDs.
policy::SidSpace sid_space_of(const Config& config);

}  // namespace srhead::routing

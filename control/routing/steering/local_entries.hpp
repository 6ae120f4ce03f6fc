#pragma once

#include "control/routing/next_hop/underlay.hpp"
#include "control/routing/policy/binding_sids.hpp"
#include "control/routing/protection/repair_paths.hpp"
#include "control/routing/rib/label_table.hpp"

namespace srhead::routing {

// The table entries for this router's own addresses, SIDs and labels, and for its label routes.
class LocalEntries {
 public:
  LocalEntries(const RoutingConfig& config, const RepairPaths& repair_paths, Rib& rib,
               LabelTable& labels, Underlay& underlay, Journal& journal)
      : config_(config),
        repair_paths_(repair_paths),
        rib_(rib),
        labels_(labels),
        underlay_(underlay),
        journal_(journal) {}

  // Follows the configuration.
  void rebuild();

  // Switches the labels that the topology gives this router.
  void follow(const topology::Graph& graph);

  // What all these entries leave for binding SIDs.
  policy::SidSpace sid_space() const;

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

  const RoutingConfig& config_;
  const RepairPaths& repair_paths_;
  Rib& rib_;
  LabelTable& labels_;
  Underlay& underlay_;
  Journal& journal_;
  std::vector<Label> own_labels_;  // of the topology, like the next two
  std::vector<Label> transit_labels_;
  std::vector<Sid> own_sids_;  // prefix, End and adjacency SIDs
  std::vector<std::pair<RouteKey, RouteSource>> routes_;
  std::map<std::vector<Target>, plan::SlotId> slots_;  // of the adjacencies in use
  std::map<std::vector<Target>, plan::SlotId> spare_slots_;
  std::map<plan::SlotId, Adjacency> adjacencies_;
  std::set<plan::SlotId> dirty_;
};

}  // namespace srhead::routing

#pragma once

#include "control/routing/steering/color_choice.hpp"
#include "control/routing/steering/policy_installer.hpp"

namespace srhead::routing {

// Decides where a next hop's packets go: into a policy, a forwarding array or the shortest path. On
// each of these, a service label gets only to the router that gave it out. It keeps no state.
class NextHopPlanner {
 public:
  NextHopPlanner(const RoutingConfig& config, const policy::PolicyTable& table,
                 const GroupBuilder& builder, const PolicyInstaller& policies,
                 const RepairPaths& repair_paths, Underlay& underlay)
      : config_(config),
        table_(table),
        builder_(builder),
        policies_(policies),
        repair_paths_(repair_paths),
        underlay_(underlay) {}

  Decision decide(const RecursiveNextHop& next_hop) const;
  std::optional<uint32_t> cost(const RecursiveNextHop& next_hop, const Decision& decision) const;

  // The chosen policy's own group if that will do, and otherwise one made for the next hop.
  std::variant<plan::GroupId, plan::Group> group(const RecursiveNextHop& next_hop,
                                                 const Decision& decision) const;

  // What the answers depend on. A next hop that takes any endpoint also depends on its whole
  // colour.
  std::vector<policy::PolicyKey> policies(const RecursiveNextHop& next_hop) const;
  std::vector<Target> targets(const RecursiveNextHop& next_hop) const;

  Recursion recursion(const RecursiveNextHop& next_hop, const Prefix& prefix) const;
  PathReport report(const RecursiveNextHop& next_hop) const;

 private:
  const ForwardingArray* array_for(const RecursiveNextHop& next_hop) const;
  bool lacks_source(const RecursiveNextHop& next_hop) const;
  ForwardingPaths shortest_path(const RecursiveNextHop& next_hop) const;
  ServiceRequest request_of(const RecursiveNextHop& next_hop) const;
  Delivers delivers(const RecursiveNextHop& next_hop) const;
  plan::Group group_for(const RecursiveNextHop& next_hop, const policy::PolicyKey& key) const;
  plan::Group array_group(const RecursiveNextHop& next_hop, const ForwardingArray& array) const;

  const RoutingConfig& config_;
  const policy::PolicyTable& table_;
  const GroupBuilder& builder_;
  const PolicyInstaller& policies_;
  const RepairPaths& repair_paths_;
  Underlay& underlay_;
};

}  // namespace srhead::routing

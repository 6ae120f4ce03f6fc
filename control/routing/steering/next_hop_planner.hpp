#pragma once

#include "control/routing/steering/color_choice.hpp"
#include "control/routing/steering/policy_installer.hpp"

namespace srhead::routing {

// Decides where a via's packets go: into a policy, a forwarding array or the shortest path. On each
// of these ways, a service label gets only to the router that gave it out. It keeps no state.
class ViaPlanner {
 public:
  ViaPlanner(const Config& config, const policy::Table& table, const GroupBuilder& builder,
             const PolicyInstaller& policies, const Detours& detours, Underlay& underlay)
      : config_(config),
        table_(table),
        builder_(builder),
        policies_(policies),
        detours_(detours),
        underlay_(underlay) {}

  Decision decide(const Via& via) const;
  std::optional<uint32_t> cost(const Via& via, const Decision& decision) const;

  // The chosen policy's own group if that will do, and otherwise one made for the via.
  std::variant<plan::GroupId, plan::Group> group(const Via& via, const Decision& decision) const;

  // What the answers depend on. A via that takes any endpoint also depends on its whole colour.
  std::vector<policy::PolicyKey> policies(const Via& via) const;
  std::vector<Target> targets(const Via& via) const;

  Recursion recursion(const Via& via, const Prefix& prefix) const;
  PathReport report(const Via& via) const;

 private:
  const ForwardingArray* array_for(const Via& via) const;
  bool lacks_source(const Via& via) const;
  Ways shortest_path(const Via& via) const;
  Cargo cargo_of(const Via& via) const;
  Delivers delivers(const Via& via) const;
  plan::Group group_for(const Via& via, const policy::PolicyKey& key) const;
  plan::Group array_group(const Via& via, const ForwardingArray& array) const;

  const Config& config_;
  const policy::Table& table_;
  const GroupBuilder& builder_;
  const PolicyInstaller& policies_;
  const Detours& detours_;
  Underlay& underlay_;
};

}  // namespace srhead::routing

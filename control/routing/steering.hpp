#pragma once

#include "control/routing/on_demand.hpp"
#include "control/routing/policy_installer.hpp"
#include "control/routing/report.hpp"

namespace srhead::routing {

// Points each via's slot at a policy, a forwarding array or the shortest path.
class Steering {
 public:
  Steering(const Config& config, const policy::Table& table, const GroupBuilder& builder,
           const PolicyInstaller& policies, const Detours& detours, OnDemand& on_demand,
           ViaTable& vias, Underlay& underlay, Journal& journal)
      : config_(config),
        table_(table),
        builder_(builder),
        policies_(policies),
        detours_(detours),
        on_demand_(on_demand),
        vias_(vias),
        underlay_(underlay),
        journal_(journal) {}

  // Its cost is known at once. Release it through the via table.
  ViaId acquire(const Via& via);

  void mark(ViaId id) { dirty_.push_back(id); }
  void mark_all();
  void policy_changed(const policy::PolicyKey& key);

  void forget_unheld();

  // Returns the vias whose cost changed.
  std::vector<ViaId> reconcile();

  PathReport report(const RoutePath& path) const;

 private:
  struct State {
    std::optional<plan::GroupId> own_group;  // unless the slot points at a policy's
    std::optional<plan::GroupId> linked;
    std::vector<policy::PolicyKey> followed;
  };

  const ForwardingArray* array_for(const Via& via) const;
  Decision decide(const Via& via) const;
  std::optional<uint32_t> cost_of(const Via& via, const Decision& decision) const;
  plan::Split shortest_path(const Via& via) const;
  plan::Group array_group(const Via& via, const ForwardingArray& array) const;
  void follow(ViaId id, State& state);
  void install(ViaId id, State& state, const Decision& decision);
  void drop_own_group(State& state);
  void remove(ViaId id);

  const Config& config_;
  const policy::Table& table_;
  const GroupBuilder& builder_;
  const PolicyInstaller& policies_;
  const Detours& detours_;
  OnDemand& on_demand_;
  ViaTable& vias_;
  Underlay& underlay_;
  Journal& journal_;
  std::map<ViaId, State> states_;
  ReverseIndex<policy::PolicyKey, ViaId> by_policy_;
  ReverseIndex<Color, ViaId> by_color_;  // those that take any endpoint
  std::vector<ViaId> dirty_;
  std::set<Color> dirty_colors_;
};

}  // namespace srhead::routing

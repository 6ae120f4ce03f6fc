#pragma once

#include "control/routing/steering/policy_installer.hpp"

namespace srhead::routing {

// Gives the repair paths the lists of the policies that protect links (RFC 9256 section 9.2).
class LinkBackups {
 public:
  LinkBackups(const RoutingConfig& config, policy::PolicyTable& table, const GroupBuilder& builder,
              const PolicyInstaller& installer, const topology::Forest& forest,
              const Underlay& underlay, RepairPaths& repair_paths)
      : config_(config),
        table_(table),
        builder_(builder),
        installer_(installer),
        forest_(forest),
        underlay_(underlay),
        repair_paths_(repair_paths) {}

  // Call for each policy that was evaluated.
  void follow(const policy::PolicyKey& key);
  void topology_changed();

  // The users of the links whose backup has changed. They are built again in the next pass.
  std::vector<Underlay::User> take_affected() { return std::exchange(affected_, {}); }
  bool dirty() const { return !affected_.empty(); }

 private:
  std::vector<plan::Branch> tunnels_of(const policy::PolicyKey& key) const;

  const RoutingConfig& config_;
  policy::PolicyTable& table_;
  const GroupBuilder& builder_;
  const PolicyInstaller& installer_;
  const topology::Forest& forest_;
  const Underlay& underlay_;
  RepairPaths& repair_paths_;
  std::vector<Underlay::User> affected_;
};

}  // namespace srhead::routing

#pragma once

#include "control/routing/steering/policy_installer.hpp"

namespace srhead::routing {

// Gives each policy that rules steer into a slot, which is empty while the policy is down
// (RFC 9256 section 8.7). Its group is the rules' own, since it must say where each list ends.
class Rules {
 public:
  Rules(const RoutingConfig& config, const policy::PolicyTable& table, const GroupBuilder& builder,
        const PolicyInstaller& policies, Journal& journal)
      : config_(config), table_(table), builder_(builder), policies_(policies), journal_(journal) {}

  void set(std::vector<StaticRule> rules);
  void topology_changed() { all_outdated_ = true; }
  void reconcile(const std::vector<policy::PolicyKey>& changed_policies);

 private:
  struct Entry {
    plan::SlotId slot{};
    std::optional<plan::GroupId> group;
  };

  void install();
  void link(const policy::PolicyKey& key, Entry& entry);
  void drop_group(Entry& entry);

  const RoutingConfig& config_;
  const policy::PolicyTable& table_;
  const GroupBuilder& builder_;
  const PolicyInstaller& policies_;
  Journal& journal_;
  std::vector<StaticRule> rules_;
  bool dirty_ = false;
  bool all_outdated_ = false;
  std::map<policy::PolicyKey, Entry> entries_;
};

}  // namespace srhead::routing

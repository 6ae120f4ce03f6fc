#pragma once

#include "control/routing/policy_installer.hpp"

namespace srhead::routing {

// Gives each policy that rules steer into a slot, which is empty while the policy is down
// (RFC 9256 section 8.7).
class Rules {
 public:
  Rules(const PolicyInstaller& policies, Journal& journal)
      : policies_(policies), journal_(journal) {}

  void set(std::vector<StaticRule> rules);
  void reconcile(const std::vector<policy::PolicyKey>& changed_policies);

 private:
  void install();
  void link(const policy::PolicyKey& key, plan::SlotId slot);

  const PolicyInstaller& policies_;
  Journal& journal_;
  std::vector<StaticRule> rules_;
  bool dirty_ = false;
  std::map<policy::PolicyKey, plan::SlotId> slots_;
};

}  // namespace srhead::routing

#include "control/routing/rules.hpp"

namespace srhead::routing {

void Rules::set(std::vector<StaticRule> rules) {
  dirty_ |= rules != rules_;
  rules_ = std::move(rules);
}

void Rules::reconcile(const std::vector<policy::PolicyKey>& changed_policies) {
  if (std::exchange(dirty_, false)) {
    install();
    return;
  }
  for (const policy::PolicyKey& key : changed_policies) {
    if (const auto slot = slots_.find(key); slot != slots_.end()) link(key, slot->second);
  }
}

void Rules::install() {
  for (const auto& [key, slot] : std::exchange(slots_, {})) {
    journal_.delta().released_slots.push_back(slot);
  }
  auto& planned = journal_.delta().rules.emplace();
  for (const StaticRule& rule : rules_) {
    planned.push_back({rule.match, rule.forwarding_class});
    if (!rule.steer) continue;
    const auto [slot, is_new] = slots_.try_emplace(*rule.steer, journal_.new_slot());
    if (is_new) link(*rule.steer, slot->second);
    planned.back().steer = slot->second;
  }
}

void Rules::link(const policy::PolicyKey& key, plan::SlotId slot) {
  journal_.delta().slots.push_back({slot, policies_.group_for_steering(key)});
}

}  // namespace srhead::routing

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

// A policy keeps its slot, so the installed rules follow it even while the new ones wait for room.
void Rules::install() {
  auto unused = std::exchange(slots_, {});
  auto& planned = journal_.delta().rules.emplace();
  for (const StaticRule& rule : rules_) {
    planned.push_back({rule.match, rule.forwarding_class});
    if (!rule.steer) continue;
    const auto [slot, is_new] = slots_.try_emplace(*rule.steer);
    if (is_new) {
      const auto kept = unused.extract(*rule.steer);
      slot->second = kept ? kept.mapped() : journal_.new_slot();
      link(*rule.steer, slot->second);
    }
    planned.back().steer = slot->second;
  }
  for (const auto& [key, slot] : unused) journal_.delta().released_slots.push_back(slot);
}

void Rules::link(const policy::PolicyKey& key, plan::SlotId slot) {
  journal_.delta().slots.push_back({slot, policies_.group_for_steering(key)});
}

}  // namespace srhead::routing

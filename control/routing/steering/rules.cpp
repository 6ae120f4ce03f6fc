#include "control/routing/steering/rules.hpp"

namespace srhead::routing {

void Rules::set(std::vector<StaticRule> rules) {
  dirty_ |= rules != rules_;
  rules_ = std::move(rules);
}

void Rules::reconcile(const std::vector<policy::PolicyKey>& changed_policies) {
  if (std::exchange(dirty_, false)) install();
  if (std::exchange(all_outdated_, false)) {
    for (auto& [key, entry] : entries_) link(key, entry);
    return;
  }
  for (const policy::PolicyKey& key : changed_policies) {
    if (const auto found = entries_.find(key); found != entries_.end()) link(key, found->second);
  }
}

// A policy keeps its slot, so the installed rules follow it even while the new ones wait for room.
void Rules::install() {
  auto unused = std::exchange(entries_, {});
  auto& planned = journal_.delta().rules.emplace();
  for (const StaticRule& rule : rules_) {
    planned.push_back({rule.match, rule.forwarding_class});
    if (!rule.steer) continue;
    entries_.insert(unused.extract(*rule.steer));
    const auto [entry, is_new] = entries_.try_emplace(*rule.steer);
    if (is_new) entry->second.slot = journal_.new_slot();
    planned.back().steer = entry->second.slot;
    planned.back().endpoint = rule.steer->endpoint;
  }
  for (auto& [key, entry] : unused) {
    drop_group(entry);
    journal_.delta().released_slots.push_back(entry.slot);
  }
  all_outdated_ = true;
}

void Rules::link(const policy::PolicyKey& key, Entry& entry) {
  if (policies_.group_for_steering(key)) {
    if (!entry.group) entry.group = journal_.new_group();
    journal_.delta().groups.push_back(
        {*entry.group,
         builder_.build(key, *table_.find(key), config_.srv6.reduced, {.owner = key.endpoint})});
  } else {
    drop_group(entry);
  }
  journal_.delta().slots.push_back({entry.slot, entry.group});
}

void Rules::drop_group(Entry& entry) {
  if (const auto group = std::exchange(entry.group, std::nullopt))
    journal_.delta().groups.push_back({*group, std::nullopt});
}

}  // namespace srhead::routing

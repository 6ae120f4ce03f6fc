#include "control/fib/compiler/backlog.hpp"

#include <algorithm>
#include <utility>

namespace srhead::compiler {
namespace {

template <typename Action>
SlotIds slots_in(const Action& action) {
  SlotIds slots;
  if constexpr (requires { action.paths; }) {
    for (const plan::Steer& path : action.paths) slots.push_back(path.slot);
  } else if constexpr (requires { action.slot; }) {
    slots.push_back(action.slot);
  }
  return slots;
}

template <typename Visit>
void for_each_account(const plan::Group& group, Visit visit) {
  for (const plan::Split& split : group.splits) {
    for (const plan::Branch& branch : split.branches) std::ranges::for_each(branch.accounts, visit);
  }
}

}  // namespace

SlotIds named_slots(const plan::RouteAction& action) {
  return std::visit([](const auto& alternative) { return slots_in(alternative); }, action);
}

SlotIds named_slots(const plan::LabelAction& action) {
  return std::visit([](const auto& alternative) { return slots_in(alternative); }, action);
}

SlotIds named_slots(std::span<const plan::Rule> rules) {
  SlotIds slots;
  for (const plan::Rule& rule : rules) {
    if (rule.steer) slots.push_back(*rule.steer);
  }
  return slots;
}

template <typename Change>
Backlog::Waiting<Change> Backlog::pinning(const Change& change, const Offsets& offsets) {
  for (const fastpath::Offset offset : offsets) reclaimer_.pin(offset);
  return {change, offsets};
}

template <typename Change>
Change Backlog::unpinning(Waiting<Change>& waiting) {
  for (const fastpath::Offset offset : waiting.pinned) reclaimer_.unpin(offset);
  return std::move(waiting.change);
}

template <typename Key, typename Change>
void Backlog::erase(Changes<Key, Change>& changes, const Key& key) {
  if (changes.empty()) return;
  const auto found = changes.find(key);
  if (found == changes.end()) return;
  unpinning(found->second);
  changes.erase(found);
}

template <typename Key, typename Change>
std::vector<Change> Backlog::take_all(Changes<Key, Change>& changes) {
  std::vector<Change> taken;
  taken.reserve(changes.size());
  for (auto& [key, waiting] : std::exchange(changes, {})) taken.push_back(unpinning(waiting));
  return taken;
}

void Backlog::keep(const plan::GroupChange& change) {
  groups_.emplace(change.id, *change.group);
  for_each_account(*change.group, [this](plan::AccountId account) { ++accounts_[account]; });
}

void Backlog::keep(const plan::SlotChange& change, fastpath::Offset old_group) {
  slots_.emplace(change.id, pinning(change, Offsets{old_group}));
}

void Backlog::keep(const plan::RouteChange& change, const Offsets& old_slots) {
  routes_.emplace(std::pair(change.vrf, change.prefix), pinning(change, old_slots));
}

void Backlog::keep(const plan::LabelChange& change, const Offsets& old_slots) {
  labels_.emplace(change.label, pinning(change, old_slots));
}

void Backlog::keep(const std::vector<plan::Rule>& rules, const Offsets& old_slots) {
  rules_ = pinning(rules, old_slots);
}

void Backlog::forget(plan::GroupId group) {
  const auto found = groups_.find(group);
  if (found == groups_.end()) return;
  for_each_account(found->second, [this](plan::AccountId account) {
    if (--accounts_.at(account) == 0) accounts_.erase(account);
  });
  groups_.erase(found);
}

void Backlog::forget(plan::SlotId slot) { erase(slots_, slot); }
void Backlog::forget(const plan::LabelChange& change) { erase(labels_, change.label); }

void Backlog::forget(const plan::RouteChange& change) {
  erase(routes_, std::pair(change.vrf, change.prefix));
}

void Backlog::forget_rules() {
  if (rules_) unpinning(*rules_);
  rules_.reset();
}

bool Backlog::holds_any(const SlotIds& slots) const {
  return std::ranges::any_of(slots, [this](plan::SlotId slot) { return slots_.contains(slot); });
}

plan::Delta Backlog::take() {
  plan::Delta delta{
      .slots = take_all(slots_), .routes = take_all(routes_), .labels = take_all(labels_)};
  for (auto& [id, group] : std::exchange(groups_, {}))
    delta.groups.push_back({id, std::move(group)});
  accounts_ = {};
  if (rules_) delta.rules = unpinning(*rules_);
  rules_.reset();
  return delta;
}

}  // namespace srhead::compiler

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <span>

#include "control/fib/compiler/reclaimer.hpp"
#include "control/fib/plan/delta.hpp"

namespace srhead::compiler {

using SlotIds = boost::container::small_vector<plan::SlotId, 2>;

SlotIds named_slots(const plan::RouteAction& action);
SlotIds named_slots(const plan::LabelAction& action);
SlotIds named_slots(std::span<const plan::Rule> rules);

// The changes that are not installed. It has only the latest for each key, so it is never larger
// than the plan. Meanwhile the old entry forwards, so what that points to is pinned.
class Backlog {
 public:
  explicit Backlog(Reclaimer& reclaimer) : reclaimer_(reclaimer) {}

  // An earlier change with the same key must have been forgotten.
  void keep(const plan::GroupChange& change);
  void keep(const plan::SlotChange& change, fastpath::Offset old_group);
  void keep(const plan::RouteChange& change, const Offsets& old_slots);
  void keep(const plan::LabelChange& change, const Offsets& old_slots);
  void keep(const std::vector<plan::Rule>& rules, const Offsets& old_slots);

  void forget(plan::GroupId group);
  void forget(plan::SlotId slot);
  void forget(const plan::RouteChange& change);
  void forget(const plan::LabelChange& change);
  void forget_rules();

  bool holds(plan::GroupId group) const { return groups_.contains(group); }
  bool holds(plan::AccountId account) const { return accounts_.contains(account); }
  bool holds_any(const SlotIds& slots) const;

  size_t size() const {
    return groups_.size() + slots_.size() + routes_.size() + labels_.size() + (rules_ ? 1 : 0);
  }

  // Forgets all of it. Each change must be installed or kept before the next reclamation.
  plan::Delta take();

 private:
  template <typename Change>
  struct Waiting {
    Change change;
    Offsets pinned;
  };

  template <typename Key, typename Change>
  using Changes = boost::unordered_flat_map<Key, Waiting<Change>>;

  template <typename Change>
  Waiting<Change> pinning(const Change& change, const Offsets& offsets);
  template <typename Change>
  Change unpinning(Waiting<Change>& waiting);
  template <typename Key, typename Change>
  void erase(Changes<Key, Change>& changes, const Key& key);
  template <typename Key, typename Change>
  std::vector<Change> take_all(Changes<Key, Change>& changes);

  Reclaimer& reclaimer_;
  boost::unordered_flat_map<plan::GroupId, plan::Group> groups_;
  boost::unordered_flat_map<plan::AccountId, uint32_t>
      accounts_;  // how many waiting changes refer to each
  Changes<plan::SlotId, plan::SlotChange> slots_;
  Changes<std::pair<VrfId, Prefix>, plan::RouteChange> routes_;
  Changes<Label, plan::LabelChange> labels_;
  std::optional<Waiting<std::vector<plan::Rule>>> rules_;
};

}  // namespace srhead::compiler

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>

#include "control/base/watch_list.hpp"
#include "control/routing/next_hop/resolution.hpp"

namespace srhead::routing {

// Caches how each target resolves, and which users to notify when that changes.
class Underlay {
 public:
  using User = std::variant<policy::PolicyKey, NextHopId, plan::SlotId>;

  explicit Underlay(const ResolutionInputs& network) : network_(network) {}

  // As of the last refresh(), and of the current topology. The reference holds until the next
  // refresh() or forget_unwatched().
  const Reach& reach(const Target& target);

  // Says that reach() will soon be asked for the target.
  void prefetch(const Target& target) const;

  // Replaces what the user watched before.
  void watch(const User& user, const std::vector<Target>& targets);
  void prefetch_user(const User& user) const { users_.prefetch(user); }

  bool looks_into(const RouteKey& key) const;

  // Unless it is `none`, the target's users hear each time that the target is resolved again.
  Recursion recursion(const Target& target, const Prefix& prefix);

  void route_changed(const RouteKey& key);
  void links_changed(const Links::Changes& changes);
  void everything_changed();

  // Each target is resolved again when it is next asked for, or in catch_up(), so urgent policies
  // go first.
  void topology_changed() { behind_topology_ = true; }
  void catch_up();

  bool dirty() const {
    return behind_topology_ || !stale_.empty() || !unrepaired_.empty() || !affected_.empty();
  }

  // Resolves again what the changes touched, and returns the users of what came out differently.
  std::vector<User> refresh();
  // Computes some of the repairs that refresh() put off.
  void complete_repairs();
  void forget_unwatched();

  std::vector<User> users_of(const LinkBackup& link) const;

  // The users of the targets that resolve differently in `other`.
  std::vector<User> differences(Underlay& other) const;

  std::vector<NextHop> next_hops() const;
  bool take_next_hops_changed() { return std::exchange(next_hops_changed_, false); }

 private:
  void store(const Target& target, Resolution& stored, Resolution fresh);
  void update(const Target& target, Repairs repairs);
  auto mark_stale() {
    return [this](const Target& target) { stale_.insert(target); };
  }

  ResolutionInputs network_;
  boost::unordered_flat_map<Target, std::unique_ptr<Resolution>> resolutions_;
  WatchList<Target, User> users_;
  ReverseIndex<Lookup, Target> by_lookup_;
  ReverseIndex<NextHop, Target> by_next_hop_;
  std::set<Target> stale_;
  std::set<Target> unrepaired_;
  std::set<Target> recursive_;
  std::vector<Target> maybe_unwatched_;
  std::vector<User> affected_;
  bool behind_topology_ = false;
  bool next_hops_changed_ = false;
};

}  // namespace srhead::routing

#include "control/routing/next_hop/underlay.hpp"

namespace srhead::routing {
namespace {

constexpr size_t repairs_per_pass = 64;

// Sorts after every other next hop of the port.
NextHop last_on(PortId port) { return {port, Prefix(IpAddress(Family::ipv6), 0).last_address()}; }

}  // namespace

const Reach& Underlay::reach(const Target& target) {
  const auto [known, is_new] = resolutions_.try_emplace(target);
  if (is_new) known->second = std::make_unique<Resolution>();
  Resolution& stored = *known->second;
  if (is_new) {
    store(target, stored, resolve(target, network_, Repairs::when_needed));
    maybe_unwatched_.push_back(target);
  } else if (stored.version != network_.forest.version()) {
    update(target, Repairs::when_needed);
  }
  return stored.reach;
}

void Underlay::prefetch(const Target& target) const {
  const auto known = resolutions_.find(target);
  if (known == resolutions_.end()) return;
  __builtin_prefetch(known->second.get());
  __builtin_prefetch(&known->second->reach.repair);
}

void Underlay::store(const Target& target, Resolution& stored, Resolution fresh) {
  const auto count_in_use = [&] {
    const auto in_use = [&](const NextHop& next_hop) { return by_next_hop_.contains(next_hop); };
    return std::pair(std::ranges::count_if(stored.next_hops, in_use),
                     std::ranges::count_if(fresh.next_hops, in_use));
  };
  const auto before = count_in_use();
  by_lookup_.replace(target, stored.lookups, fresh.lookups);
  by_next_hop_.replace(target, stored.next_hops, fresh.next_hops);
  next_hops_changed_ |= count_in_use() != before;
  if (fresh.repair_deferred) {
    unrepaired_.insert(target);
  } else {
    unrepaired_.erase(target);
  }
  stored = std::move(fresh);
}

void Underlay::watch(const User& user, const std::vector<Target>& targets) {
  users_.watch(
      user, targets, [this](const Target& wanted) { reach(wanted); },
      [this](const Target& abandoned) { maybe_unwatched_.push_back(abandoned); });
}

bool Underlay::looks_into(const RouteKey& key) const {
  return by_lookup_.contains_any({key.vrf, key.prefix.address()},
                                 {key.vrf, key.prefix.last_address()});
}

Recursion Underlay::recursion(const Target& target, const Prefix& prefix) {
  const Recursion found = recursion_of(target, prefix, network_);
  if (found != Recursion::none && resolutions_.contains(target)) recursive_.insert(target);
  return found;
}

void Underlay::route_changed(const RouteKey& key) {
  by_lookup_.for_each({key.vrf, key.prefix.address()}, {key.vrf, key.prefix.last_address()},
                      mark_stale());
}

void Underlay::links_changed(const Links::Changes& changes) {
  for (const PortId port : changes.ports)
    by_next_hop_.for_each({port}, last_on(port), mark_stale());
  for (const NextHop& next_hop : changes.neighbors) by_next_hop_.for_each(next_hop, mark_stale());
}

void Underlay::everything_changed() {
  for (const auto& [target, resolution] : resolutions_) stale_.insert(target);
}

std::vector<Underlay::User> Underlay::users_of(const LinkBackup& link) const {
  std::vector<User> users;
  by_next_hop_.for_each({link.port}, last_on(link.port),
                        [&](const Target& target) { users_.append_users(target, users); });
  return users;
}

void Underlay::update(const Target& target, Repairs repairs) {
  Resolution& stored = *resolutions_.at(target);
  Resolution fresh = resolve(target, network_, repairs);
  if (fresh.repair_deferred && fresh.reach.members == stored.reach.members) {
    fresh.reach.repair = stored.reach.repair;
    fresh.next_hops = stored.next_hops;
  }
  if (fresh.reach != stored.reach || recursive_.contains(target))
    users_.append_users(target, affected_);
  store(target, stored, std::move(fresh));
}

std::vector<Underlay::User> Underlay::refresh() {
  for (const Target& target : std::exchange(stale_, {})) update(target, Repairs::when_needed);
  return std::exchange(affected_, {});
}

void Underlay::catch_up() {
  if (!std::exchange(behind_topology_, false)) return;
  for (const auto& [target, resolution] : resolutions_) reach(target);
}

void Underlay::complete_repairs() {
  for (size_t done = 0; done < repairs_per_pass && !unrepaired_.empty(); ++done) {
    update(Target(*unrepaired_.begin()), Repairs::always);
  }
}

void Underlay::forget_unwatched() {
  for (const Target& target : std::exchange(maybe_unwatched_, {})) {
    const auto known = resolutions_.find(target);
    if (known == resolutions_.end() || users_.contains(target)) continue;
    store(target, *known->second, {});
    resolutions_.erase(known);
    stale_.erase(target);
    recursive_.erase(target);
  }
}

std::vector<Underlay::User> Underlay::differences(Underlay& other) const {
  std::vector<User> users;
  for (const auto& [target, resolution] : resolutions_) {
    if (other.reach(target).members != resolution->reach.members)
      users_.append_users(target, users);
  }
  return users;
}

std::vector<NextHop> Underlay::next_hops() const { return by_next_hop_.keys(); }

}  // namespace srhead::routing

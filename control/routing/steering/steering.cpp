#include "control/routing/steering/steering.hpp"

#include "control/base/sorting.hpp"

namespace srhead::routing {

NextHopId Steering::acquire(const RecursiveNextHop& next_hop) {
  const auto [id, is_new] = next_hops_.acquire(next_hop);
  if (is_new) {
    NextHopTable::Entry& entry = next_hops_[id];
    entry.slot = journal_.new_slot();
    update_cost(entry, planner_.decide(entry.next_hop));
    states_.try_emplace(id);
    on_demand_.add(entry.next_hop);
    mark(id);
  }
  return id;
}

Recursion Steering::recursion(NextHopId id, const RouteKey& key) {
  const RecursiveNextHop& next_hop = next_hops_[id].next_hop;
  const Recursion found =
      next_hop.vrf == key.vrf ? planner_.recursion(next_hop, key.prefix) : Recursion::none;
  states_.at(id).is_recursive |= found != Recursion::none;
  return found;
}

void Steering::mark_all() {
  for (const auto& [id, state] : states_) mark(id);
}

void Steering::policy_changed(const policy::PolicyKey& key) {
  by_policy_.for_each(key, [&](NextHopId id) { mark(id); });
  dirty_colors_.insert(key.color);
}

void Steering::topology_changed() {
  for (const auto& [id, state] : states_) {
    if (state.reads_topology) mark(id);
  }
}

void Steering::set_endpoints_of_rules(std::set<IpAddress> endpoints) {
  if (endpoints == endpoints_of_rules_) return;
  endpoints_of_rules_ = std::move(endpoints);
  for (const auto& [id, state] : states_) {
    if (!next_hops_[id].cost) mark(id);
  }
}

bool Steering::update_cost(NextHopTable::Entry& entry, const Decision& decision) const {
  const auto before = std::pair(entry.cost, entry.serves_rules);
  entry.cost = planner_.cost(entry.next_hop, decision);
  entry.serves_rules = !entry.cost && entry.next_hop.vpn && entry.next_hop.service &&
                       endpoints_of_rules_.contains(entry.next_hop.address);
  return std::pair(entry.cost, entry.serves_rules) != before;
}

void Steering::follow(NextHopId id, State& state, const Decision& decision) {
  const RecursiveNextHop& next_hop = next_hops_[id].next_hop;
  std::vector<policy::PolicyKey> keys = planner_.policies(next_hop);
  bool has_candidates = decision.policy || std::ranges::any_of(keys, [&](const auto& key) {
                          return table_.find(key) != nullptr;
                        });
  for (const RouteColor& color : next_hop.colors) {
    if (color.color_only != ColorOnly::any_endpoint) continue;
    by_color_.add(color.color, id);
    has_candidates = true;
  }
  state.reads_topology = next_hop.service && has_candidates;
  by_policy_.replace(id, state.followed, keys);
  state.followed = std::move(keys);
  underlay_.watch(id, planner_.targets(next_hop));
}

void Steering::install(NextHopId id, State& state, const Decision& decision) {
  auto planned = planner_.group(next_hops_[id].next_hop, decision);
  if (auto* own = std::get_if<plan::Group>(&planned)) {
    if (!state.own_group) state.own_group = journal_.new_group();
    journal_.delta().groups.push_back({*state.own_group, std::move(*own)});
  } else {
    drop_own_group(state);
  }
  const plan::GroupId group = state.own_group ? *state.own_group : std::get<plan::GroupId>(planned);
  if (std::exchange(state.linked, group) != group) {
    journal_.delta().slots.push_back({next_hops_[id].slot, group});
  }
}

void Steering::drop_own_group(State& state) {
  if (const auto group = std::exchange(state.own_group, std::nullopt)) {
    journal_.delta().groups.push_back({*group, std::nullopt});
  }
}

void Steering::remove(NextHopId id) {
  State state = std::move(states_.extract(id).mapped());
  drop_own_group(state);
  by_policy_.replace(id, state.followed, {});
  for (const RouteColor& color : next_hops_[id].next_hop.colors) by_color_.remove(color.color, id);
  underlay_.watch(id, {});
  on_demand_.remove(next_hops_[id].next_hop);
  journal_.delta().released_slots.push_back(next_hops_[id].slot);
  next_hops_.erase(id);
}

void Steering::forget_unheld() {
  for (const NextHopId id : next_hops_.take_unheld()) remove(id);
}

Steering::Changes Steering::reconcile() {
  for (const Color color : std::exchange(dirty_colors_, {})) {
    by_color_.for_each(color, [&](NextHopId id) { mark(id); });
  }
  Changes changes;
  sort_and_deduplicate(dirty_);
  for (const NextHopId id : std::exchange(dirty_, {})) {
    const auto state = states_.find(id);
    if (state == states_.end()) continue;
    const Decision decision = planner_.decide(next_hops_[id].next_hop);
    follow(id, state->second, decision);
    install(id, state->second, decision);
    if (update_cost(next_hops_[id], decision)) {
      changes.costs.push_back(id);
    } else if (state->second.is_recursive) {
      changes.recursions.push_back(id);
    }
  }
  return changes;
}

PathReport Steering::report(const RoutePath& path) const {
  PathReport report = planner_.report(next_hops_[path.next_hop].next_hop);
  report.service = path.service;
  return report;
}

}  // namespace srhead::routing

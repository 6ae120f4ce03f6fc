#include "control/routing/steering/steering.hpp"

namespace srhead::routing {

ViaId Steering::acquire(const Via& via) {
  const auto [id, is_new] = vias_.acquire(via);
  if (is_new) {
    ViaTable::Entry& entry = vias_[id];
    entry.slot = journal_.new_slot();
    update_cost(entry, planner_.decide(entry.via));
    states_.try_emplace(id);
    on_demand_.add(entry.via);
    mark(id);
  }
  return id;
}

Recursion Steering::recursion(ViaId id, const RouteKey& key) {
  const Via& via = vias_[id].via;
  const Recursion found =
      via.vrf == key.vrf ? planner_.recursion(via, key.prefix) : Recursion::none;
  states_.at(id).is_recursive |= found != Recursion::none;
  return found;
}

void Steering::mark_all() {
  for (const auto& [id, state] : states_) mark(id);
}

void Steering::policy_changed(const policy::PolicyKey& key) {
  by_policy_.for_each(key, [&](ViaId id) { mark(id); });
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
    if (!vias_[id].cost) mark(id);
  }
}

bool Steering::update_cost(ViaTable::Entry& entry, const Decision& decision) const {
  const auto before = std::pair(entry.cost, entry.serves_rules);
  entry.cost = planner_.cost(entry.via, decision);
  entry.serves_rules = !entry.cost && entry.via.vpn && entry.via.service &&
                       endpoints_of_rules_.contains(entry.via.next_hop);
  return std::pair(entry.cost, entry.serves_rules) != before;
}

void Steering::follow(ViaId id, State& state, const Decision& decision) {
  const Via& via = vias_[id].via;
  std::vector<policy::PolicyKey> keys = planner_.policies(via);
  bool has_candidates = decision.policy || std::ranges::any_of(keys, [&](const auto& key) {
                          return table_.find(key) != nullptr;
                        });
  for (const RouteColor& color : via.colors) {
    if (color.color_only != ColorOnly::any_endpoint) continue;
    by_color_.add(color.color, id);
    has_candidates = true;
  }
  state.reads_topology = via.service && has_candidates;
  by_policy_.replace(id, state.followed, keys);
  state.followed = std::move(keys);
  underlay_.watch(id, planner_.targets(via));
}

void Steering::install(ViaId id, State& state, const Decision& decision) {
  auto planned = planner_.group(vias_[id].via, decision);
  if (auto* own = std::get_if<plan::Group>(&planned)) {
    if (!state.own_group) state.own_group = journal_.new_group();
    journal_.delta().groups.push_back({*state.own_group, std::move(*own)});
  } else {
    drop_own_group(state);
  }
  const plan::GroupId group = state.own_group ? *state.own_group : std::get<plan::GroupId>(planned);
  if (std::exchange(state.linked, group) != group) {
    journal_.delta().slots.push_back({vias_[id].slot, group});
  }
}

void Steering::drop_own_group(State& state) {
  if (const auto group = std::exchange(state.own_group, std::nullopt)) {
    journal_.delta().groups.push_back({*group, std::nullopt});
  }
}

void Steering::remove(ViaId id) {
  State state = std::move(states_.extract(id).mapped());
  drop_own_group(state);
  by_policy_.replace(id, state.followed, {});
  for (const RouteColor& color : vias_[id].via.colors) by_color_.remove(color.color, id);
  underlay_.watch(id, {});
  on_demand_.remove(vias_[id].via);
  journal_.delta().released_slots.push_back(vias_[id].slot);
  vias_.erase(id);
}

void Steering::forget_unheld() {
  for (const ViaId id : vias_.take_unheld()) remove(id);
}

Steering::Changes Steering::reconcile() {
  for (const Color color : std::exchange(dirty_colors_, {})) {
    by_color_.for_each(color, [&](ViaId id) { mark(id); });
  }
  Changes changes;
  sort_and_deduplicate(dirty_);
  for (const ViaId id : std::exchange(dirty_, {})) {
    const auto state = states_.find(id);
    if (state == states_.end()) continue;
    const Decision decision = planner_.decide(vias_[id].via);
    follow(id, state->second, decision);
    install(id, state->second, decision);
    if (update_cost(vias_[id], decision)) {
      changes.costs.push_back(id);
    } else if (state->second.is_recursive) {
      changes.recursions.push_back(id);
    }
  }
  return changes;
}

PathReport Steering::report(const RoutePath& path) const {
  PathReport report = planner_.report(vias_[path.via].via);
  report.service = path.service;
  return report;
}

}  // namespace srhead::routing

#include "control/routing/steering.hpp"

#include "control/routing/color_choice.hpp"

namespace srhead::routing {
namespace {

Target shortest_path_target(const Via& via) {
  if (via.locator) return {.sid = *via.locator, .unlabelled = true};
  const IpAddress& address = via.link_local ? via.link_local->address : via.next_hop;
  const std::optional<PortId> port = via.link_local ? via.link_local->port : via.port;
  return {address, via.vrf, port, via.service == Dataplane::srv6, via.service == Dataplane::mpls};
}

}  // namespace

ViaId Steering::acquire(const Via& via) {
  const auto [id, is_new] = vias_.acquire(via);
  if (is_new) {
    ViaTable::Entry& entry = vias_[id];
    entry.slot = journal_.new_slot();
    entry.cost = cost_of(entry.via, decide(entry.via));
    states_.try_emplace(id);
    on_demand_.add(entry.via);
    mark(id);
  }
  return id;
}

void Steering::mark_all() {
  for (const auto& [id, state] : states_) mark(id);
}

void Steering::policy_changed(const policy::PolicyKey& key) {
  by_policy_.for_each(key, [&](ViaId id) { mark(id); });
  dirty_colors_.insert(key.color);
}

const ForwardingArray* Steering::array_for(const Via& via) const {
  if (via.vrf != global_vrf) return nullptr;
  const auto& arrays = config_.forwarding_arrays;
  const auto found = std::ranges::find(arrays, via.next_hop, &ForwardingArray::endpoint);
  return found == arrays.end() ? nullptr : &*found;
}

Decision Steering::decide(const Via& via) const {
  Decision decision = choose_policy(via, table_);
  if (decision.policy && policies_.group_for_steering(*decision.policy)) return decision;

  const ForwardingArray* array = decision.policy ? nullptr : array_for(via);
  const bool reachable = !shortest_path(via).branches.empty();
  decision.outcome = reachable ? Outcome::shortest_path : Outcome::unreachable;
  if (array == nullptr) return decision;
  for (const auto& color : array->colors) {
    if (!color) continue;
    const policy::PolicyKey key{*color, via.next_hop};
    if (auto fault = unfitness(key, table_.find(key), via.service)) {
      decision.passed_over.push_back({key, std::move(*fault)});
    } else {
      decision.outcome = Outcome::forwarding_array;
    }
  }
  return decision;
}

// A next hop that only a policy leads to is usable, but loses to any that the underlay reaches.
std::optional<uint32_t> Steering::cost_of(const Via& via, const Decision& decision) const {
  if (decision.outcome == Outcome::unreachable) return std::nullopt;
  const Reach& reach = underlay_.reach(shortest_path_target(via));
  return reach.legs.empty() ? UINT32_MAX : reach.cost;
}

plan::Split Steering::shortest_path(const Via& via) const {
  Ways ways = detours_.ways(underlay_.reach(shortest_path_target(via)), via.service);
  for (auto* branches : {&ways.in_use, &ways.repair}) {
    for (plan::Branch& branch : *branches) {
      // The last hop of an IPv4 LSP takes what is under the label for IPv4 (RFC 9256 section 4.1).
      const auto labelled = [](const plan::Leg& leg) { return !leg.labels.empty(); };
      branch.explicit_null.ipv6 =
          via.next_hop.is_ipv4() && std::ranges::all_of(branch.legs, labelled);
      branch.reduced = config_.srv6.reduced && !branch.sids.empty();
    }
  }
  return split_of(std::move(ways));
}

// RFC 9256 section 8.6.
plan::Group Steering::array_group(const Via& via, const ForwardingArray& array) const {
  const auto entry = [&](size_t index, size_t own_class) -> std::optional<plan::Split> {
    if (!array.colors[index]) return std::nullopt;
    const policy::PolicyKey key{*array.colors[index], via.next_hop};
    const policy::Status* status = table_.find(key);
    if (unfitness(key, status, via.service) || builder_.only_pops(*status)) return std::nullopt;
    plan::Group group = builder_.build(key, *status, config_.srv6.reduced);
    return std::move(group.splits[group.split_of_class[own_class]]);
  };
  return group_by_class([&](ForwardingClass own) {
    auto split = entry(raw(own), raw(own));
    if (!split) split = entry(0, raw(own));
    return split ? std::move(*split) : shortest_path(via);
  });
}

void Steering::follow(ViaId id, State& state) {
  const Via& via = vias_[id].via;
  std::vector<policy::PolicyKey> keys;
  for (const RouteColor& color : via.colors) {
    std::ranges::copy(named_policies(via, color), std::back_inserter(keys));
    if (color.color_only == ColorOnly::any_endpoint) by_color_.add(color.color, id);
  }
  if (const ForwardingArray* array = array_for(via)) {
    for (const auto& color : array->colors) {
      if (color) keys.push_back({*color, via.next_hop});
    }
  }
  by_policy_.replace(id, state.followed, keys);
  state.followed = std::move(keys);
  underlay_.watch(id, {shortest_path_target(via)});
}

void Steering::install(ViaId id, State& state, const Decision& decision) {
  const Via& via = vias_[id].via;
  auto group = decision.policy ? policies_.group_for_steering(*decision.policy) : std::nullopt;
  if (group) {
    drop_own_group(state);
  } else {
    if (!state.own_group) state.own_group = journal_.new_group();
    group = state.own_group;
    journal_.delta().groups.push_back({*group, decision.outcome == Outcome::forwarding_array
                                                   ? array_group(via, *array_for(via))
                                                   : plan::Group{{shortest_path(via)}}});
  }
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

std::vector<ViaId> Steering::reconcile() {
  for (const Color color : std::exchange(dirty_colors_, {})) {
    by_color_.for_each(color, [&](ViaId id) { mark(id); });
  }
  std::vector<ViaId> changed;
  sort_and_deduplicate(dirty_);
  for (const ViaId id : std::exchange(dirty_, {})) {
    const auto state = states_.find(id);
    if (state == states_.end()) continue;
    const Decision decision = decide(vias_[id].via);
    follow(id, state->second);
    install(id, state->second, decision);
    const auto cost = cost_of(vias_[id].via, decision);
    if (std::exchange(vias_[id].cost, cost) != cost) changed.push_back(id);
  }
  return changed;
}

PathReport Steering::report(const RoutePath& path) const {
  const Via& via = vias_[path.via].via;
  const Reach& reach = underlay_.reach(shortest_path_target(via));
  return {via, path.service, decide(via), reach.legs, reach.why_not};
}

}  // namespace srhead::routing

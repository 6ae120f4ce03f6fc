#include "control/routing/steering/next_hop_planner.hpp"

namespace srhead::routing {
namespace {

Target without_lsp(Target target) {
  target.lsp = Lsp::no;
  return target;
}

bool has_local_label(const Via& via) { return via.service == Dataplane::mpls && !via.global_label; }

// Then the policy's route to its endpoint is also the via's shortest path.
bool is_plain_to(const Via& via, const policy::PolicyKey& key) {
  return shortest_path_target(via) == Target{.sid = key.endpoint};
}

}  // namespace

const ForwardingArray* ViaPlanner::array_for(const Via& via) const {
  if (via.vrf != global_vrf || via.outside) return nullptr;
  const auto& arrays = config_.forwarding_arrays;
  const auto found = std::ranges::find(arrays, via.next_hop, &ForwardingArray::endpoint);
  return found == arrays.end() ? nullptr : &*found;
}

// No packet may leave from the unspecified address (RFC 4291 section 2.5.2).
bool ViaPlanner::lacks_source(const Via& via) const {
  return via.service == Dataplane::srv6 && !config_.node.srv6_source;
}

Cargo ViaPlanner::cargo_of(const Via& via) const {
  if (!via.service || via.global_label) return {};
  Cargo cargo{.reader = via.next_hop, .service = via.service};
  if (!has_local_label(via)) return cargo;
  const auto& legs = underlay_.reach(shortest_path_target(via)).legs;
  if (!legs.empty() && !legs.front().labels.empty())
    cargo.readers_label = legs.front().labels.back().label;
  return cargo;
}

Delivers ViaPlanner::delivers(const Via& via) const {
  return [this, &via](const policy::PolicyKey& key, const policy::Status& status) {
    if (!via.service || via.global_label) return true;
    const bool is_up = status.state == policy::State::up;
    if (has_local_label(via) && key.endpoint != via.next_hop) {
      const bool may_end_there = key.endpoint.is_unspecified() ||
                                 builder_.lists().are_one_router(key.endpoint, via.next_hop);
      if (!may_end_there || !is_up) return false;
    }
    if (!is_up) return true;
    const Fit fit = builder_.fit(key, status, cargo_of(via));
    return fit.has_list || !fit.loses_list;
  };
}

Decision ViaPlanner::decide(const Via& via) const {
  if (lacks_source(via)) return {};
  Decision decision = choose_policy(via, table_, delivers(via));
  if (decision.policy && policies_.group_for_steering(*decision.policy)) return decision;

  const ForwardingArray* array = decision.policy ? nullptr : array_for(via);
  const bool reachable = !shortest_path(via).in_use.empty();
  decision.outcome = reachable ? Outcome::shortest_path : Outcome::unreachable;
  if (array == nullptr) return decision;
  for (const auto& color : array->colors) {
    if (!color) continue;
    const policy::PolicyKey key{*color, via.next_hop};
    if (auto fault = unfitness(key, table_.find(key), via, delivers(via))) {
      decision.passed_over.push_back({key, std::move(*fault)});
    } else if (!builder_.only_pops(*table_.find(key))) {
      decision.outcome = Outcome::forwarding_array;
    }
  }
  return decision;
}

// A next hop that only a policy leads to is usable, but loses to any that the underlay reaches.
std::optional<uint32_t> ViaPlanner::cost(const Via& via, const Decision& decision) const {
  if (decision.outcome == Outcome::unreachable) return std::nullopt;
  for (const Target& target : targets(via)) {
    const Reach& reach = underlay_.reach(target);
    if (!reach.legs.empty()) return reach.cost;
  }
  return UINT32_MAX;
}

Ways ViaPlanner::shortest_path(const Via& via) const {
  if (lacks_source(via)) return {};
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
  return ways;
}

plan::Group ViaPlanner::group_for(const Via& via, const policy::PolicyKey& key) const {
  const Ways route = shortest_path(via);
  Cargo cargo = cargo_of(via);
  cargo.route = &route;
  return builder_.build(key, *table_.find(key), config_.srv6.reduced, cargo);
}

// RFC 9256 section 8.6.
plan::Group ViaPlanner::array_group(const Via& via, const ForwardingArray& array) const {
  const auto entry = [&](size_t index, size_t own_class) -> std::optional<plan::Split> {
    if (!array.colors[index]) return std::nullopt;
    const policy::PolicyKey key{*array.colors[index], via.next_hop};
    const policy::Status* status = table_.find(key);
    if (unfitness(key, status, via, delivers(via)) || builder_.only_pops(*status))
      return std::nullopt;
    plan::Group group = group_for(via, key);
    return std::move(group.splits[group.split_of_class[own_class]]);
  };
  return group_by_class([&](ForwardingClass own) {
    auto split = entry(raw(own), raw(own));
    if (!split) split = entry(0, raw(own));
    return split ? std::move(*split) : split_of(shortest_path(via));
  });
}

std::variant<plan::GroupId, plan::Group> ViaPlanner::group(const Via& via,
                                                           const Decision& decision) const {
  if (decision.outcome == Outcome::forwarding_array) return array_group(via, *array_for(via));
  const auto shared =
      decision.policy ? policies_.group_for_steering(*decision.policy) : std::nullopt;
  if (!shared) return plan::Group{{split_of(shortest_path(via))}};
  const policy::PolicyKey& key = *decision.policy;
  if (decision.outcome == Outcome::drop || is_plain_to(via, key)) return *shared;
  const Fit fit = builder_.fit(key, *table_.find(key), cargo_of(via));
  if (fit.loses_list || fit.takes_route) return group_for(via, key);
  return *shared;
}

std::vector<policy::PolicyKey> ViaPlanner::policies(const Via& via) const {
  std::vector<policy::PolicyKey> keys;
  for (const RouteColor& color : via.colors)
    std::ranges::copy(named_policies(via, color), std::back_inserter(keys));
  if (const ForwardingArray* array = array_for(via)) {
    for (const auto& color : array->colors) {
      if (color) keys.push_back({*color, via.next_hop});
    }
  }
  return keys;
}

// Where a policy stands in for the LSP, the plain route still gives the interior cost.
std::vector<Target> ViaPlanner::targets(const Via& via) const {
  const Target target = shortest_path_target(via);
  if (target.lsp != Lsp::required || (via.colors.empty() && array_for(via) == nullptr))
    return {target};
  return {target, without_lsp(target)};
}

Recursion ViaPlanner::recursion(const Via& via, const Prefix& prefix) const {
  const auto worst_of = [&](const std::vector<Target>& some) {
    Recursion worst = Recursion::none;
    for (const Target& target : some) worst = std::max(worst, underlay_.recursion(target, prefix));
    return worst;
  };
  const Target own = shortest_path_target(via);
  const Recursion of_underlay = worst_of({own});
  const bool has_underlay =
      of_underlay != Recursion::loop && underlay_.reach(own).leads_somewhere();
  if (has_underlay) return of_underlay;

  // A policy may carry the path, unless the policy itself needs the prefix. One that is down counts
  // too, since the path itself may have taken it down.
  std::vector<policy::PolicyKey> keys = policies(via);
  const Decision decision = decide(via);
  if (decision.policy) keys = {*decision.policy};
  Recursion of_policies = Recursion::none;
  for (const policy::PolicyKey& key : keys) {
    if (const policy::Status* status = table_.find(key))
      of_policies = std::max(of_policies, worst_of(builder_.first_sids(key, *status)));
  }
  if (of_policies == Recursion::loop) return of_policies;
  const bool is_carried =
      decision.outcome != Outcome::shortest_path && decision.outcome != Outcome::unreachable;
  if (is_carried && worst_of(targets(via)) == Recursion::loop) return Recursion::needs_policy;
  return std::max(of_underlay, of_policies);
}

PathReport ViaPlanner::report(const Via& via) const {
  if (lacks_source(via)) {
    return {.via = via,
            .why_no_shortest_path = "an SRv6 service SID needs srv6.source, which is not set"};
  }
  const Reach& reach = underlay_.reach(shortest_path_target(via));
  return {via, std::nullopt, decide(via), reach.legs, reach.why_not};
}

}  // namespace srhead::routing

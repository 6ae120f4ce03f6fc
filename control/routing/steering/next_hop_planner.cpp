#include "control/routing/steering/next_hop_planner.hpp"

namespace srhead::routing {
namespace {

Target without_lsp(Target target) {
  target.lsp = Lsp::no;
  return target;
}

bool has_local_label(const RecursiveNextHop& next_hop) {
  return next_hop.service == Dataplane::mpls && !next_hop.global_label;
}

// Then the policy's route to its endpoint is also the next hop's shortest path.
bool is_plain_to(const RecursiveNextHop& next_hop, const policy::PolicyKey& key) {
  return shortest_path_target(next_hop) == Target{.sid = key.endpoint};
}

}  // namespace

const ForwardingArray* NextHopPlanner::array_for(const RecursiveNextHop& next_hop) const {
  if (next_hop.vrf != global_vrf || next_hop.outside) return nullptr;
  const auto& arrays = config_.forwarding_arrays;
  const auto found = std::ranges::find(arrays, next_hop.address, &ForwardingArray::endpoint);
  return found == arrays.end() ? nullptr : &*found;
}

// No packet may leave from the unspecified address (RFC 4291 section 2.5.2).
bool NextHopPlanner::lacks_source(const RecursiveNextHop& next_hop) const {
  return next_hop.service == Dataplane::srv6 && !config_.node.srv6_source;
}

ServiceRequest NextHopPlanner::request_of(const RecursiveNextHop& next_hop) const {
  if (!next_hop.service || next_hop.global_label) return {};
  ServiceRequest request{.owner = next_hop.address, .service = next_hop.service};
  // A prefix SID's label differs from router to router, so only the topology can match it.
  if (!has_local_label(next_hop) || builder_.lists().has_prefix_sid(next_hop.address))
    return request;
  const auto& members = underlay_.reach(shortest_path_target(next_hop)).members;
  if (!members.empty() && !members.front().labels.empty())
    request.lsp_label = members.front().labels.back().label;
  return request;
}

Delivers NextHopPlanner::delivers(const RecursiveNextHop& next_hop) const {
  return [this, &next_hop](const policy::PolicyKey& key, const policy::Status& status) {
    if (!next_hop.service || next_hop.global_label) return true;
    const bool is_up = status.state == policy::State::up;
    if (has_local_label(next_hop) && key.endpoint != next_hop.address) {
      const bool may_end_there = key.endpoint.is_unspecified() ||
                                 builder_.lists().are_one_router(key.endpoint, next_hop.address);
      if (!may_end_there || !is_up) return false;
    }
    if (!is_up) return true;
    const Suitability suited = builder_.suitability(key, status, request_of(next_hop));
    return suited.has_list || !suited.loses_list;
  };
}

Decision NextHopPlanner::decide(const RecursiveNextHop& next_hop) const {
  if (lacks_source(next_hop)) return {};
  Decision decision = choose_policy(next_hop, table_, delivers(next_hop));
  if (decision.policy && policies_.group_for_steering(*decision.policy)) return decision;

  const ForwardingArray* array = decision.policy ? nullptr : array_for(next_hop);
  const bool reachable = !shortest_path(next_hop).in_use.empty();
  decision.outcome = reachable ? Outcome::shortest_path : Outcome::unreachable;
  if (array == nullptr) return decision;
  for (const auto& color : array->colors) {
    if (!color) continue;
    const policy::PolicyKey key{*color, next_hop.address};
    if (auto fault = unfitness(key, table_.find(key), next_hop, delivers(next_hop))) {
      decision.passed_over.push_back({key, std::move(*fault)});
    } else if (!builder_.only_pops(*table_.find(key))) {
      decision.outcome = Outcome::forwarding_array;
    }
  }
  return decision;
}

// A next hop that only a policy leads to is usable, but loses to any that the underlay reaches.
std::optional<uint32_t> NextHopPlanner::cost(const RecursiveNextHop& next_hop,
                                             const Decision& decision) const {
  if (decision.outcome == Outcome::unreachable) return std::nullopt;
  for (const Target& target : targets(next_hop)) {
    const Reach& reach = underlay_.reach(target);
    if (!reach.members.empty()) return reach.cost;
  }
  return UINT32_MAX;
}

ForwardingPaths NextHopPlanner::shortest_path(const RecursiveNextHop& next_hop) const {
  if (lacks_source(next_hop)) return {};
  ForwardingPaths paths =
      repair_paths_.paths(underlay_.reach(shortest_path_target(next_hop)), next_hop.service);
  for (auto* branches : {&paths.in_use, &paths.repair}) {
    for (plan::Branch& branch : *branches) {
      // The last hop of an IPv4 LSP takes what is under the label for IPv4 (RFC 9256 section 4.1).
      const auto labelled = [](const plan::EcmpMember& member) { return !member.labels.empty(); };
      branch.explicit_null.ipv6 =
          next_hop.address.is_ipv4() && std::ranges::all_of(branch.members, labelled);
      branch.reduced = config_.srv6.reduced && !branch.sids.empty();
    }
  }
  return paths;
}

plan::Group NextHopPlanner::group_for(const RecursiveNextHop& next_hop,
                                      const policy::PolicyKey& key) const {
  const ForwardingPaths route = shortest_path(next_hop);
  ServiceRequest request = request_of(next_hop);
  request.route = &route;
  return builder_.build(key, *table_.find(key), config_.srv6.reduced, request);
}

// RFC 9256 section 8.6.
plan::Group NextHopPlanner::array_group(const RecursiveNextHop& next_hop,
                                        const ForwardingArray& array) const {
  const auto entry = [&](size_t index, size_t own_class) -> std::optional<plan::Split> {
    if (!array.colors[index]) return std::nullopt;
    const policy::PolicyKey key{*array.colors[index], next_hop.address};
    const policy::Status* status = table_.find(key);
    if (unfitness(key, status, next_hop, delivers(next_hop)) || builder_.only_pops(*status))
      return std::nullopt;
    plan::Group group = group_for(next_hop, key);
    return std::move(group.splits[group.split_of_class[own_class]]);
  };
  return group_by_class([&](ForwardingClass own) {
    auto split = entry(raw(own), raw(own));
    if (!split) split = entry(0, raw(own));
    return split ? std::move(*split) : split_of(shortest_path(next_hop));
  });
}

std::variant<plan::GroupId, plan::Group> NextHopPlanner::group(const RecursiveNextHop& next_hop,
                                                               const Decision& decision) const {
  if (decision.outcome == Outcome::forwarding_array)
    return array_group(next_hop, *array_for(next_hop));
  const auto shared =
      decision.policy ? policies_.group_for_steering(*decision.policy) : std::nullopt;
  if (!shared) return plan::Group{{split_of(shortest_path(next_hop))}};
  const policy::PolicyKey& key = *decision.policy;
  if (decision.outcome == Outcome::drop || is_plain_to(next_hop, key)) return *shared;
  const Suitability suited = builder_.suitability(key, *table_.find(key), request_of(next_hop));
  if (suited.loses_list || suited.takes_route) return group_for(next_hop, key);
  return *shared;
}

std::vector<policy::PolicyKey> NextHopPlanner::policies(const RecursiveNextHop& next_hop) const {
  std::vector<policy::PolicyKey> keys;
  for (const RouteColor& color : next_hop.colors)
    std::ranges::copy(named_policies(next_hop, color), std::back_inserter(keys));
  if (const ForwardingArray* array = array_for(next_hop)) {
    for (const auto& color : array->colors) {
      if (color) keys.push_back({*color, next_hop.address});
    }
  }
  return keys;
}

// Where a policy stands in for the LSP, the plain route still gives the interior cost.
std::vector<Target> NextHopPlanner::targets(const RecursiveNextHop& next_hop) const {
  const Target target = shortest_path_target(next_hop);
  if (target.lsp != Lsp::required || (next_hop.colors.empty() && array_for(next_hop) == nullptr))
    return {target};
  return {target, without_lsp(target)};
}

Recursion NextHopPlanner::recursion(const RecursiveNextHop& next_hop, const Prefix& prefix) const {
  const auto worst_of = [&](const std::vector<Target>& some) {
    Recursion worst = Recursion::none;
    for (const Target& target : some) worst = std::max(worst, underlay_.recursion(target, prefix));
    return worst;
  };
  const Target own = shortest_path_target(next_hop);
  const Recursion of_underlay = worst_of({own});
  const bool has_underlay =
      of_underlay != Recursion::loop && underlay_.reach(own).leads_somewhere();
  if (has_underlay) return of_underlay;

  // A policy may carry the path, unless the policy itself needs the prefix. One that is down counts
  // too, since the path itself may have taken it down.
  std::vector<policy::PolicyKey> keys = policies(next_hop);
  const Decision decision = decide(next_hop);
  if (decision.policy) keys = {*decision.policy};
  Recursion of_policies = Recursion::none;
  for (const policy::PolicyKey& key : keys) {
    if (const policy::Status* status = table_.find(key))
      of_policies = std::max(of_policies, worst_of(builder_.first_sids(key, *status)));
  }
  if (of_policies == Recursion::loop) return of_policies;
  const bool is_carried =
      decision.outcome != Outcome::shortest_path && decision.outcome != Outcome::unreachable;
  if (is_carried && worst_of(targets(next_hop)) == Recursion::loop) return Recursion::needs_policy;
  return std::max(of_underlay, of_policies);
}

PathReport NextHopPlanner::report(const RecursiveNextHop& next_hop) const {
  if (lacks_source(next_hop)) {
    return {.next_hop = next_hop,
            .why_no_shortest_path = "an SRv6 service SID needs srv6.source, which is not set"};
  }
  const Reach& reach = underlay_.reach(shortest_path_target(next_hop));
  return {next_hop, std::nullopt, decide(next_hop), reach.members, reach.why_not};
}

}  // namespace srhead::routing

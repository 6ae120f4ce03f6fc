#include "control/routing/steering/color_choice.hpp"

#include "control/base/text.hpp"

namespace srhead::routing {
namespace {

// Section 8.8.1: the next hop's own family first. Within one, the lowest endpoint. A policy that
// drops is taken only when none is up.
std::optional<policy::PolicyKey> any_endpoint(const RecursiveNextHop& next_hop, Color color,
                                              const policy::PolicyTable& table,
                                              const Delivers& delivers) {
  std::optional<policy::PolicyKey> best;
  std::pair<bool, bool> best_rank;
  for (const auto* entry : table.all().in_block(color)) {
    const auto& [key, candidate] = *entry;
    if (candidate.status.state == policy::State::down) continue;
    if (next_hop.service && !candidate.status.active()->dataplanes.only(*next_hop.service))
      continue;
    if (!delivers(key, candidate.status)) continue;
    const std::pair rank(candidate.status.state == policy::State::up,
                         key.endpoint.family() == next_hop.address.family());
    if (!best || rank > best_rank) std::tie(best, best_rank) = std::tie(key, rank);
    if (rank.first && rank.second) break;
  }
  return best;
}

}  // namespace

std::optional<policy::Fault> unfitness(const policy::PolicyKey& key, const policy::Status* status,
                                       const RecursiveNextHop& next_hop, const Delivers& delivers) {
  using policy::Reason;
  const std::optional<Dataplane>& service = next_hop.service;
  if (status == nullptr)
    return {{Reason::no_policy, fmt::format("there is no policy with {}", key)}};
  if (status->state == policy::State::down) {
    return {{Reason::policy_down,
             fmt::format("{} is down: {}", key, status->paths.front().fault->detail)}};
  }
  if (service && !status->active()->dataplanes.only(*service)) {
    return {{Reason::dataplane_mismatch,
             fmt::format("the route has an {} service SID, which {} cannot carry",
                         *service == Dataplane::mpls ? "MPLS" : "SRv6", key)}};
  }
  if (!delivers(key, *status)) {
    return {{Reason::wrong_endpoint,
             service == Dataplane::srv6
                 ? fmt::format("{} ends in a service SID, which the route's cannot follow", key)
                 : fmt::format("only {} can read the route's label, and no list of {} is known to "
                               "end there",
                               next_hop.address, key)}};
  }
  return std::nullopt;
}

std::vector<policy::PolicyKey> named_policies(const RecursiveNextHop& next_hop,
                                              const RouteColor& color) {
  std::vector<policy::PolicyKey> keys{{color.color, next_hop.address}};
  if (color.color_only != ColorOnly::specific) {
    const Family other = next_hop.address.is_ipv4() ? Family::ipv6 : Family::ipv4;
    keys.push_back({color.color, IpAddress(next_hop.address.family())});
    keys.push_back({color.color, IpAddress(other)});
  }
  return keys;
}

Decision choose_policy(const RecursiveNextHop& next_hop, const policy::PolicyTable& table,
                       const Delivers& delivers) {
  Decision decision;
  for (const RouteColor& color : next_hop.colors) {
    for (const policy::PolicyKey& key : named_policies(next_hop, color)) {
      auto fault = unfitness(key, table.find(key), next_hop, delivers);
      if (!fault) {
        decision.policy = key;
        break;
      }
      decision.passed_over.push_back({key, std::move(*fault)});
    }
    if (!decision.policy && color.color_only == ColorOnly::any_endpoint) {
      decision.policy = any_endpoint(next_hop, color.color, table, delivers);
    }
    if (decision.policy) {
      const bool up = table.find(*decision.policy)->state == policy::State::up;
      decision.outcome = up ? Outcome::policy : Outcome::drop;
      break;
    }
  }
  return decision;
}

}  // namespace srhead::routing

#pragma once

#include <functional>

#include "control/routing/policy/table.hpp"
#include "control/routing/report.hpp"

// Which policy a route's colours select (RFC 9256 sections 8.4 and 8.8).
namespace srhead::routing {

// Whether a policy that is up or dropping takes the routes' service SID to the router that gave it.
using Delivers = std::function<bool(const policy::PolicyKey&, const policy::Status&)>;

// Why the policy cannot carry the next hop's routes. One that drops can.
std::optional<policy::Fault> unfitness(const policy::PolicyKey& key, const policy::Status* status,
                                       const RecursiveNextHop& next_hop, const Delivers& delivers);

// The outcome is `policy`, `drop`, or `unreachable` when no policy is chosen.
Decision choose_policy(const RecursiveNextHop& next_hop, const policy::PolicyTable& table,
                       const Delivers& delivers);

// The named policies that choose_policy() may look at. For ColorOnly::any_endpoint, all others of
// the colour come after these.
std::vector<policy::PolicyKey> named_policies(const RecursiveNextHop& next_hop,
                                              const RouteColor& color);

}  // namespace srhead::routing

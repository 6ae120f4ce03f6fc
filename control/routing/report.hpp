#pragma once

#include "control/fib/plan/entries.hpp"
#include "control/routing/policy/status.hpp"
#include "control/routing/rib/route.hpp"

// Where a route's packets go, and why not elsewhere.
namespace srhead::routing {

enum class Outcome : uint8_t { policy, drop, forwarding_array, shortest_path, unreachable };

std::string_view to_string(Outcome outcome);

struct PassedOver {
  policy::PolicyKey policy;
  policy::Fault fault;
};

struct Decision {
  Outcome outcome = Outcome::unreachable;
  std::optional<policy::PolicyKey> policy;  // for `policy` and `drop`
  std::vector<PassedOver> passed_over;      // in the order of RFC 9256 section 8.8.2
};

struct PathReport {
  RecursiveNextHop next_hop;
  std::optional<Sid> service;
  Decision decision;
  std::vector<plan::EcmpMember> shortest_path;
  std::string why_no_shortest_path;
};

struct RouteReport {
  RouteKey key;
  RouteSource source{};
  bool installed = false;
  std::string why_not_installed;
  // One of forward, neighbor, receive, attached, local-sid, binding-sid and discard.
  std::string_view action;
  std::vector<PathReport> paths;  // for `forward`
};

// What an edit would do to one policy.
struct PolicyPreview {
  policy::PolicyKey key;
  std::optional<policy::Status> before;  // empty when the policy has no path
  std::optional<policy::Status> after;
  double moved_share = 0;  // of the flows, in the class where most move
};

}  // namespace srhead::routing

#include <algorithm>

#include "control/api/resources/resources.hpp"

namespace srhead::api {
namespace {

Json status_json(const Context& context) {
  using enum policy::State;
  const Parts& parts = context.parts;
  const policy::Table& policies = parts.router.policies();
  const std::vector<bgp::PeerStatus> peers = parts.speaker.peers();
  return {
      {"ready", true},
      {"version", SRHEAD_VERSION},
      {"router_id", context.names.bgp.router_id},
      {"asn", context.names.bgp.asn},
      {"uptime_seconds",
       std::chrono::floor<std::chrono::seconds>(std::chrono::steady_clock::now() - context.started)
           .count()},
      {"converged", !parts.router.dirty()},
      {"workers", parts.engine.worker_count()},
      {"policies",
       {{"total", policies.size()},
        {"up", policies.count(up)},
        {"down", policies.count(down)},
        {"drop", policies.count(drop)}}},
      {"peers",
       {{"total", peers.size()},
        {"established",
         std::ranges::count(peers, bgp::SessionState::established, &bgp::PeerStatus::state)}}},
      {"prefixes", parts.router.prefix_count()},
      {"table_bytes", parts.compiler.table_bytes()},
  };
}

}  // namespace

void add_status(Routes& routes, Context& context) {
  routes.define("Status", R"({
    ready: boolean, version: string, router_id: string, asn: integer, uptime_seconds: integer,
    converged: boolean, workers: integer, prefixes: integer, table_bytes: integer,
    policies: {total: integer, up: integer, down: integer, drop: integer},
    peers: {total: integer, established: integer}})");
  routes.add({"GET", "/v1/status", "The daemon at a glance", "Status",
              always([&context] { return status_json(context); })});
}

}  // namespace srhead::api

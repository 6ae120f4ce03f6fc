#include <algorithm>

#include "control/management/features/resources.hpp"
#include "control/management/rest/openapi.hpp"

namespace srhead::features {
namespace {

Json status_json(const Context& context) {
  using enum policy::State;
  const Parts& parts = context.parts;
  const policy::PolicyTable& policies = parts.router.policies();
  const std::vector<bgp::PeerStatus> peers = parts.speaker.peers();
  return {
      {"ready", true},
      {"version", SRHEAD_VERSION},
      {"router_id", context.names.bgp.router_id},
      {"asn", context.names.bgp.asn},
      {"uptime_seconds",
       std::chrono::floor<std::chrono::seconds>(std::chrono::steady_clock::now() - context.started)
           .count()},
      {"converged", !parts.router.dirty() && !parts.compiler.shortage()},
      {"backlog", backlog_json(parts.compiler)},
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
      {"durable", context.editor.durable() && !context.editor.store_failing()},
      {"reload_error", text_or_null(context.editor.reload_error())},
      {"table_bytes", parts.compiler.table_bytes()},
  };
}

Responder list_workers(Fields& parameters, const Context& context) {
  return [&engine = context.parts.engine, page = read_page(parameters)](const Reply& reply) {
    std::vector<fastpath::WorkerStatus> workers;
    workers.reserve(engine.worker_count());
    for (unsigned worker = 0; worker < engine.worker_count(); ++worker)
      workers.push_back(engine.worker_status(worker));
    reply(paged("workers", page, std::move(workers), [](const fastpath::WorkerStatus& worker) {
      return Json{{"cpu", worker.cpu},
                  {"rx_packets", worker.rx_packets},
                  {"ticks", worker.ticks},
                  {"busy_ticks", worker.busy_ticks}};
    }));
  };
}

}  // namespace

Json backlog_json(const compiler::Compiler& compiler) {
  return or_null(compiler.shortage(), [](const compiler::Shortage& shortage) {
    return Json{
        {"changes", shortage.changes}, {"reason", shortage.reason}, {"detail", shortage.detail}};
  });
}

void add_system_routes(Routes& routes, Context& context) {
  routes.define("Backlog", "{changes: integer, reason: string, detail: string}");
  routes.define("Status", R"({
    ready: boolean, version: string, router_id: string, asn: integer, uptime_seconds: integer,
    converged: boolean, workers: integer, prefixes: integer, table_bytes: integer,
    durable: boolean, reload_error: string or null, backlog: Backlog or null,
    policies: {total: integer, up: integer, down: integer, drop: integer},
    peers: {total: integer, established: integer}})");
  routes.define(
      "Workers",
      page_shape("workers",
                 "{cpu: integer, rx_packets: integer, ticks: integer, busy_ticks: integer}"));
  routes.define("Problem", R"({
    title: string, status: integer, detail: string,
    errors: [{field: string or null, line: integer or null, cause: string}]})");

  routes.add({"GET", "/v1/status", "The daemon at a glance", "Status",
              always([&context] { return status_json(context); })});
  routes.add(
      {"GET", "/v1/workers", "The poll-mode workers and their load", "Workers",
       [&context](Fields& parameters, const Input&) { return list_workers(parameters, context); }});
  routes.add({"GET", "/v1/openapi.json", "This description", "any",
              always([&routes] { return rest::openapi_of(routes); })});
}

}  // namespace srhead::features

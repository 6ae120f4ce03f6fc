#include <deque>

#include "control/api/metric.hpp"
#include "control/api/resources/resources.hpp"
#include "control/routing/topology/graph.hpp"

// The Prometheus text format. It wants each metric's series together, so the policies are walked
// once for each metric of theirs.
namespace srhead::api {
namespace {

constexpr std::string_view metrics_type = "text/plain; version=0.0.4; charset=utf-8";

void write_daemon(std::string& out, const Context& context) {
  const auto single = [&](const Metric& metric, uint64_t value, std::string_view labels = {}) {
    metric.describe(out);
    metric.add(out, labels, value);
  };
  single(
      {"info", "The version and the router ID."}, 1,
      fmt::format(R"(version="{}",router_id="{}")", SRHEAD_VERSION, context.names.bgp.router_id));
  single({"prefixes", "Prefixes with a route."}, context.parts.router.prefix_count());
  single({"topology_unused_lans", "LANs that are left out, since they would make too many links."},
         context.parts.router.graph().unused_lans());
  single(
      {"bgp_next_hops_damped_total", "How often a next hop was held back to end a routing loop."},
      context.parts.speaker.dampings());
  single({"table_bytes", "Memory of the forwarding tables."}, context.parts.compiler.table_bytes());
  single({"table_retired_bytes", "Memory that waits for the workers to move on."},
         context.parts.compiler.retired_bytes());
  single({"table_backlog", "Changes that wait for room in the tables."},
         context.parts.compiler.shortage().value_or(compiler::Shortage{}).changes);
  single({"reload_failed", "1 if the last reload was refused."},
         one_if(!context.editor.reload_error().empty()));
  single({"store_failed", "1 if the last write to the state directory failed."},
         one_if(context.editor.store_failing()));
  single({"convergences_total", "How often routing has finished the changes that it had."},
         context.convergences);
  const Metric converging{"convergence_seconds_total",
                          "The time from the first change until then."};
  converging.describe(out);
  converging.add<double>(out, {}, context.time_converging.count());

  Labelled<uint64_t> states;
  for (const policy::State state : {policy::State::up, policy::State::down, policy::State::drop}) {
    states.emplace_back(fmt::format(R"(state="{}")", to_string(state)),
                        context.parts.router.policies().count(state));
  }
  write_metric(out, {"policies", "Policies by state."}, states, std::identity());
}

// The router and BGP count apart, and the fuller of the two meets a limit first.
void write_limits(std::string& out, const Context& context) {
  using plan::Limit;
  const plan::LimitUsage router = context.editor.limit_usage();
  const plan::LimitUsage bgp = context.parts.speaker.limit_usage();
  Labelled<Limit> limits;
  for (const plan::LimitInfo& info : plan::all_limits)
    limits.emplace_back(fmt::format(R"(limit="{}")", info.key), info.limit);
  write_metric(out, {"limit", "The value of the limit."}, limits,
               [&](Limit limit) { return context.config().limits.most[limit]; });
  write_metric(out, {"limit_refusals_total", "Paths, routes and requests that it kept out."},
               limits, [&](Limit limit) { return router.refused[limit] + bgp.refused[limit]; });
  std::erase_if(limits, [](const auto& each) { return each.second == Limit::candidate_paths; });
  write_metric(out, {"limit_used", "How much counts towards it."}, limits,
               [&](Limit limit) { return std::max(router.held[limit], bgp.held[limit]); });
}

void write_dataplane(std::string& out, const Context& context) {
  const fastpath::Engine& engine = context.parts.engine;
  Labelled<fastpath::PortStatus> links;
  Labelled<fastpath::PortCounters> traffic;
  for (const plan::Port& port : context.config().node.ports) {
    const auto at = static_cast<uint16_t>(links.size());
    links.emplace_back(fmt::format(R"(port="{}")", port.name), engine.status(at));
    traffic.emplace_back(links.back().first, engine.counters(at));
  }
  write_metric(out, {"port_up", "1 if the port has a link and is not shut down."}, links,
               [](const auto& link) { return one_if(link.up); });
  write_metric(out, {"port_shutdown", "1 if the port is shut down."}, links,
               [](const auto& link) { return one_if(link.shut); });
  for (const PortCounter& counter : port_counters)
    write_metric(out, {fmt::format("port_{}_total", counter.name), counter.help}, traffic,
                 counter.value);

  Labelled<uint64_t> drops;
  for (const uint64_t count : context.parts.tables.drops()) {
    drops.emplace_back(
        fmt::format(R"(reason="{}")", to_string(static_cast<fastpath::DropReason>(drops.size()))),
        count);
  }
  write_metric(out, {"drops_total", "Dropped packets by reason."}, drops, std::identity());

  const Labelled<fastpath::BufferCounts> buffers{{"", engine.buffers()}};
  write_metric(out, {"mbufs", "Packet buffers in all pools."}, buffers,
               &fastpath::BufferCounts::total);
  write_metric(out, {"mbufs_in_use", "Packet buffers that are not free."}, buffers,
               &fastpath::BufferCounts::in_use);

  Labelled<fastpath::WorkerStatus> workers;
  for (unsigned at = 0; at < engine.worker_count(); ++at) {
    const fastpath::WorkerStatus worker = engine.worker_status(at);
    workers.emplace_back(fmt::format(R"(cpu="{}")", worker.cpu), worker);
  }
  write_metric(out, {"worker_packets_total", "Packets that the worker has received."}, workers,
               &fastpath::WorkerStatus::rx_packets);
  write_metric(out, {"worker_ticks_total", "TSC ticks that the worker has run."}, workers,
               &fastpath::WorkerStatus::ticks);
  write_metric(out, {"worker_busy_ticks_total", "TSC ticks in polls that found work."}, workers,
               &fastpath::WorkerStatus::busy_ticks);
}

void write_bgp(std::string& out, const Context& context) {
  using bgp::PeerStatus;
  Labelled<PeerStatus> peers;
  Labelled<bgp::FamilyStatus> families;
  for (const PeerStatus& peer : context.parts.speaker.peers()) {
    peers.emplace_back(
        fmt::format(R"(peer="{}",vrf="{}")", peer.address, context.vrf_name(peer.vrf)), peer);
    for (const bgp::FamilyStatus& family : peer.families) {
      families.emplace_back(
          fmt::format(R"({},family="{}")", peers.back().first, to_string(family.family)), family);
    }
  }
  write_metric(
      out, {"bgp_established", "1 if the session is up."}, peers,
      [](const PeerStatus& peer) { return one_if(peer.state == bgp::SessionState::established); });
  write_metric(out, {"bgp_sessions_total", "How often the session came up."}, peers,
               &PeerStatus::sessions);
  write_metric(out, {"bgp_updates_received_total", "UPDATE messages received."}, peers,
               &PeerStatus::updates_received);
  write_metric(out, {"bgp_updates_sent_total", "UPDATE messages sent."}, peers,
               &PeerStatus::updates_sent);
  write_metric(out, {"bgp_updates_rejected_total", "Updates that were malformed or unusable."},
               peers,
               [](const PeerStatus& peer) { return peer.updates_rejected - peer.updates_ignored; });
  write_metric(out,
               {"bgp_updates_ignored_total", "Updates for other headends, or that had looped."},
               peers, &PeerStatus::updates_ignored);
  write_metric(out, {"bgp_paths", "Paths held from the peer."}, families,
               &bgp::FamilyStatus::received);
}

struct PolicyMetric {
  Metric metric;
  std::function<uint64_t(const policy::Status&)> of_policy;
  std::function<uint64_t(const policy::ListStatus&)> of_list;

  void write(std::string& out, const PolicyEntry& entry) const {
    const std::string key =
        fmt::format(R"(color="{}",endpoint="{}")", entry.first.color, entry.first.endpoint);
    if (of_policy) {
      metric.add(out, key, of_policy(entry.second.status));
      return;
    }
    for (const policy::PathStatus& path : entry.second.status.paths) write_lists(out, key, path);
  }

  // Like its counters, a list's series follows its ID, or else its SIDs. Lists that look alike
  // share one.
  void write_lists(std::string& out, const std::string& key, const policy::PathStatus& path) const {
    std::map<std::string, uint64_t> lists;
    for (const policy::ListStatus& list : path.lists) {
      lists[list.id ? fmt::format(R"(list_id="{}")", *list.id)
                    : fmt::format(R"(segments="{}")", segments_label(list.sids()))] +=
          of_list(list);
    }
    const policy::PathId& id = path.path->id;
    for (const auto& [list, value] : lists) {
      metric.add(out,
                 fmt::format(R"({},origin="{}",originator="{}:{}",discriminator="{}",{})", key,
                             to_string(id.origin), id.originator.asn, id.originator.address,
                             id.discriminator, list),
                 value);
    }
  }
};

std::deque<PolicyMetric> policy_metrics(const Context& context) {
  const auto packets = [&context](const auto& each) {
    return context.parts.compiler.traffic(each.account).packets;
  };
  const auto bytes = [&context](const auto& each) {
    return context.parts.compiler.traffic(each.account).bytes;
  };
  std::deque<PolicyMetric> metrics;
  if (context.editor.metrics().policies) {
    metrics.push_back(
        {{"policy_up", "1 if the policy has a valid path."},
         [](const policy::Status& status) { return one_if(status.state == policy::State::up); }});
    metrics.push_back({{"policy_packets_total", "Packets sent through the policy."}, packets});
    metrics.push_back({{"policy_bytes_total", "Bytes sent through the policy."}, bytes});
  }
  if (context.editor.metrics().segment_lists) {
    metrics.push_back({{"segment_list_valid", "1 if the list is valid."},
                       {},
                       [](const policy::ListStatus& list) { return one_if(list.valid()); }});
    metrics.push_back(
        {{"segment_list_packets_total", "Packets sent along the list."}, {}, packets});
    metrics.push_back({{"segment_list_bytes_total", "Bytes sent along the list."}, {}, bytes});
  }
  return metrics;
}

Response scrape(const Context& context) {
  Response response{.content_type = metrics_type};
  write_daemon(response.body, context);
  write_limits(response.body, context);
  write_dataplane(response.body, context);
  write_bgp(response.body, context);
  write_liveness(response.body, context);
  response.stream = [&table = context.parts.router.policies(), metrics = policy_metrics(context),
                     position = std::optional<policy::PolicyKey>()](std::string& out) mutable {
    return for_a_while([&] {
      if (metrics.empty()) return false;
      if (!position) metrics.front().metric.describe(out);
      if (const PolicyEntry* entry = next_policy(table, position)) {
        metrics.front().write(out, *entry);
      } else {
        metrics.pop_front();
        position.reset();
      }
      return true;
    });
  };
  return response;
}

}  // namespace

void add_metrics(Routes& routes, Context& context) {
  routes.add({"GET", "/metrics", "Metrics for Prometheus", "text/plain",
              [&context](Fields&, const Input&) -> Action {
                return [&context](const Reply& reply) { reply(scrape(context)); };
              }});
}

}  // namespace srhead::api

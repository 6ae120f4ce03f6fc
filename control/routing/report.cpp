#include "control/routing/report.hpp"

#include "control/base/overloaded.hpp"
#include "control/base/text.hpp"
#include "control/routing/parts.hpp"
#include "control/routing/topology/first_hops.hpp"

namespace srhead::routing {
namespace {

std::string_view action_name(const Route& route) {
  if (route.action() == nullptr) return "forward";
  return std::visit(Overloaded{[](const plan::Forward&) { return "neighbor"; },
                               [](const plan::Receive&) { return "receive"; },
                               [](const plan::Attached&) { return "attached"; },
                               [](plan::Refusal) { return "discard"; },
                               [](const plan::LocalSid& sid) {
                                 const bool binding = sid.behavior == plan::Behavior::binding;
                                 return binding ? "binding-sid" : "local-sid";
                               }},
                    *route.action());
}

// Says so where a policy is missing because a limit holds it back.
PathReport with_limits(PathReport report, const OnDemand& on_demand) {
  for (PassedOver& each : report.decision.passed_over) {
    const auto found = on_demand.waiting().find(each.policy);
    if (found != on_demand.waiting().end())
      each.fault = {policy::Reason::over_limit, found->second.to_string()};
  }
  return report;
}

// Returns whether one of the prefix's routes is installed.
bool add_reports(const Rib::Entries::Item& entry, const Rib& rib, const Steering& steering,
                 const OnDemand& on_demand, std::vector<RouteReport>& reports) {
  const Route* installed = rib.installed(entry.second);
  for (const Route& route : entry.second.routes) {
    RouteReport report{entry.first,
                       std::min(route.source, RouteSource::bgp),
                       &route == installed,
                       {},
                       action_name(route)};
    if (route.paths() != nullptr) {
      for (const RoutePath& path : *route.paths())
        report.paths.push_back(with_limits(steering.report(path), on_demand));
    }
    if (installed != nullptr && installed->source < route.source) {
      report.why_not_installed =
          fmt::format("the {} route is preferred", to_string(installed->source));
    } else if (!report.installed) {
      report.why_not_installed = "no next hop is reachable";
    }
    reports.push_back(std::move(report));
  }
  return installed != nullptr;
}

}  // namespace

std::string_view to_string(RouteSource source) {
  switch (source) {
    case RouteSource::local: return "local";
    case RouteSource::binding_sid: return "binding-sid";
    case RouteSource::locator: return "locator";
    case RouteSource::connected: return "connected";
    case RouteSource::forwarding_array: return "forwarding-array";
    case RouteSource::configuration: return "configuration";
    case RouteSource::neighbor: return "neighbor";
    case RouteSource::kernel: return "kernel";
    case RouteSource::bgp:
    case RouteSource::bgp_for_rules: return "bgp";
  }
  return {};
}

std::string_view to_string(Outcome outcome) {
  switch (outcome) {
    case Outcome::policy: return "policy";
    case Outcome::drop: return "drop";
    case Outcome::forwarding_array: return "forwarding-array";
    case Outcome::shortest_path: return "shortest-path";
    case Outcome::unreachable: return "unreachable";
  }
  return {};
}

const policy::PolicyTable& Router::policies() const { return parts_->policies; }

size_t Router::overhead(const policy::PolicyKey& key) const {
  const policy::Status* status = parts_->policies.find(key);
  if (status == nullptr || status->state != policy::State::up) return 0;
  return overhead_of(parts_->groups.build(key, *status, parts_->config.srv6.reduced));
}

std::vector<RouteReport> Router::routes(const std::optional<RouteKey>& after, size_t limit) const {
  const Rib::Entries& entries = parts_->rib.entries();
  std::vector<RouteReport> reports;
  for (const auto* entry = entries.after(after); entry != nullptr && limit > 0;
       entry = entries.after(entry->first)) {
    if (entry->second.routes.empty()) continue;
    add_reports(*entry, parts_->rib, parts_->steering, parts_->on_demand, reports);
    --limit;
  }
  return reports;
}

std::vector<RouteReport> Router::routes_to(VrfId vrf, const IpAddress& address) const {
  std::vector<RouteReport> reports;
  for (const auto* entry : parts_->rib.covering(vrf, address)) {
    if (add_reports(*entry, parts_->rib, parts_->steering, parts_->on_demand, reports)) break;
  }
  return reports;
}

const topology::Graph& Router::graph() const { return parts_->forest.graph(); }

std::vector<const topology::Edge*> Router::links_of(std::span<const Sid> sids) const {
  return topology::edges_along(parts_->forest, sids);
}

std::optional<plan::WatchId> Router::watch_of(const policy::PolicyKey& key,
                                              const std::vector<Sid>& sids) const {
  return parts_->monitors.watch(key, sids);
}

PathReport Router::report(NextHopId next_hop) const {
  return with_limits(parts_->steering.report({next_hop}), parts_->on_demand);
}

size_t Router::prefix_count() const { return parts_->rib.entries().size(); }

std::vector<Router::Neighbor> Router::neighbors() const {
  const Links& links = parts_->links;
  std::vector<Neighbor> neighbors;
  for (const NextHop& next_hop : links.neighbors()) {
    neighbors.push_back({next_hop, *links.mac(next_hop), links.is_configured(next_hop)});
  }
  return neighbors;
}

std::vector<NextHop> Router::next_hops_in_use() const {
  std::vector<NextHop> next_hops = parts_->underlay.next_hops();
  std::erase_if(next_hops, [&](const NextHop& hop) { return parts_->links.is_configured(hop); });
  return next_hops;
}

}  // namespace srhead::routing

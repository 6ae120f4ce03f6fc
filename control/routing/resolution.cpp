#include "control/routing/resolution.hpp"

#include "control/net/text.hpp"
#include "control/topology/segments.hpp"
#include "control/topology/ti_lfa.hpp"

namespace srhead::routing {
namespace {

constexpr size_t max_recursion = 8;
constexpr size_t max_lookups = 1024;  // bounds the work that a tangle of routes can cause
constexpr size_t max_legs = 64;

Reach nowhere(std::string why) { return {.why_not = std::move(why)}; }

void append_legs(std::vector<plan::Leg>& all, std::vector<plan::Leg> more,
                 std::optional<Label> label) {
  for (plan::Leg& leg : more) {
    if (label) leg.labels.push_back({*label});
    all.push_back(std::move(leg));
  }
}

// Adds one way to the equal-cost ways found so far.
void merge(Reach& all, Reach one, std::optional<Label> label, uint64_t metric) {
  append_legs(all.lost, std::move(one.lost), label);
  if (all.repair.empty()) {
    all.repair = std::move(one.repair);
    for (plan::Branch& branch : all.repair)
      append_legs(branch.legs, std::exchange(branch.legs, {}), label);
  }
  if (one.legs.empty()) {
    if (all.legs.empty() && all.why_not.empty()) all.why_not = std::move(one.why_not);
    return;
  }
  const auto cost = static_cast<uint32_t>(std::min<uint64_t>(one.cost + metric, UINT32_MAX));
  all.cost = all.legs.empty() ? cost : std::min(all.cost, cost);
  all.why_not.clear();
  append_legs(all.legs, std::move(one.legs), label);
}

class Walk {
 public:
  Walk(const Target& target, const Network& network, Repairs repairs)
      : target_(target), network_(network), graph_(network.forest.graph()), repairs_(repairs) {}

  Resolution run() && {
    const auto* label = std::get_if<Label>(&target_.sid);
    Reach reach =
        label != nullptr ? to_label(*label) : to_destination(std::get<IpAddress>(target_.sid));
    sort_and_deduplicate(reach.legs);
    if (reach.legs.size() > max_legs) reach.legs.resize(max_legs);
    sort_and_deduplicate(result_.lookups);
    sort_and_deduplicate(result_.next_hops);
    result_.reach = std::move(reach);
    result_.version = network_.forest.version();
    return std::move(result_);
  }

 private:
  Reach to_label(Label label) {
    if (const LabelRoute* route = label_route_for(label, network_.config.mpls)) {
      Reach reach;
      for (const IpAddress& via : route->via) {
        merge(reach, to_address(via, route->port), route->pop ? std::nullopt : std::optional(label),
              0);
      }
      return reach;
    }
    if (const auto hops = topology::first_hops(network_.forest, label)) return over_topology(*hops);
    return nowhere(fmt::format("no MPLS route{} covers label {}",
                               graph_.empty() ? "" : " or SID of the topology", label));
  }

  Reach to_destination(const IpAddress& address) {
    if (!target_.port && target_.vrf == global_vrf && graph_.self()) {
      const topology::Edge* edge = topology::follow(address, {}, graph_).edge;
      if (edge != nullptr && edge->from == graph_.self())
        return over_topology(topology::first_hops(*edge));
      if (const auto label =
              target_.wants_lsp ? topology::node_label(address, graph_) : std::nullopt) {
        if (Reach reach = to_label(*label); reach.leads_somewhere()) return reach;
      }
    }
    return to_address(address, target_.port);
  }

  Reach to_neighbor(const NextHop& next_hop) {
    result_.next_hops.push_back(next_hop);
    auto why = network_.links.why_unusable(next_hop);
    if (!why) return {.legs = {{next_hop}}};
    Reach reach = nowhere(std::move(*why));
    const auto covers = [&](const LinkBackup& backup) { return backup.covers(next_hop); };
    if (std::ranges::any_of(network_.config.protection.links, covers)) reach.lost = {{next_hop}};
    return reach;
  }

  Reach over_hops(const topology::FirstHops& first) {
    Reach reach = nowhere(first.why_not);
    for (const topology::FirstHop& hop : first.hops) {
      const auto next_hop =
          next_hop_over(*hop.edge->link, network_.config.node, target_.unlabelled);
      merge(reach,
            next_hop ? to_neighbor(*next_hop)
                     : nowhere(fmt::format("no port has the subnet of the link to {}",
                                           graph_[hop.edge->to])),
            hop.label, first.cost);
    }
    return reach;
  }

  Reach over_topology(const topology::FirstHops& first) {
    Reach reach = over_hops(first);
    reach.is_adjacency = first.is_adjacency;
    if (!network_.config.protection.ti_lfa || first.hops.size() != 1) return reach;
    if (repairs_ == Repairs::when_needed && !reach.legs.empty()) {
      result_.repair_deferred = true;
      return reach;
    }
    const Dataplane dataplane = target_.unlabelled ? Dataplane::srv6 : Dataplane::mpls;
    if (const auto repair = topology::repair_for(first, dataplane, network_.forest)) {
      plan::Branch branch{.legs = over_hops(repair->first).legs, .sids = repair->sids};
      for (plan::Leg& leg : branch.legs) {
        for (const Label label : repair->labels) leg.labels.push_back({label});
      }
      if (!branch.legs.empty()) reach.repair = {std::move(branch)};
    }
    return reach;
  }

  Reach to_address(const IpAddress& address, std::optional<PortId> port) {
    if (port) return to_neighbor({*port, address});
    if (std::ranges::count(trail_, address) > 0) {
      return nowhere(fmt::format("the route to {} leads back to it", address));
    }
    if (trail_.size() == max_recursion || result_.lookups.size() == max_lookups) {
      return nowhere(fmt::format("the routes to {} recurse too far", trail_.front()));
    }
    result_.lookups.emplace_back(target_.vrf, address);
    trail_.push_back(address);
    Reach reach = over_routes(address);
    trail_.pop_back();
    return reach;
  }

  // A prefix of the topology counts like a route, after those of the same length.
  Reach over_routes(const IpAddress& address) {
    auto advertised = target_.vrf == global_vrf ? graph_.longest_match(address) : std::nullopt;
    Reach reach;
    const auto try_topology = [&](int longer_than) {
      if (!advertised || advertised->length() <= longer_than) return;
      merge(reach,
            over_topology(topology::first_hops(network_.forest, *std::exchange(advertised, {}))),
            {}, 0);
    };
    for (const auto* entry : network_.rib.covering(target_.vrf, address)) {
      try_topology(entry->first.prefix.length());
      if (reach.leads_somewhere()) return reach;
      for (const Route& route : entry->second.routes) {
        if (auto end = over_route(reach, route, address)) return std::move(*end);
        if (!reach.legs.empty()) return reach;
      }
    }
    if (!reach.leads_somewhere()) try_topology(-1);
    if (reach.legs.empty() && reach.why_not.empty()) reach.why_not = why_no_route(address);
    return reach;
  }

  // Returns a reach when the route settles the matter, for better or worse.
  std::optional<Reach> over_route(Reach& reach, const Route& route, const IpAddress& address) {
    // These are derived from what is being resolved here.
    if (route.source == RouteSource::neighbor || route.source == RouteSource::binding_sid ||
        route.source == RouteSource::forwarding_array)
      return std::nullopt;
    if (const plan::RouteAction* action = route.action()) {
      const auto* attached = std::get_if<plan::Attached>(action);
      return attached != nullptr ? to_neighbor({attached->port, address})
                                 : nowhere(fmt::format("{} is this router's own", address));
    }
    for (const RoutePath& path : *route.paths()) {
      const Via& via = network_.vias[path.via].via;
      const Label* label = path.service ? std::get_if<Label>(&*path.service) : nullptr;
      if (via.vrf != target_.vrf || (path.service && (label == nullptr || target_.unlabelled)))
        continue;
      merge(reach, to_address(via.next_hop, via.port),
            label != nullptr ? std::optional(*label) : std::nullopt, path.metric);
    }
    return std::nullopt;
  }

  std::string why_no_route(const IpAddress& address) const {
    for (const plan::Port& port : network_.config.node.ports) {
      if (port.vrf == target_.vrf && is_on_subnet(address, port))
        return fmt::format("port {} is down", port.name);
    }
    return fmt::format("no route leads to {}", address);
  }

  const Target& target_;
  const Network& network_;
  const topology::Graph& graph_;
  Repairs repairs_;
  std::vector<IpAddress> trail_;
  Resolution result_;
};

}  // namespace

Resolution resolve(const Target& target, const Network& network, Repairs repairs) {
  return Walk(target, network, repairs).run();
}

const LabelRoute* label_route_for(Label label, const MplsConfig& mpls) {
  const LabelRoute* narrowest = nullptr;
  for (const LabelRoute& route : mpls.routes) {
    if (route.labels.contains(label) &&
        (narrowest == nullptr || route.size() < narrowest->size())) {
      narrowest = &route;
    }
  }
  return narrowest;
}

}  // namespace srhead::routing

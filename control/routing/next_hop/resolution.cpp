#include "control/routing/next_hop/resolution.hpp"

#include "control/base/sorting.hpp"
#include "control/base/text.hpp"
#include "control/routing/next_hop/own_links.hpp"
#include "control/routing/topology/segments.hpp"
#include "control/routing/topology/ti_lfa.hpp"

namespace srhead::routing {
namespace {

constexpr size_t max_recursion = 8;
constexpr size_t max_lookups = 1024;  // bounds the work that a tangle of routes can cause
constexpr size_t max_members = 64;

Reach nowhere(std::string why) { return {.why_not = std::move(why)}; }

void append_members(std::vector<plan::EcmpMember>& all, std::vector<plan::EcmpMember> more,
                    std::optional<Label> label) {
  for (plan::EcmpMember& member : more) {
    if (label) member.labels.push_back({*label});
    all.push_back(std::move(member));
  }
}

// Adds the paths of `one` to the equal-cost paths found so far.
void merge(Reach& all, Reach one, std::optional<Label> label, uint64_t metric) {
  append_members(all.lost, std::move(one.lost), label);
  if (all.repair.empty()) {
    all.repair = std::move(one.repair);
    for (plan::Branch& branch : all.repair)
      append_members(branch.members, std::exchange(branch.members, {}), label);
  }
  if (one.members.empty()) {
    if (all.members.empty() && all.why_not.empty()) all.why_not = std::move(one.why_not);
    return;
  }
  const auto cost = static_cast<uint32_t>(std::min<uint64_t>(one.cost + metric, UINT32_MAX));
  all.cost = all.members.empty() ? cost : std::min(all.cost, cost);
  all.why_not.clear();
  append_members(all.members, std::move(one.members), label);
}

// These are derived from what is being resolved.
bool is_derived(const Route& route) {
  return route.source == RouteSource::neighbor || route.source == RouteSource::binding_sid ||
         route.source == RouteSource::forwarding_array;
}

bool is_connected(const Rib::Entries::Item* entry) {
  return std::ranges::count(entry->second.routes, RouteSource::connected, &Route::source) > 0;
}

Side side_of(const Target& target, const plan::LocalNode& node) {
  const auto* address = std::get_if<IpAddress>(&target.sid);
  const bool is_sid =
      address != nullptr && target.vrf == global_vrf && !target.port && node.is_sid(*address);
  return is_sid && target.side == Side::any ? Side::inside : target.side;
}

Lsp lsp_needed_by(const RecursiveNextHop& next_hop) {
  if (next_hop.service == Dataplane::srv6) return Lsp::no;
  if (next_hop.global_label) return Lsp::preferred;
  return next_hop.service || next_hop.vpn ? Lsp::required : Lsp::no;
}

class RouteWalk {
 public:
  // With `own`, it walks as if BGP's route to that prefix led back to the target.
  RouteWalk(const Target& target, const ResolutionInputs& network, Repairs repairs,
            std::optional<Prefix> own = {})
      : target_(target),
        network_(network),
        graph_(network.forest.graph()),
        repairs_(repairs),
        own_(own),
        side_(side_of(target, network.config.node)) {}

  Recursion recursion() const { return recursion_; }

  Resolution run() {
    const auto* label = std::get_if<Label>(&target_.sid);
    Reach reach =
        label != nullptr ? to_label(*label) : to_destination(std::get<IpAddress>(target_.sid));
    sort_and_deduplicate(reach.members);
    if (reach.members.size() > max_members) reach.members.resize(max_members);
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
      for (const IpAddress& next_hop : route->via) {
        merge(reach, to_router(next_hop, route->port, Lsp::no),
              route->pop ? std::nullopt : std::optional(label), 0);
      }
      return reach;
    }
    if (const auto hops = topology::first_hops(network_.forest, label)) return over_topology(*hops);
    return nowhere(fmt::format("no MPLS route{} covers label {}",
                               graph_.empty() ? "" : " or SID of the topology", label));
  }

  bool is_in_topology() const {
    return target_.vrf == global_vrf && side_ != Side::outside && graph_.self();
  }

  Reach to_destination(const IpAddress& address) {
    if (!target_.port && is_in_topology()) {
      const topology::Edge* edge = topology::follow(address, {}, graph_).edge;
      if (edge != nullptr && edge->from == graph_.self())
        return over_topology(topology::first_hops(*edge));
    }
    return to_router(address, target_.port, target_.lsp);
  }

  Reach to_router(const IpAddress& address, std::optional<PortId> port, Lsp lsp) {
    if (port) return to_neighbor({*port, address});
    Reach by_sid;
    if (lsp != Lsp::no && is_in_topology()) {
      if (const auto label = topology::node_label(address, graph_)) by_sid = to_label(*label);
      // A link's backup may be down too, so any other tunnel that works comes before it.
      const bool needs_backup = by_sid.members.empty() && by_sid.repair.empty();
      if (by_sid.leads_somewhere() && !(needs_backup && lsp == Lsp::required)) return by_sid;
    }
    Reach reach = to_address(address, lsp == Lsp::required);
    if (by_sid.leads_somewhere() && reach.members.empty()) return by_sid;
    if (lsp != Lsp::required || reach.leads_somewhere()) return reach;
    merge(reach, std::move(by_sid), {}, 0);
    merge(reach, to_adjacent_router(address), {}, 0);
    if (reach.members.empty() && reach.why_not.empty()) {
      reach.why_not = fmt::format(
          "no LSP ends at {}, which is no neighbour and has neither a prefix SID nor a labelled "
          "host route",
          address);
    }
    return reach;
  }

  // A link is a tunnel to the router at its far end.
  Reach to_adjacent_router(const IpAddress& router_id) {
    Reach reach;
    if (!is_in_topology()) return reach;
    for (const topology::Edge* edge : graph_.out_of(*graph_.self())) {
      const bool is_up = edge->igp_metric != 0 || edge->link->peering;
      if (is_up && std::ranges::count(graph_[edge->to].node.router_ids, router_id) > 0)
        merge(reach, over_topology(topology::first_hops(*edge)), {}, 0);
    }
    return reach;
  }

  Reach to_neighbor(const NextHop& next_hop) {
    const plan::Port& port = network_.config.node.ports[raw(next_hop.port)];
    if (side_ == Side::inside && !port.trusted)
      return nowhere(fmt::format("the way leaves the SR domain by untrusted port {}", port.name));
    if (side_ == Side::outside && port.trusted)
      return nowhere(fmt::format(
          "a peer outside the SR domain named a next hop behind trusted port {}", port.name));
    result_.next_hops.push_back(next_hop);
    auto why = network_.links.why_unusable(next_hop);
    if (!why) return {.members = {{next_hop}}};
    Reach reach = nowhere(std::move(*why));
    const auto covers = [&](const LinkBackup& backup) { return backup.covers(next_hop); };
    if (std::ranges::any_of(network_.config.protection.links, covers)) reach.lost = {{next_hop}};
    return reach;
  }

  Reach over_hops(const topology::FirstHops& first) {
    Reach reach = nowhere(first.why_not);
    for (const topology::FirstHop& hop : first.hops) {
      const auto next_hops = next_hops_over(*hop.edge, first.is_adjacency, target_.unlabelled,
                                            network_, result_.lookups);
      for (const NextHop& next_hop : next_hops)
        merge(reach, to_neighbor(next_hop), hop.label, first.cost);
      if (next_hops.empty()) {
        merge(
            reach,
            nowhere(fmt::format("no port has the subnet of the link to {}", graph_[hop.edge->to])),
            {}, 0);
      }
    }
    return reach;
  }

  Reach over_topology(const topology::FirstHops& first) {
    Reach reach = over_hops(first);
    reach.is_adjacency = first.is_adjacency;
    if (!network_.config.protection.ti_lfa || !topology::leaves_by_one_link(first)) return reach;
    if (repairs_ == Repairs::when_needed && !reach.members.empty()) {
      result_.repair_deferred = true;
      return reach;
    }
    const Dataplane dataplane = target_.unlabelled ? Dataplane::srv6 : Dataplane::mpls;
    if (const auto repair = topology::repair_for(first, dataplane, network_.forest)) {
      plan::Branch branch{.members = over_hops(repair->first).members, .sids = repair->sids};
      for (plan::EcmpMember& member : branch.members) {
        for (const Label label : repair->labels) member.labels.push_back({label});
      }
      if (!branch.members.empty()) reach.repair = {std::move(branch)};
    }
    return reach;
  }

  // One address on its way through the routes that cover it.
  struct Search {
    const IpAddress& address;
    bool needs_lsp = false;
    bool is_on_link = false;
    int shortest = 0;  // the least prefix length that may serve
    Reach reach;
  };

  Reach to_address(const IpAddress& address, bool needs_lsp) {
    if (std::ranges::count(trail_, address) > 0) {
      ++loops_;
      return nowhere(fmt::format("the route to {} leads back to it", address));
    }
    if (trail_.size() == max_recursion || result_.lookups.size() >= max_lookups) {
      return nowhere(fmt::format("the routes to {} recurse too far", trail_.front()));
    }
    result_.lookups.emplace_back(target_.vrf, address);
    trail_.push_back(address);
    Reach reach = over_routes({address, needs_lsp});
    trail_.pop_back();
    return reach;
  }

  Reach over_routes(Search search) {
    const auto entries = network_.rib.covering(target_.vrf, search.address);
    search.is_on_link = std::ranges::any_of(entries, is_connected);
    const bool meets_own = own_ && own_->contains(search.address) && !search.is_on_link &&
                           (!search.needs_lsp || *own_ == Prefix::host(search.address));
    if (meets_own) search.shortest = own_->length();
    over_entries(search, entries);

    Reach& reach = search.reach;
    if (meets_own)
      recursion_ =
          std::max(recursion_, reach.leads_somewhere() ? Recursion::harmless : Recursion::loop);
    if (reach.members.empty() && reach.why_not.empty()) reach.why_not = why_no_route(search);
    return std::move(reach);
  }

  // A prefix of the topology counts like a route, after those of the same length.
  void over_entries(Search& search, std::span<const Rib::Entries::Item* const> entries) {
    const bool reads_topology =
        target_.vrf == global_vrf && side_ != Side::outside && !search.needs_lsp;
    auto advertised = reads_topology ? graph_.longest_match(search.address) : std::nullopt;
    const auto try_topology = [&](int longer_than) {
      if (!advertised || advertised->length() < std::max(longer_than + 1, search.shortest)) return;
      merge(search.reach,
            over_topology(topology::first_hops(network_.forest, *std::exchange(advertised, {}))),
            {}, 0);
    };
    for (const auto* entry : entries) {
      const Prefix& prefix = entry->first.prefix;
      try_topology(prefix.length());
      if (search.reach.leads_somewhere()) return;
      if (prefix.length() < search.shortest && !search.is_on_link) return;
      for (const Route& route : entry->second.routes) {
        if (over_route(search, prefix, route) || !search.reach.members.empty()) return;
      }
    }
    if (!search.reach.leads_somewhere()) try_topology(-1);
  }

  // Returns whether the search ends at this route, whether or not it has found a path.
  bool over_route(Search& search, const Prefix& prefix, const Route& route) {
    if (is_derived(route)) return false;
    // No peer can draw a neighbour's address away from its link.
    if (route.source == RouteSource::bgp && (search.is_on_link || prefix == own_)) return false;
    if (const plan::RouteAction* action = route.action()) {
      search.reach = by_action(*action, prefix, search.address);
      return true;
    }
    if (search.needs_lsp && prefix != Prefix::host(search.address)) return false;
    const size_t loops_before = loops_;
    for (const RoutePath& path : *route.paths()) over_path(search, path);
    if (!search.reach.leads_somewhere() && loops_ == loops_before && hides_shorter_routes(route)) {
      search.shortest = prefix.length();
      search.reach.why_not = fmt::format(
          "{} lies behind the route to {}, whose service SID or policy cannot carry other routes",
          search.address, prefix);
    }
    return false;
  }

  Reach by_action(const plan::RouteAction& action, const Prefix& prefix, const IpAddress& address) {
    if (const auto* attached = std::get_if<plan::Attached>(&action))
      return to_neighbor({attached->port, address});
    if (action == plan::RouteAction{plan::Refusal::discard_route})
      return nowhere(fmt::format("{} lies in the discard route {}", address, prefix));
    return nowhere(fmt::format("{} is this router's own", address));
  }

  void over_path(Search& search, const RoutePath& path) {
    const RecursiveNextHop& next_hop = network_.next_hops[path.next_hop].next_hop;
    const Label* label = path.service ? std::get_if<Label>(&*path.service) : nullptr;
    if (next_hop.vrf != target_.vrf || (path.service && (label == nullptr || target_.unlabelled)))
      return;
    if (label == nullptr && search.needs_lsp && !next_hop.implicit_null) return;
    const Target next = shortest_path_target(next_hop);
    if (next.side != Side::any && side_ != Side::any && next.side != side_) return;
    const Side side = std::exchange(side_, std::max(side_, next.side));
    const Lsp lsp = label != nullptr ? next.lsp : search.needs_lsp ? Lsp::required : Lsp::no;
    merge(search.reach, to_router(std::get<IpAddress>(next.sid), next.port, lsp),
          label != nullptr ? std::optional(*label) : std::nullopt, path.metric);
    side_ = side;
  }

  // A route in use is the longest match even if a next hop cannot resolve over it
  // (RFC 4271 section 9.1.2.1). A SID has no such need, since every router looks it up anew.
  bool hides_shorter_routes(const Route& route) const {
    if (target_.unlabelled || std::holds_alternative<Label>(target_.sid)) return false;
    return std::ranges::any_of(*route.paths(), [&](const RoutePath& path) {
      const RecursiveNextHop& next_hop = network_.next_hops[path.next_hop].next_hop;
      const bool is_tunnel = next_hop.vrf != target_.vrf || next_hop.service == Dataplane::srv6 ||
                             !next_hop.colors.empty();
      return is_tunnel && network_.rib.usable(route, path);
    });
  }

  // Empty where an LSP is needed, and the caller has more to try.
  std::string why_no_route(const Search& search) const {
    for (const plan::Port& port : network_.config.node.ports) {
      if (port.vrf == target_.vrf && is_on_subnet(search.address, port))
        return fmt::format("port {} is down", port.name);
    }
    return search.needs_lsp ? "" : fmt::format("no route leads to {}", search.address);
  }

  const Target& target_;
  const ResolutionInputs& network_;
  const topology::Graph& graph_;
  Repairs repairs_;
  std::optional<Prefix> own_;
  Side side_;
  std::vector<IpAddress> trail_;
  size_t loops_ = 0;
  Recursion recursion_ = Recursion::none;
  Resolution result_;
};

}  // namespace

Resolution resolve(const Target& target, const ResolutionInputs& network, Repairs repairs) {
  return RouteWalk(target, network, repairs).run();
}

Recursion recursion_of(const Target& target, const Prefix& prefix,
                       const ResolutionInputs& network) {
  RouteWalk walk(target, network, Repairs::when_needed, prefix);
  walk.run();
  return walk.recursion();
}

Target shortest_path_target(const RecursiveNextHop& next_hop) {
  const Side side = next_hop.outside ? Side::outside : Side::any;
  if (next_hop.locator) return {.sid = *next_hop.locator, .unlabelled = true, .side = side};
  return {.sid = next_hop.link_local ? next_hop.link_local->address : next_hop.address,
          .vrf = next_hop.vrf,
          .port = next_hop.link_local ? next_hop.link_local->port : next_hop.port,
          .unlabelled = next_hop.service == Dataplane::srv6,
          .lsp = lsp_needed_by(next_hop),
          .side = side};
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

#include "control/routing/resolution.hpp"

#include "control/net/text.hpp"

namespace srhead::routing {
namespace {

constexpr size_t max_recursion = 8;
constexpr size_t max_lookups = 1024;  // bounds the work that a tangle of routes can cause
constexpr size_t max_legs = 64;

class Walk {
 public:
  Walk(const Target& target, const Network& network) : target_(target), network_(network) {}

  Resolution run() && {
    const auto* label = std::get_if<Label>(&target_.sid);
    Reach reach = label != nullptr ? to_label(*label)
                                   : to_address(std::get<IpAddress>(target_.sid), target_.port);
    sort_and_deduplicate(reach.legs);
    if (reach.legs.size() > max_legs) reach.legs.resize(max_legs);
    sort_and_deduplicate(result_.lookups);
    sort_and_deduplicate(result_.next_hops);
    result_.reach = std::move(reach);
    return std::move(result_);
  }

 private:
  static Reach nowhere(std::string why) { return {.why_not = std::move(why)}; }

  // Adds one way to the equal-cost ways found so far.
  static void merge(Reach& all, Reach one, std::optional<Label> label, uint32_t metric) {
    if (one.legs.empty()) {
      if (all.legs.empty() && all.why_not.empty()) all.why_not = std::move(one.why_not);
      return;
    }
    const auto cost =
        static_cast<uint32_t>(std::min<uint64_t>(uint64_t{one.cost} + metric, UINT32_MAX));
    all.cost = all.legs.empty() ? cost : std::min(all.cost, cost);
    all.why_not.clear();
    for (plan::Leg& leg : one.legs) {
      if (label) leg.labels.push_back({*label});
      all.legs.push_back(std::move(leg));
    }
  }

  Reach to_label(Label label) {
    const LabelRoute* route = label_route_for(label, network_.config.mpls);
    if (route == nullptr) return nowhere(fmt::format("no MPLS route covers label {}", label));
    Reach reach;
    for (const IpAddress& via : route->via) {
      merge(reach, to_address(via, route->port), route->pop ? std::nullopt : std::optional(label),
            0);
    }
    return reach;
  }

  Reach to_neighbor(const NextHop& next_hop) {
    result_.next_hops.push_back(next_hop);
    const std::string& port = network_.config.node.ports[raw(next_hop.port)].name;
    if (!network_.links.is_up(next_hop.port)) return nowhere(fmt::format("port {} is down", port));
    if (!network_.links.mac(next_hop)) {
      return nowhere(fmt::format("neighbor {} on port {} is not resolved", next_hop.address, port));
    }
    return {.legs = {{next_hop}}};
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

  Reach over_routes(const IpAddress& address) {
    Reach reach;
    for (const auto* entry : network_.rib.covering(target_.vrf, address)) {
      for (const Route& route : entry->second.routes) {
        // Both are derived from what is being resolved here.
        if (route.source == RouteSource::neighbor ||
            route.source == RouteSource::forwarding_array) {
          continue;
        }
        if (const plan::RouteAction* action = route.action()) {
          const auto* attached = std::get_if<plan::Attached>(action);
          return attached != nullptr ? to_neighbor({attached->port, address})
                                     : nowhere(fmt::format("{} is this router's own", address));
        }
        for (const RoutePath& path : *route.paths()) over_path(reach, path);
        if (!reach.legs.empty()) return reach;
      }
    }
    return reach.why_not.empty() ? nowhere(why_no_route(address)) : reach;
  }

  void over_path(Reach& reach, const RoutePath& path) {
    const Via& via = network_.vias[path.via].via;
    const Label* label = path.service ? std::get_if<Label>(&*path.service) : nullptr;
    if (via.vrf != target_.vrf) return;
    if (path.service && (label == nullptr || target_.unlabelled)) return;
    merge(reach, to_address(via.next_hop, via.port),
          label != nullptr ? std::optional(*label) : std::nullopt, path.metric);
  }

  std::string why_no_route(const IpAddress& address) const {
    for (const plan::Port& port : network_.config.node.ports) {
      const auto covers = [&](const auto& own) { return own.subnet().contains(address); };
      if (port.vrf == target_.vrf && std::ranges::any_of(port.addresses, covers)) {
        return fmt::format("port {} is down", port.name);
      }
    }
    return fmt::format("no route leads to {}", address);
  }

  const Target& target_;
  const Network& network_;
  std::vector<IpAddress> trail_;
  Resolution result_;
};

}  // namespace

Resolution resolve(const Target& target, const Network& network) {
  return Walk(target, network).run();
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

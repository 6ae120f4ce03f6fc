#include "control/routing/rib/rib.hpp"

#include "control/base/sorting.hpp"

namespace srhead::routing {
namespace {

// BGP itself withdraws a path whose next hop is unresolved, which saves an index entry per route.
bool tracks_its_own_next_hops(const Route& route) { return route.source >= RouteSource::bgp; }

}  // namespace

void Rib::set(const RouteKey& key, Route route) {
  const auto [entry, is_new] = entries_.try_emplace(key);
  if (is_new) ++prefixes_like(key.prefix);
  auto& routes = entry->second.routes;
  auto place = std::ranges::lower_bound(routes, route.source, {}, &Route::source);
  if (place != routes.end() && place->source == route.source) {
    if (*place == route) return;
    detach(key, *place);
    place = routes.erase(place);
  }
  attach(key, route);
  routes.insert(place, std::move(route));
  dirty_.push_back(entry);
  on_change_(key);
}

void Rib::remove(const RouteKey& key, RouteSource source) {
  auto* const entry = entries_.find(key);
  if (entry == nullptr) return;
  auto& routes = entry->second.routes;
  const auto route = std::ranges::find(routes, source, &Route::source);
  if (route == routes.end()) return;
  detach(key, *route);
  routes.erase(route);
  dirty_.push_back(entry);
  on_change_(key);
}

void Rib::attach(const RouteKey& key, const Route& route) {
  if (route.paths() == nullptr) return;
  for (const RoutePath& path : *route.paths()) {
    next_hops_.hold(path.next_hop);
    if (!tracks_its_own_next_hops(route)) followers_.add(path.next_hop, {key, route.source});
  }
}

void Rib::detach(const RouteKey& key, const Route& route) {
  if (route.paths() == nullptr) return;
  for (const RoutePath& path : *route.paths()) {
    next_hops_.release(path.next_hop);
    if (!tracks_its_own_next_hops(route)) followers_.remove(path.next_hop, {key, route.source});
  }
}

void Rib::cost_changed(NextHopId next_hop) {
  const RecursiveNextHop& changed = next_hops_[next_hop].next_hop;
  followers_.for_each(next_hop, [&](const auto& follower) {
    dirty_.push_back(entries_.find(follower.first));
    // While such a route is in use, it hides shorter ones from next hops.
    if (changed.vpn || !changed.colors.empty()) on_change_(follower.first);
  });
}

bool Rib::usable(const Route& route, const RoutePath& path) const {
  if (tracks_its_own_next_hops(route)) return route.source == RouteSource::bgp;
  return next_hops_[path.next_hop].cost.has_value();
}

const Route* Rib::installed(const Entry& entry) const {
  const auto found = std::ranges::find_if(entry.routes, [&](const Route& route) {
    return route.paths() == nullptr || std::ranges::any_of(*route.paths(), [&](const auto& path) {
             return usable(route, path);
           });
  });
  return found == entry.routes.end() ? nullptr : &*found;
}

void Rib::describe(const Route& route, plan::RouteChange& change) const {
  if (route.action() != nullptr) {
    change.action = *route.action();
    return;
  }
  const auto has_service = [](const RoutePath& path) { return path.service.has_value(); };
  const bool is_vpn = change.vrf != global_vrf && std::ranges::any_of(*route.paths(), has_service);
  plan::Forward forward;
  for (const RoutePath& path : *route.paths()) {
    if (!usable(route, path)) continue;
    forward.paths.push_back({next_hops_[path.next_hop].slot, path.service});
    if (is_vpn) change.next_hops.push_back(next_hops_[path.next_hop].next_hop.address);
  }
  change.action = std::move(forward);
}

// A rule's policy may be the only tunnel to a VPN route's next hop. Other packets must then pass
// the route by, so it goes into a table that only rules read.
void Rib::flush_for_rules(const Entries::Item& entry, bool is_installed, Journal& journal) {
  const RouteKey& key = entry.first;
  plan::RouteChange change{plan::table_for_rules(key.vrf), key.prefix};
  plan::Forward forward;
  for (const Route& route : entry.second.routes) {
    if (is_installed || route.paths() == nullptr) break;
    for (const RoutePath& path : *route.paths()) {
      if (!next_hops_[path.next_hop].serves_rules) continue;
      forward.paths.push_back({next_hops_[path.next_hop].slot, path.service});
      change.next_hops.push_back(next_hops_[path.next_hop].next_hop.address);
    }
  }
  if (!forward.paths.empty()) {
    change.action = std::move(forward);
    for_rules_.insert(key);
  } else if (for_rules_.erase(key) == 0) {
    return;
  }
  journal.delta().routes.push_back(std::move(change));
}

void Rib::flush(Journal& journal) {
  auto& changes = journal.delta().routes;
  sort_and_deduplicate(dirty_);
  changes.reserve(dirty_.size());
  for (auto* const entry : std::exchange(dirty_, {})) {
    const RouteKey& key = entry->first;
    plan::RouteChange& change = changes.emplace_back(plan::RouteChange{key.vrf, key.prefix});
    if (const Route* route = installed(entry->second)) describe(*route, change);
    if (key.vrf != global_vrf) flush_for_rules(*entry, change.action.has_value(), journal);
    if (entry->second.routes.empty()) {
      --prefixes_like(key.prefix);
      entries_.erase(entry);
    }
  }
}

std::vector<const Rib::Entries::Item*> Rib::covering(VrfId vrf, const IpAddress& address) const {
  std::vector<const Entries::Item*> found;
  for (int length = address_bits(address.family()); length >= 0; --length) {
    if (prefixes_of_length_[raw(address.family())][length] == 0) continue;
    const auto* entry = entries_.find({vrf, Prefix(address, static_cast<uint8_t>(length))});
    if (entry != nullptr) found.push_back(entry);
  }
  return found;
}

}  // namespace srhead::routing

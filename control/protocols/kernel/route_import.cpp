#include "control/protocols/kernel/route_import.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

namespace srhead::kernel {
namespace {

bool has_effect(const KernelRoute& route) { return route.discards || !route.gateways.empty(); }

}  // namespace

void RouteImport::update(std::vector<KernelRoute> table,
                         const std::vector<NextHopObject>& objects) {
  objects_.clear();
  for (const NextHopObject& object : objects) objects_.emplace(object.id, object);
  for (auto& [prefix, entry] : entries_) entry.routes.clear();
  for (KernelRoute& route : table) entries_[route.prefix].routes.push_back(std::move(route));
  const size_t refused = refused_;
  // The installed routes go first, since their removal makes room under the limit.
  for (const bool holds_room : {true, false}) {
    for (auto next = entries_.begin(); next != entries_.end();) {
      const auto entry = next++;
      if (has_effect(entry->second.imported) == holds_room) import_best(entry);
    }
  }
  report_refusals(refused);
}

bool RouteImport::apply(const RouteNotice& notice) {
  using enum RouteNotice::Kind;
  const auto found = entries_.try_emplace(notice.route.prefix).first;
  Routes& routes = found->second.routes;
  const auto same = std::ranges::find(routes, notice.route.metric, &KernelRoute::metric);
  // A notice does not say which of several with one metric it means, or in what order they stand.
  if (std::ranges::count(routes, notice.route.metric, &KernelRoute::metric) > 1) return false;
  if (same == routes.end()) {
    if (notice.kind != removed) routes.push_back(notice.route);
  } else if (notice.kind == set) {
    *same = notice.route;
  } else if (notice.kind == removed && *same == notice.route) {
    routes.erase(same);
  } else {
    return false;
  }
  const size_t imported = imported_, refused = refused_;
  import_best(found);
  report_refusals(refused);
  return refused_ == 0 || imported_ >= imported;
}

KernelRoute RouteImport::best_of(const Routes& routes) const {
  const FindObject find = [this](uint32_t id) {
    const auto found = objects_.find(id);
    return found == objects_.end() ? std::nullopt : std::optional(found->second);
  };
  KernelRoute best;
  for (KernelRoute route : routes) {
    expand_object(route, find);
    std::erase_if(route.gateways, [this](const Gateway& next_hop) {
      return next_hop.address.is_unspecified() || !port_of_(next_hop.interface);
    });
    if (!has_effect(route)) continue;
    if (!has_effect(best) || route.metric < best.metric) best = std::move(route);
  }
  return best;
}

bool RouteImport::may_import(Entry& entry, const KernelRoute& best) {
  const bool needs_room = !has_effect(entry.imported) && has_effect(best);
  const bool is_refused =
      needs_room && router_.config().limits.check(plan::Limit::routes, imported_, imported_ + 1);
  if (entry.is_refused) --refused_;
  if (is_refused) ++refused_;
  entry.is_refused = is_refused;
  return !is_refused;
}

// The same routes are refused again at each reading, so only a rise counts.
void RouteImport::report_refusals(size_t before) {
  constexpr plan::Limit limit = plan::Limit::routes;
  if (refused_ <= before) return;
  router_.count_refusals(limit, refused_ - before);
  spdlog::warn("{} kernel routes are not imported: {}", refused_,
               plan::Excess{limit, router_.config().limits.most[limit]}.to_string());
}

void RouteImport::install(const Prefix& prefix, Entry& entry, KernelRoute best) {
  const auto former = std::exchange(entry.paths, {});
  for (const Gateway& gateway : best.gateways) {
    const routing::RecursiveNextHop next_hop{
        .address = gateway.address, .vrf = vrf_, .port = port_of_(gateway.interface)};
    entry.paths.push_back({.next_hop = router_.acquire(next_hop), .metric = best.metric});
  }
  if (best.discards) {
    router_.set_discard_route(vrf_, prefix, routing::RouteSource::kernel);  // RFC 4632 section 5.1
  } else {
    router_.set_route(vrf_, prefix, routing::RouteSource::kernel, entry.paths);
  }
  for (const routing::RoutePath& path : former) router_.release(path.next_hop);
  if (has_effect(best)) ++imported_;
  if (has_effect(entry.imported)) --imported_;
  entry.imported = std::move(best);
}

void RouteImport::import_best(Entries::iterator found) {
  auto& [prefix, entry] = *found;
  if (KernelRoute best = best_of(entry.routes); may_import(entry, best) && best != entry.imported)
    install(prefix, entry, std::move(best));
  if (entry.routes.empty()) entries_.erase(found);
}

}  // namespace srhead::kernel

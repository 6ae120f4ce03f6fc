// What the router holds, and what an edit would add, against the operator's limits.

#include "control/routing/parts.hpp"

namespace srhead::routing {
namespace {

using plan::Limit;
using ListsByPath = std::map<policy::PathId, size_t>;

ListsByPath lists_by_path(const policy::Policy* known) {
  ListsByPath lists;
  if (known == nullptr) return lists;
  for (const auto& path : known->paths) lists[path->id] = path->list_count();
  return lists;
}

std::optional<plan::Excess> excess_of_paths(const std::vector<PathEdit>& edits,
                                            const policy::PolicyTable& table,
                                            const plan::Limits& limits) {
  std::map<policy::PolicyKey, ListsByPath> edited;
  size_t lists = table.list_count();
  bool only_updates = true;
  for (const auto& [key, id, path] : edits) {
    const auto [entry, first] = edited.try_emplace(key);
    if (first) entry->second = lists_by_path(table.find_policy(key));
    const auto old = entry->second.extract(id);
    if (old) lists -= old.mapped();
    if (!path) continue;
    only_updates &= !old.empty();
    entry->second[id] = path->list_count();
    lists += path->list_count();
  }

  size_t policies = table.policies_with_paths();
  for (const auto& [key, paths] : edited) {
    const policy::Policy* known = table.find_policy(key);
    const size_t before = known != nullptr ? known->paths.size() : 0;
    const size_t on_demand = paths.count({.origin = policy::Origin::on_demand});
    if (auto excess =
            limits.check(Limit::candidate_paths, before - on_demand, paths.size() - on_demand))
      return excess;
    if (before != 0) --policies;
    if (!paths.empty()) ++policies;
  }
  if (auto excess = limits.check(Limit::policies, table.policies_with_paths(), policies))
    return excess;
  return limits.check(Limit::segment_lists, table.list_count(), lists, only_updates);
}

// A policy can be shut down before it exists, so these are bounded apart.
size_t shut_down_after(const std::vector<ShutdownEdit>& edits, const policy::PolicyTable& table) {
  size_t count = table.shut_down().size();
  for (const auto& [key, shutdown] : edits) {
    if (table.shut_down().contains(key)) --count;
    if (shutdown) ++count;
  }
  return count;
}

size_t routes_after(const std::vector<RouteEdit>& edits, const StaticRoutes& routes) {
  size_t count = routes.size();
  for (const auto& [key, route] : edits) {
    if (routes.contains(key)) --count;
    if (route) ++count;
  }
  return count;
}

}  // namespace

std::optional<plan::Excess> Router::excess(const Edit& edit) const {
  const Parts& parts = *parts_;
  const plan::Limits& limits = parts.config.limits;
  const size_t elements = parts.database.configured();
  for (const auto& excess : {excess_of_paths(edit.paths, parts.policies, limits),
                             limits.check(Limit::policies, parts.policies.shut_down().size(),
                                          shut_down_after(edit.shutdowns, parts.policies)),
                             limits.check(Limit::routes, parts.static_routes.size(),
                                          routes_after(edit.routes, parts.static_routes)),
                             limits.check(Limit::topology_elements, elements,
                                          edit.topology ? edit.topology->size() : elements)}) {
    if (excess) return excess;
  }
  return std::nullopt;
}

plan::LimitUsage Router::limit_usage() const {
  plan::LimitUsage usage{.refused = refused_};
  usage.held[Limit::policies] = parts_->policies.policies_with_paths();
  usage.held[Limit::segment_lists] = parts_->policies.list_count();
  usage.held[Limit::routes] = parts_->static_routes.size();
  usage.held[Limit::topology_elements] = parts_->database.configured();
  return usage;
}

}  // namespace srhead::routing

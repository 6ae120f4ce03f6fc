#include "control/routing/on_demand.hpp"

namespace srhead::routing {
namespace {

const policy::PathId on_demand_path{.origin = policy::Origin::on_demand};

}  // namespace

void OnDemand::configure(const std::vector<OnDemandTemplate>& templates,
                         const plan::Limits& limits) {
  limits_ = limits;
  const Paths before = std::exchange(templates_, {});
  for (auto [color, path] : templates) {
    path.id = on_demand_path;
    const auto old = before.find(color);
    const bool same = old != before.end() && *old->second == path;
    templates_[color] =
        same ? old->second : std::make_shared<const policy::CandidatePath>(std::move(path));
  }
  if (templates_ == before) return;
  for (const auto& [key, routes] : demand_) instantiate(key);
}

void OnDemand::instantiate(const policy::PolicyKey& key) {
  if (const auto found = templates_.find(key.color); found != templates_.end()) {
    table_.set_path(key, found->second);
  } else {
    table_.remove_path(key, on_demand_path);
  }
}

void OnDemand::add(const Via& via) {
  for (const RouteColor& color : via.colors) {
    const policy::PolicyKey key{color.color, via.next_hop};
    if (++demand_[key] == 1) instantiate(key);
  }
}

void OnDemand::remove(const Via& via) {
  for (const RouteColor& color : via.colors) {
    const policy::PolicyKey key{color.color, via.next_hop};
    if (--demand_.at(key) > 0) continue;
    demand_.erase(key);
    table_.remove_path(key, on_demand_path);
  }
}

}  // namespace srhead::routing

#include "control/routing/steering/on_demand.hpp"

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

std::optional<plan::Excess> OnDemand::excess(const policy::PolicyKey& key) const {
  const policy::Policy* known = table_.find_policy(key);
  if (known != nullptr &&
      std::ranges::count(known->paths, on_demand_path, &policy::CandidatePath::id) != 0) {
    return std::nullopt;
  }
  return table_.excess_of_new_path(key, policy::Origin::on_demand, 1, limits_);
}

void OnDemand::instantiate(const policy::PolicyKey& key) {
  const auto found = templates_.find(key.color);
  if (found == templates_.end()) {
    waiting_.erase(key);
    table_.remove_path(key, on_demand_path);
  } else if (const auto refusal = excess(key)) {
    if (waiting_.insert_or_assign(key, *refusal).second) new_refusals_.emplace(key, *refusal);
  } else {
    waiting_.erase(key);
    new_refusals_.erase(key);
    table_.set_path(key, found->second);
  }
}

void OnDemand::admit_waiting() {
  while (!waiting_.empty() && !excess(waiting_.begin()->first))
    instantiate(waiting_.extract(waiting_.begin()).key());
}

void OnDemand::add(const RecursiveNextHop& next_hop) {
  for (const RouteColor& color : next_hop.colors) {
    const policy::PolicyKey key{color.color, next_hop.address};
    if (++demand_[key] == 1) instantiate(key);
  }
}

void OnDemand::remove(const RecursiveNextHop& next_hop) {
  for (const RouteColor& color : next_hop.colors) {
    const policy::PolicyKey key{color.color, next_hop.address};
    if (--demand_.at(key) > 0) continue;
    demand_.erase(key);
    new_refusals_.erase(key);
    waiting_.erase(key);
    table_.remove_path(key, on_demand_path);
  }
}

}  // namespace srhead::routing

#include "control/routing/router.hpp"

#include "control/base/text.hpp"
#include "control/routing/parts.hpp"

namespace srhead::routing {
namespace {

void replace_configured_policies(policy::PolicyTable& table, std::vector<StaticPolicy> policies) {
  std::map<std::pair<policy::PolicyKey, policy::PathId>, const policy::CandidatePath*> leftover;
  for (const auto& [key, known] : table.all()) {
    for (const auto& path : known.paths) {
      if (path->id.origin == policy::Origin::configuration) leftover[{key, path->id}] = path.get();
    }
  }
  std::set<policy::PolicyKey> enabled = table.shut_down();
  for (StaticPolicy& wanted : policies) {
    enabled.erase(wanted.key);
    table.set_shutdown(wanted.key, wanted.shutdown);
    for (policy::CandidatePath& path : wanted.candidate_paths) {
      const auto old = leftover.extract({wanted.key, path.id});
      if (old && *old.mapped() == path) continue;
      table.set_path(wanted.key, std::make_shared<const policy::CandidatePath>(std::move(path)));
    }
  }
  for (const auto& [name, path] : leftover) table.remove_path(name.first, name.second);
  for (const policy::PolicyKey& key : enabled) table.set_shutdown(key, false);
}

}  // namespace

Router::Router(RoutingConfig config, std::function<void()> wake)
    : parts_(std::make_unique<Parts>(config.node)), wake_(std::move(wake)) {
  parts_->local_entries.rebuild();
  configure(std::move(config));
}

Router::~Router() = default;

void Router::touch() {
  if (!std::exchange(dirty_, true) && wake_) wake_();
}

bool Router::dirty() const { return dirty_; }

void Router::configure(RoutingConfig config) {
  Parts& parts = *parts_;
  replace_configured_policies(parts.policies, std::exchange(config.policies, {}));
  parts.set_rules(std::exchange(config.rules, {}));
  parts.database.set_configured(std::exchange(config.topology, {}));
  const auto routes = std::exchange(config.routes, {});
  const RoutingConfig old = std::exchange(parts.config, std::move(config));
  const RoutingConfig& now = parts.config;

  parts.links.set_configured(now.neighbors);
  parts.policies.configure(now.selection, parts.local_entries.sid_space());
  parts.on_demand.configure(now.on_demand, now.limits);
  parts.static_routes.replace_all(routes);
  const auto foundations = [](const RoutingConfig& of) {
    return std::tie(of.node, of.vrfs, of.mpls, of.srv6, of.protection);
  };
  if (foundations(old) != foundations(now)) {
    parts.links.install_all_subnets();
    parts.repair_paths.forget_former_backups();
    parts.local_entries.rebuild();
    parts.underlay.everything_changed();
    parts.policies.revalidate_all();
    parts.steering.mark_all();
  }
  if (old.forwarding_arrays != now.forwarding_arrays) {
    parts.static_routes.replace_arrays(old.forwarding_arrays, now.forwarding_arrays);
    parts.steering.mark_all();
  }
  touch();
}

const RoutingConfig& Router::config() const { return parts_->config; }

void Router::apply(const Edit& edit) {
  apply_to_policies(edit, parts_->policies);
  for (const RouteEdit& route : edit.routes) parts_->static_routes.apply(route);
  if (edit.topology) parts_->database.set_configured(*edit.topology);
  if (edit.rules) parts_->set_rules(*edit.rules);
  touch();
}

void Router::apply_to_policies(const Edit& edit, policy::PolicyTable& table) {
  for (const auto& [key, id, path] : edit.paths) {
    if (path) {
      table.set_path(key, path);
    } else {
      table.remove_path(key, id);
    }
    table.hasten(key);
  }
  for (const auto& [key, shutdown] : edit.shutdowns) {
    table.set_shutdown(key, shutdown);
    table.hasten(key);
  }
}

void Router::set_path(const policy::PolicyKey& key,
                      std::shared_ptr<const policy::CandidatePath> path) {
  parts_->policies.set_path(key, std::move(path));
  touch();
}

void Router::remove_path(const policy::PolicyKey& key, const policy::PathId& id) {
  parts_->policies.remove_path(key, id);
  touch();
}

NextHopId Router::acquire(const RecursiveNextHop& next_hop) {
  touch();
  return parts_->steering.acquire(next_hop);
}

void Router::release(NextHopId next_hop) {
  parts_->next_hops.release(next_hop);
  touch();
}

std::optional<uint32_t> Router::cost(NextHopId next_hop) const {
  return parts_->next_hops[next_hop].cost;
}

bool Router::serves_rules(NextHopId next_hop) const {
  return parts_->next_hops[next_hop].serves_rules;
}

bool Router::covers_a_next_hop(const RouteKey& key) const {
  return parts_->underlay.looks_into(key);
}

Recursion Router::recursion(NextHopId next_hop, const RouteKey& key) {
  return parts_->steering.recursion(next_hop, key);
}

void Router::prefetch_route(VrfId vrf, const Prefix& prefix) const {
  parts_->rib.entries().prefetch({vrf, prefix});
}

void Router::set_route(VrfId vrf, const Prefix& prefix, RouteSource source,
                       std::span<const RoutePath> paths) {
  if (paths.empty()) {
    parts_->rib.remove({vrf, prefix}, source);
  } else {
    parts_->rib.set({vrf, prefix}, Route{source, RoutePaths(paths.begin(), paths.end())});
  }
  touch();
}

void Router::set_discard_route(VrfId vrf, const Prefix& prefix, RouteSource source) {
  parts_->rib.set({vrf, prefix}, source, plan::Refusal::discard_route);
  touch();
}

void Router::set_neighbor(const NextHop& next_hop, std::optional<MacAddress> mac) {
  parts_->links.set_learnt(next_hop, mac);
  touch();
}

void Router::set_link(PortId port, bool up) {
  parts_->links.set_up(port, up);
  touch();
}

void Router::restore_binding_sid(const policy::PolicyKey& key, const Sid& sid) {
  parts_->policies.binding_sids().restore_dynamic(key, sid);
}

void Router::resume_binding_sids_after(const Sid& latest) {
  parts_->policies.binding_sids().resume_after(latest);
}

void Router::release_unclaimed_binding_sids() {
  parts_->policies.release_unclaimed_sids();
  touch();
}

void Router::set_element(const std::string& key, std::optional<topology::Element> element) {
  parts_->database.set_element(key, std::move(element));
  touch();
}

void Router::set_alive(plan::WatchId watch, bool alive) {
  if (const auto key = parts_->monitors.set_alive(watch, alive)) parts_->policies.revalidate(*key);
  touch();
}

void Router::set_alive(const NextHop& next_hop, bool alive) {
  parts_->links.set_alive(next_hop, alive);
  touch();
}

Pass Router::reconcile(policy::Time now) {
  Pass pass = parts_->reconcile(now);
  parts_->on_demand.admit_waiting();
  for (const auto& [key, refusal] : parts_->on_demand.take_new_refusals()) {
    count_refusals(refusal.limit);
    pass.events.push_back({policy::Event::Kind::alert,
                           key,
                           {.time = now, .cause = fmt::format("not made on demand: {}", refusal)}});
  }
  dirty_ = parts_->dirty();
  return pass;
}

}  // namespace srhead::routing

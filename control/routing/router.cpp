#include "control/routing/router.hpp"

#include "control/net/overloaded.hpp"
#include "control/routing/parts.hpp"

namespace srhead::routing {
namespace {

// Keeps one pass, with its compilation, to some tens of milliseconds.
constexpr size_t policies_per_pass = 2048;

void replace_configured_policies(policy::Table& table, std::vector<StaticPolicy> policies) {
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

Router::Router(Config config, std::function<void()> wake)
    : parts_(std::make_unique<Parts>(config.node)), wake_(std::move(wake)) {
  parts_->local_entries.rebuild();
  configure(std::move(config));
}

Router::~Router() = default;

void Router::touch() {
  if (!std::exchange(dirty_, true) && wake_) wake_();
}

bool Router::dirty() const { return dirty_; }

void Router::configure(Config config) {
  Parts& parts = *parts_;
  replace_configured_policies(parts.policies, std::exchange(config.policies, {}));
  parts.rules.set(std::exchange(config.rules, {}));
  const auto routes = std::exchange(config.routes, {});
  const Config old = std::exchange(parts.config, std::move(config));
  const Config& now = parts.config;

  parts.links.set_configured(now.neighbors);
  parts.policies.configure(now.selection, sid_space_of(now));
  parts.static_routes.replace_all(routes);
  if (std::tie(old.node, old.vrfs, old.mpls, old.srv6) !=
      std::tie(now.node, now.vrfs, now.mpls, now.srv6)) {
    parts.local_entries.rebuild();
    parts.underlay.labels_changed();
    parts.policies.revalidate_all();
  }
  if (old.forwarding_arrays != now.forwarding_arrays) {
    parts.static_routes.replace_arrays(old.forwarding_arrays, now.forwarding_arrays);
    parts.steering.mark_all();
  }
  touch();
}

const Config& Router::config() const { return parts_->config; }

void Router::apply(const Edit& edit) {
  apply_to_policies(edit, parts_->policies);
  for (const RouteEdit& route : edit.routes) parts_->static_routes.apply(route);
  if (edit.rules) parts_->rules.set(*edit.rules);
  touch();
}

void Router::apply_to_policies(const Edit& edit, policy::Table& table) {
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

ViaId Router::acquire(const Via& via) {
  touch();
  return parts_->steering.acquire(via);
}

void Router::release(ViaId via) {
  parts_->vias.release(via);
  touch();
}

std::optional<uint32_t> Router::cost(ViaId via) const { return parts_->vias[via].cost; }

void Router::set_route(VrfId vrf, const Prefix& prefix, RouteSource source,
                       std::span<const RoutePath> paths) {
  if (paths.empty()) {
    parts_->rib.remove({vrf, prefix}, source);
  } else {
    parts_->rib.set({vrf, prefix}, Route{source, RoutePaths(paths.begin(), paths.end())});
  }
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

void Router::release_unclaimed_binding_sids() {
  parts_->policies.release_unclaimed_sids();
  touch();
}

Pass Router::reconcile(policy::Time now) {
  Parts& parts = *parts_;
  Pass pass;

  parts.underlay.links_changed(parts.links.reconcile());
  for (const Underlay::User& user : parts.underlay.refresh()) {
    std::visit(Overloaded{[&](const policy::PolicyKey& key) { parts.policies.revalidate(key); },
                          [&](ViaId via) { parts.steering.mark(via); },
                          [&](plan::SlotId slot) { parts.local_entries.mark(slot); }},
               user);
  }
  parts.local_entries.reconcile();

  policy::Evaluation evaluation = parts.policies.evaluate(parts.lists, policies_per_pass, now);
  auto changed = parts.installer.install(evaluation);
  for (const policy::PolicyKey& key : changed) parts.steering.policy_changed(key);
  parts.rules.reconcile(changed);

  pass.changed_costs = parts.steering.reconcile();
  for (const ViaId via : pass.changed_costs) parts.rib.cost_changed(via);
  parts.rib.flush(parts.journal);
  parts.labels.flush(parts.journal);
  parts.underlay.forget_unwatched();

  pass.evaluated = std::move(changed);
  pass.delta = parts.journal.take();
  pass.delta.closed_accounts = std::move(evaluation.closed_accounts);
  pass.events = std::move(evaluation.events);
  pass.dynamic_bindings = parts.policies.binding_sids().take_dynamic_changes();
  pass.next_hops_changed = parts.underlay.take_next_hops_changed();
  dirty_ = parts.policies.dirty() || parts.underlay.dirty();
  return pass;
}

}  // namespace srhead::routing

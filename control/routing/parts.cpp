#include "control/routing/parts.hpp"

#include "control/base/overloaded.hpp"

namespace srhead::routing {
namespace {

// Keeps one pass, with its compilation, to about ten milliseconds.
constexpr size_t policies_per_pass = 512;

}  // namespace

void Router::Parts::notify(const std::vector<Underlay::User>& users) {
  for (const Underlay::User& user : users) {
    std::visit(Overloaded{[&](const policy::PolicyKey& key) { policies.revalidate(key); },
                          [&](NextHopId next_hop) { steering.mark(next_hop); },
                          [&](plan::SlotId slot) { local_entries.mark(slot); }},
               user);
  }
}

void Router::Parts::set_rules(std::vector<StaticRule> all) {
  std::set<IpAddress> endpoints;
  for (const StaticRule& rule : all) {
    if (rule.steer && rule.match.port) endpoints.insert(rule.steer->endpoint);
  }
  steering.set_endpoints_of_rules(std::move(endpoints));
  rules.set(std::move(all));
}

// An IGP without IPv4 knows this router by another of its addresses.
topology::Graph Router::Parts::graph_of(const topology::Database& elements) const {
  std::vector<IpAddress> addresses;
  if (config.node.srv6_source) addresses.push_back(*config.node.srv6_source);
  for (const plan::Port& port : config.node.ports) {
    for (const InterfaceAddress& own : port.addresses) {
      if (port.vrf == global_vrf && !own.address.is_link_local()) addresses.push_back(own.address);
    }
  }
  return {elements, config.node.router_id, config.mpls.srgb, addresses};
}

void Router::Parts::follow_topology() {
  const bool new_srgb = std::exchange(srgb_in_graph_, config.mpls.srgb) != config.mpls.srgb;
  if (!database.take_changed() && !new_srgb) return;
  forest.update(graph_of(database));
  underlay.topology_changed();
  topology_watch.topology_changed();
  local_entries.follow(forest.graph());
  policies.configure(config.selection, local_entries.sid_space());
  tails_outdated_ = true;
}

// Where an explicit list ends is read from the topology, once its policies have caught up.
void Router::Parts::follow_list_tails() {
  if (topology_watch.busy() || !std::exchange(tails_outdated_, false)) return;
  steering.topology_changed();
  rules.topology_changed();
  for (const LinkBackup& link : config.protection.links) policies.revalidate(link.policy);
}

void Router::Parts::follow_backups(const std::vector<policy::PolicyKey>& changed) {
  for (const policy::PolicyKey& key : changed) {
    if (!repair_paths.is_backup(key)) continue;
    const policy::Status* status = policies.find(key);
    std::vector<policy::PolicyKey> constituents;
    if (status != nullptr) constituents = policy::constituents_of(key, *status);
    for (const policy::PolicyKey& moved :
         repair_paths.set_constituents(key, std::move(constituents))) {
      policies.revalidate(moved);
    }
    std::vector<plan::Branch> branches;
    if (installer.group_for_steering(key)) {
      // Those of class 0 that are tunnels to the endpoint.
      plan::Group group = groups.build(key, *status, false, {.reader = key.endpoint});
      branches = std::move(group.splits.front().branches);
      std::erase_if(branches, [](const plan::Branch& branch) {
        return branch.tail == plan::Tail::routed || branch.tail == plan::Tail::routed_lsp ||
               branch.tail == plan::Tail::other_router;
      });
    }
    const bool moved = repair_paths.locate_backup(key, forest.graph());
    if (!repair_paths.set_backup(key, std::move(branches)) && !moved) continue;
    for (const LinkBackup& link : config.protection.links) {
      if (link.policy != key) continue;
      std::ranges::copy(underlay.users_of(link), std::back_inserter(behind_changed_backups_));
    }
  }
}

Pass Router::Parts::reconcile(policy::Time now) {
  notify(std::exchange(behind_changed_backups_, {}));
  steering.forget_unheld();
  follow_topology();
  underlay.links_changed(links.reconcile());
  // What the topology changed goes out priority by priority.
  const uint8_t priority = topology_watch.next_priority();
  if (priority >= policy::default_priority) underlay.catch_up();
  if (!topology_watch.busy() && !policies.dirty()) underlay.complete_repairs();
  notify(underlay.refresh());
  topology_watch.revalidate_some();
  notify(underlay.refresh());
  local_entries.reconcile();
  follow_list_tails();

  policy::Evaluation evaluation = policies.evaluate(lists, {policies_per_pass, priority}, now);
  Pass pass{.evaluated = installer.install(evaluation)};
  for (const policy::PolicyKey& key : pass.evaluated) {
    topology_watch.follow(key);
    steering.policy_changed(key);
  }
  follow_backups(pass.evaluated);
  rules.reconcile(pass.evaluated);

  Steering::Changes changes = steering.reconcile();
  for (const NextHopId next_hop : changes.costs) rib.cost_changed(next_hop);
  pass.changed_costs = std::move(changes.costs);
  std::ranges::copy(changes.recursions, std::back_inserter(pass.changed_costs));
  rib.flush(journal);
  labels.flush(journal);
  underlay.forget_unwatched();
  planner.forget_unheld();

  pass.delta = journal.take();
  pass.delta.closed_accounts = std::move(evaluation.closed_accounts);
  pass.events = std::move(evaluation.events);
  pass.dynamic_bindings = policies.binding_sids().take_dynamic_changes();
  pass.monitors = monitors.take_changes();
  pass.next_hops_changed = underlay.take_next_hops_changed();
  return pass;
}

bool Router::Parts::dirty() const {
  return policies.dirty() || underlay.dirty() || topology_watch.busy() ||
         !behind_changed_backups_.empty();
}

}  // namespace srhead::routing

// One pass of routing. Each stage works off what earlier stages and the inputs have marked. What it
// marks for an earlier stage waits for the next pass, and keeps the router dirty until then.

#include "control/base/overloaded.hpp"
#include "control/routing/parts.hpp"

namespace srhead::routing {
namespace {

// Keeps one pass, with its compilation, to about ten milliseconds.
constexpr size_t policies_per_pass = 512;

}  // namespace

Pass Router::Parts::reconcile(policy::Time now) {
  Pass pass;
  take_over_leftovers();
  update_topology();
  update_links();
  const uint8_t priority = resolve_targets();
  update_local_entries();
  review_list_tails();
  evaluate_policies(priority, now, pass);
  mark_users_of_policies(pass);
  steer(pass);
  write_entries();
  finish(pass);
  return pass;
}

bool Router::Parts::dirty() const {
  return policies.dirty() || underlay.dirty() || topology_watch.busy() || link_backups.dirty();
}

// Reads: the link backups that changed in the last pass, and the next hops that nobody holds.
// Marks: the users of the protected links, and the on-demand policies that are no longer wanted.
void Router::Parts::take_over_leftovers() {
  notify(link_backups.take_affected());
  steering.forget_unheld();
}

// Reads: the SR database and the SRGB.
// Marks: every target, the policies that depend on the topology, and our own labels.
void Router::Parts::update_topology() {
  const bool new_srgb = std::exchange(srgb_in_graph_, config.mpls.srgb) != config.mpls.srgb;
  if (!database.take_changed() && !new_srgb) return;
  forest.update(graph_of(database));
  underlay.topology_changed();
  topology_watch.topology_changed();
  local_entries.follow(forest.graph());
  policies.configure(config.selection, local_entries.sid_space());
  tails_outdated_ = true;
}

// Reads: ports, neighbours and BFD verdicts.
// Marks: the connected routes, and the targets that resolve over what changed.
void Router::Parts::update_links() { underlay.links_changed(links.reconcile()); }

// Reads: the routes, the links and the topology.
// Marks: the policies, next hops and local entries whose targets now resolve differently.
// A change of topology is published one priority at a time. Returns the priority of this pass.
uint8_t Router::Parts::resolve_targets() {
  const uint8_t priority = topology_watch.next_priority();
  if (priority >= policy::default_priority) underlay.catch_up();
  if (!topology_watch.busy() && !policies.dirty()) underlay.complete_repairs();
  notify(underlay.refresh());
  // This resolves the first SIDs of its policies, which may affect others.
  topology_watch.revalidate_some();
  notify(underlay.refresh());
  return priority;
}

// Reads: the targets of our adjacency SIDs and label routes. Marks nothing, and writes their
// groups.
void Router::Parts::update_local_entries() { local_entries.reconcile(); }

// Reads: whether all policies have caught up with a change of topology.
// Marks: the next hops, rules and link backups that must know where a list ends.
void Router::Parts::review_list_tails() {
  if (topology_watch.busy() || !std::exchange(tails_outdated_, false)) return;
  steering.topology_changed();
  rules.topology_changed();
  link_backups.topology_changed();
}

// Reads: the candidate paths, their targets and their liveness.
// Marks: the routes and labels of binding SIDs. Writes the policies' groups.
void Router::Parts::evaluate_policies(uint8_t priority, policy::Time now, Pass& pass) {
  policy::Evaluation evaluation = policies.evaluate(lists, {policies_per_pass, priority}, now);
  pass.evaluated = installer.install(evaluation);
  pass.events = std::move(evaluation.events);
  journal.delta().closed_accounts = std::move(evaluation.closed_accounts);
}

// Reads: the policies that were evaluated.
// Marks: the next hops that may use them and, for the next pass, the users of the links that they
// protect.
void Router::Parts::mark_users_of_policies(const Pass& pass) {
  for (const policy::PolicyKey& key : pass.evaluated) {
    topology_watch.follow(key);
    steering.policy_changed(key);
    link_backups.follow(key);
  }
}

// Reads: the policies, and the targets of the next hops.
// Marks: the static and kernel routes whose next hop came or went. Writes the slots of rules and
// next hops. BGP reconsiders its own paths after the pass.
void Router::Parts::steer(Pass& pass) {
  rules.reconcile(pass.evaluated);
  Steering::Changes changes = steering.reconcile();
  for (const NextHopId next_hop : changes.costs) rib.cost_changed(next_hop);
  pass.changed_costs = std::move(changes.costs);
  std::ranges::copy(changes.recursions, std::back_inserter(pass.changed_costs));
}

// Reads: the marked routes and labels. Marks nothing, and writes their entries.
void Router::Parts::write_entries() {
  rib.flush(journal);
  labels.flush(journal);
}

// Frees what nothing uses any more, and hands over all that the pass has written.
void Router::Parts::finish(Pass& pass) {
  underlay.forget_unwatched();
  planner.forget_unheld();
  pass.delta = journal.take();
  pass.dynamic_bindings = policies.binding_sids().take_dynamic_changes();
  pass.monitors = monitors.take_changes();
  pass.next_hops_changed = underlay.take_next_hops_changed();
}

void Router::Parts::notify(const std::vector<Underlay::User>& users) {
  for (const Underlay::User& user : users) {
    std::visit(Overloaded{[&](const policy::PolicyKey& key) { policies.revalidate(key); },
                          [&](NextHopId next_hop) { steering.mark(next_hop); },
                          [&](plan::SlotId slot) { local_entries.mark(slot); }},
               user);
  }
}

}  // namespace srhead::routing

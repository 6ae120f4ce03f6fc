#include "control/routing/parts.hpp"

namespace srhead::routing {
namespace {

// Of the policies that routes or the topology affect. More would hold up the control thread.
constexpr size_t most_previewed = 2048;

// Each distinct way out of the router, with its share of one class's flows.
using Shares = std::map<std::pair<std::vector<IpAddress>, plan::EcmpMember>, double>;

Shares shares_of(const plan::Group& group, size_t own_class) {
  Shares shares;
  for (const plan::Branch& branch : group.splits[group.split_of_class[own_class]].branches) {
    if (branch.members.empty()) shares[{}] += branch.share;
    for (const plan::EcmpMember& member : branch.members) {
      shares[{branch.sids, member}] += branch.share / static_cast<double>(branch.members.size());
    }
  }
  return shares;
}

double moved_share(const std::optional<plan::Group>& before,
                   const std::optional<plan::Group>& after) {
  if (!before || !after) return before || after ? 1 : 0;
  double most = 0;
  for (size_t own = 0; own < forwarding_classes; ++own) {
    const Shares old = shares_of(*before, own);
    Shares now = shares_of(*after, own);
    double moved = old.empty() && !now.empty() ? 1 : 0;
    for (const auto& [branch, share] : old) moved += std::max(0.0, share - now[branch]);
    most = std::max(most, moved);
  }
  return most;
}

std::optional<plan::Group> group_of(const policy::PolicyKey& key, const policy::PolicyTable& table,
                                    const GroupBuilder& builder) {
  const policy::Status* status = table.find(key);
  if (status == nullptr || status->state == policy::State::down) return std::nullopt;
  return builder.build(key, *status, false);
}

std::optional<policy::Status> copy_of(const policy::Status* status) {
  return status != nullptr ? std::optional(*status) : std::nullopt;
}

}  // namespace

// The routes really change for a moment, but nothing is published before they change back. The
// policies are evaluated in a copy of the part of the table that the edit can reach.
std::vector<PolicyPreview> Router::preview(const Edit& edit, std::span<const PortId> lost) {
  Parts& live = *parts_;
  std::vector<RouteEdit> undo;
  undo.reserve(edit.routes.size());
  for (const RouteEdit& route : edit.routes) undo.push_back(live.static_routes.apply(route));
  Links links = live.links;
  for (const PortId port : lost) links.set_up(port, false);
  if (!lost.empty()) links.install_all_subnets();

  std::set<policy::PolicyKey> touched;
  topology::Forest other_forest;
  if (edit.topology) {
    topology::Database database = live.database;
    database.set_configured(*edit.topology);
    other_forest.update(live.graph_of(database));
    touched = live.topology_watch.dependents();
  }
  topology::Forest& forest = edit.topology ? other_forest : live.forest;
  topology::Planner planner(forest);
  Underlay underlay({live.config, live.rib, live.next_hops, links, forest});
  if (!edit.routes.empty() || edit.topology || !lost.empty()) {
    for (const Underlay::User& user : live.underlay.differences(underlay)) {
      if (const auto* key = std::get_if<policy::PolicyKey>(&user)) touched.insert(*key);
    }
  }
  while (touched.size() > most_previewed) touched.erase(std::prev(touched.end()));
  std::vector<policy::PolicyKey> needed(touched.begin(), touched.end());
  for (const ShutdownEdit& change : edit.shutdowns) needed.push_back(change.key);
  for (const PathEdit& change : edit.paths) {
    needed.push_back(change.key);
    if (!change.path) continue;
    for (const auto& part : change.path->constituents)
      needed.push_back({part.color, change.key.endpoint});
  }

  policy::PolicyTable table = live.policies.excerpt(std::move(needed));
  apply_to_policies(edit, table);
  for (const policy::PolicyKey& key : touched) table.hasten(key);
  ListResolver lists(live.config, planner, underlay, live.repair_paths, live.monitors);
  const GroupBuilder groups(table, lists, underlay);

  std::vector<PolicyPreview> previews;
  for (const policy::PolicyKey& key : table.with_parents(table.evaluate(lists, {}, {}))) {
    previews.push_back(
        {key, copy_of(live.policies.find(key)), copy_of(table.find(key)),
         moved_share(group_of(key, live.policies, live.groups), group_of(key, table, groups))});
  }

  for (; !undo.empty(); undo.pop_back()) live.static_routes.apply(undo.back());
  if (!lost.empty()) live.links.install_all_subnets();
  touch();
  return previews;
}

}  // namespace srhead::routing

#include "control/routing/protection/repair_paths.hpp"

#include "control/base/sorting.hpp"

namespace srhead::routing {
namespace {

bool can_carry(const plan::Branch& repair_path, std::optional<Dataplane> carried) {
  const auto labelled = [](const plan::EcmpMember& member) { return !member.labels.empty(); };
  const auto too_deep = [](const plan::EcmpMember& member) {
    return member.labels.size() > max_segments;
  };
  if (repair_path.members.empty() || std::ranges::any_of(repair_path.members, too_deep))
    return false;
  const bool has_labels = std::ranges::any_of(repair_path.members, labelled);
  if (repair_path.sids.empty()) return !has_labels || carried != Dataplane::srv6;
  return !has_labels && carried != Dataplane::mpls;
}

// A repair path with SIDs of its own needs a source address, and stays inside the domain.
void keep_sendable(plan::Branch& repair_path, const plan::LocalNode& node) {
  if (repair_path.sids.empty()) return;
  if (!node.srv6_source) repair_path.members.clear();
  if (node.is_sid(repair_path.sids.front())) keep_trusted(repair_path, node);
}

// The far ends of our links that the topology knows not to be at this address.
std::vector<IpAddress> neighbors_other_than(const IpAddress& address,
                                            const topology::Graph& graph) {
  std::vector<IpAddress> others;
  const auto node = graph.self() ? graph.node_at(address) : std::nullopt;
  if (!node) return others;
  for (const topology::Edge* edge : graph.out_of(*graph.self())) {
    const auto& far = edge->link->remote_addresses;
    if (edge->to == *node || std::ranges::count(far, address) > 0) continue;
    std::ranges::copy_if(far, std::back_inserter(others),
                         [](const IpAddress& each) { return !each.is_link_local(); });
  }
  sort_and_deduplicate(others);
  return others;
}

}  // namespace

bool RepairPaths::is_backup(const policy::PolicyKey& key) const {
  return std::ranges::count(config_.protection.links, key, &LinkBackup::policy) > 0;
}

std::vector<policy::PolicyKey> RepairPaths::set_constituents(
    const policy::PolicyKey& key, std::vector<policy::PolicyKey> constituents) {
  sort_and_deduplicate(constituents);
  std::vector<policy::PolicyKey>& known = backups_[key].constituents;
  std::vector<policy::PolicyKey> moved;
  std::ranges::set_symmetric_difference(known, constituents, std::back_inserter(moved));
  known = std::move(constituents);
  return moved;
}

bool RepairPaths::set_backup(const policy::PolicyKey& key, std::vector<plan::Branch> branches) {
  for (plan::Branch& branch : branches) {
    branch = {.share = branch.share,
              .members = std::move(branch.members),
              .sids = std::move(branch.sids)};
  }
  return std::exchange(backups_[key].branches, branches) != branches;
}

bool RepairPaths::locate_backup(const policy::PolicyKey& key, const topology::Graph& graph) {
  const auto others = neighbors_other_than(key.endpoint, graph);
  return std::exchange(backups_[key].other_neighbors, others) != others;
}

// The backup policy ends at the far side of the link, which then sees the member's own labels.
std::vector<plan::Branch> RepairPaths::around(const plan::EcmpMember& member,
                                              bool carries_labels) const {
  for (const LinkBackup& link : config_.protection.links) {
    const auto backup = backups_.find(link.policy);
    if (!link.covers(member.next_hop) || backup == backups_.end()) continue;
    if ((carries_labels || !member.labels.empty()) &&
        std::ranges::binary_search(backup->second.other_neighbors, member.next_hop.address))
      continue;
    std::vector<plan::Branch> repair_paths = backup->second.branches;
    if (repair_paths.empty()) continue;
    for (plan::Branch& repair_path : repair_paths) {
      std::erase_if(repair_path.members,
                    [&](const plan::EcmpMember& own) { return link.covers(own.next_hop); });
      for (plan::EcmpMember& own : repair_path.members)
        std::ranges::copy(member.labels, std::back_inserter(own.labels));
    }
    return repair_paths;
  }
  return {};
}

ForwardingPaths RepairPaths::paths(const Reach& reach, std::optional<Dataplane> carried) const {
  const auto fitting = [&](std::vector<plan::Branch> repair_paths) {
    for (plan::Branch& repair_path : repair_paths) keep_sendable(repair_path, config_.node);
    std::erase_if(repair_paths, [&](const plan::Branch& repair_path) {
      return !can_carry(repair_path, carried);
    });
    normalise_shares(repair_paths);
    return repair_paths;
  };
  ForwardingPaths paths;
  for (const plan::EcmpMember& member : reach.members.empty() ? reach.lost : reach.members) {
    if (paths.repair.empty() && !backups_.empty())
      paths.repair = fitting(around(member, carried == Dataplane::mpls));
  }
  if (paths.repair.empty() && !reach.repair.empty()) paths.repair = fitting(reach.repair);
  if (reach.members.empty()) {
    std::swap(paths.in_use, paths.repair);
  } else {
    paths.in_use.emplace_back().members = reach.members;
  }
  return paths;
}

ForwardingPaths RepairPaths::paths(const policy::PolicyKey& key, const Reach& reach,
                                   Dataplane carried) const {
  const auto includes_it = [&](const auto& backup) {
    return std::ranges::binary_search(backup.second.constituents, key);
  };
  if (!is_backup(key) && std::ranges::none_of(backups_, includes_it)) return paths(reach, carried);
  return reach.members.empty() ? ForwardingPaths{}
                               : ForwardingPaths{.in_use = {{.members = reach.members}}};
}

plan::Split split_of(ForwardingPaths paths) {
  plan::Split split{std::move(paths.in_use)};
  if (!paths.repair.empty()) split.fallbacks.push_back(std::move(paths.repair));
  return split;
}

void keep_trusted(plan::Branch& branch, const plan::LocalNode& node) {
  std::erase_if(branch.members, [&](const plan::EcmpMember& member) {
    return !node.ports[raw(member.next_hop.port)].trusted;
  });
}

void normalise_shares(std::vector<plan::Branch>& branches) {
  double total = 0;
  for (const plan::Branch& branch : branches) total += branch.share;
  for (plan::Branch& branch : branches) branch.share /= total;
}

}  // namespace srhead::routing

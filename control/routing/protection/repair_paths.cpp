#include "control/routing/protection/repair_paths.hpp"

#include "control/base/reverse_index.hpp"

namespace srhead::routing {
namespace {

bool can_carry(const plan::Branch& detour, std::optional<Dataplane> carried) {
  const auto labelled = [](const plan::Leg& leg) { return !leg.labels.empty(); };
  const auto too_deep = [](const plan::Leg& leg) { return leg.labels.size() > max_segments; };
  if (detour.legs.empty() || std::ranges::any_of(detour.legs, too_deep)) return false;
  const bool has_labels = std::ranges::any_of(detour.legs, labelled);
  if (detour.sids.empty()) return !has_labels || carried != Dataplane::srv6;
  return !has_labels && carried != Dataplane::mpls;
}

// A detour with SIDs of its own needs a source address, and stays inside the domain.
void keep_sendable(plan::Branch& detour, const plan::Node& node) {
  if (detour.sids.empty()) return;
  if (!node.srv6_source) detour.legs.clear();
  if (node.is_sid(detour.sids.front())) keep_trusted(detour, node);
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

bool Detours::is_backup(const policy::PolicyKey& key) const {
  return std::ranges::count(config_.protection.links, key, &LinkBackup::policy) > 0;
}

std::vector<policy::PolicyKey> Detours::set_constituents(
    const policy::PolicyKey& key, std::vector<policy::PolicyKey> constituents) {
  sort_and_deduplicate(constituents);
  std::vector<policy::PolicyKey>& known = backups_[key].constituents;
  std::vector<policy::PolicyKey> moved;
  std::ranges::set_symmetric_difference(known, constituents, std::back_inserter(moved));
  known = std::move(constituents);
  return moved;
}

bool Detours::set_backup(const policy::PolicyKey& key, std::vector<plan::Branch> branches) {
  for (plan::Branch& branch : branches) {
    branch = {
        .share = branch.share, .legs = std::move(branch.legs), .sids = std::move(branch.sids)};
  }
  return std::exchange(backups_[key].branches, branches) != branches;
}

bool Detours::locate_backup(const policy::PolicyKey& key, const topology::Graph& graph) {
  const auto others = neighbors_other_than(key.endpoint, graph);
  return std::exchange(backups_[key].other_neighbors, others) != others;
}

// The backup policy ends at the far side of the link, which then sees the leg's own labels.
std::vector<plan::Branch> Detours::around(const plan::Leg& leg, bool carries_labels) const {
  for (const LinkBackup& link : config_.protection.links) {
    const auto backup = backups_.find(link.policy);
    if (!link.covers(leg.next_hop) || backup == backups_.end()) continue;
    if ((carries_labels || !leg.labels.empty()) &&
        std::ranges::binary_search(backup->second.other_neighbors, leg.next_hop.address))
      continue;
    std::vector<plan::Branch> detours = backup->second.branches;
    if (detours.empty()) continue;
    for (plan::Branch& detour : detours) {
      std::erase_if(detour.legs, [&](const plan::Leg& own) { return link.covers(own.next_hop); });
      for (plan::Leg& own : detour.legs)
        std::ranges::copy(leg.labels, std::back_inserter(own.labels));
    }
    return detours;
  }
  return {};
}

Ways Detours::ways(const Reach& reach, std::optional<Dataplane> carried) const {
  const auto fitting = [&](std::vector<plan::Branch> detours) {
    for (plan::Branch& detour : detours) keep_sendable(detour, config_.node);
    std::erase_if(detours, [&](const plan::Branch& detour) { return !can_carry(detour, carried); });
    normalise_shares(detours);
    return detours;
  };
  Ways ways;
  for (const plan::Leg& leg : reach.legs.empty() ? reach.lost : reach.legs) {
    if (ways.repair.empty() && !backups_.empty())
      ways.repair = fitting(around(leg, carried == Dataplane::mpls));
  }
  if (ways.repair.empty() && !reach.repair.empty()) ways.repair = fitting(reach.repair);
  if (reach.legs.empty()) {
    std::swap(ways.in_use, ways.repair);
  } else {
    ways.in_use.emplace_back().legs = reach.legs;
  }
  return ways;
}

Ways Detours::ways(const policy::PolicyKey& key, const Reach& reach, Dataplane carried) const {
  const auto includes_it = [&](const auto& backup) {
    return std::ranges::binary_search(backup.second.constituents, key);
  };
  if (!is_backup(key) && std::ranges::none_of(backups_, includes_it)) return ways(reach, carried);
  return reach.legs.empty() ? Ways{} : Ways{.in_use = {{.legs = reach.legs}}};
}

plan::Split split_of(Ways ways) {
  plan::Split split{std::move(ways.in_use)};
  if (!ways.repair.empty()) split.fallbacks.push_back(std::move(ways.repair));
  return split;
}

void keep_trusted(plan::Branch& branch, const plan::Node& node) {
  std::erase_if(branch.legs,
                [&](const plan::Leg& leg) { return !node.ports[raw(leg.next_hop.port)].trusted; });
}

void normalise_shares(std::vector<plan::Branch>& branches) {
  double total = 0;
  for (const plan::Branch& branch : branches) total += branch.share;
  for (plan::Branch& branch : branches) branch.share /= total;
}

}  // namespace srhead::routing

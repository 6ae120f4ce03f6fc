#include "control/routing/steering/link_backups.hpp"

namespace srhead::routing {

// The branches of class 0 that end at the policy's endpoint.
std::vector<plan::Branch> LinkBackups::tunnels_of(const policy::PolicyKey& key) const {
  if (!installer_.group_for_steering(key)) return {};
  plan::Group group = builder_.build(key, *table_.find(key), false, {.owner = key.endpoint});
  std::vector<plan::Branch> branches = std::move(group.splits.front().branches);
  std::erase_if(branches, [](const plan::Branch& branch) {
    return branch.tail == plan::Tail::routed || branch.tail == plan::Tail::routed_lsp ||
           branch.tail == plan::Tail::other_router;
  });
  return branches;
}

void LinkBackups::follow(const policy::PolicyKey& key) {
  if (!repair_paths_.is_backup(key)) return;
  std::vector<policy::PolicyKey> constituents;
  if (const policy::Status* status = table_.find(key))
    constituents = policy::constituents_of(key, *status);
  for (const policy::PolicyKey& moved :
       repair_paths_.set_constituents(key, std::move(constituents)))
    table_.revalidate(moved);

  const bool ends_elsewhere = repair_paths_.locate_backup(key, forest_.graph());
  if (!repair_paths_.set_backup(key, tunnels_of(key)) && !ends_elsewhere) return;
  for (const LinkBackup& link : config_.protection.links) {
    if (link.policy == key)
      std::ranges::copy(underlay_.users_of(link), std::back_inserter(affected_));
  }
}

void LinkBackups::topology_changed() {
  for (const LinkBackup& link : config_.protection.links) table_.revalidate(link.policy);
}

}  // namespace srhead::routing

#pragma once

#include "control/routing/next_hop/resolution.hpp"

namespace srhead::routing {

// How packets get to a target, before anything of their own is added.
struct ForwardingPaths {
  std::vector<plan::Branch> in_use;
  std::vector<plan::Branch> repair;  // if the next hops of those fail
};

// Link protection: by a backup policy (RFC 9256 section 9.2), or else by TI-LFA (section 9.1).
class RepairPaths {
 public:
  explicit RepairPaths(const RoutingConfig& config) : config_(config) {}

  // `carried` is what follows in the header, which a repair path of the other data plane cannot
  // hold. Once every next hop has failed, the repair is in use.
  ForwardingPaths paths(const Reach& reach, std::optional<Dataplane> carried) const;

  // For a policy's list. A backup takes no repair path, or it could come to run over its own path.
  ForwardingPaths paths(const policy::PolicyKey& key, const Reach& reach, Dataplane carried) const;

  bool is_backup(const policy::PolicyKey& key) const;

  void forget_former_backups() {
    std::erase_if(backups_, [&](const auto& entry) { return !is_backup(entry.first); });
  }

  // The constituents of a backup take no repair path either. Returns those that came or went.
  std::vector<policy::PolicyKey> set_constituents(const policy::PolicyKey& key,
                                                  std::vector<policy::PolicyKey> constituents);

  // Returns whether anything changed.
  bool set_backup(const policy::PolicyKey& key, std::vector<plan::Branch> branches);

  // Labels that are meant for a neighbour take no backup that the topology shows to end at another
  // router. Returns whether anything changed.
  bool locate_backup(const policy::PolicyKey& key, const topology::Graph& graph);

 private:
  struct Backup {
    std::vector<plan::Branch> branches;
    std::vector<policy::PolicyKey> constituents;  // sorted, of all its paths
    std::vector<IpAddress> other_neighbors;       // sorted
  };

  std::vector<plan::Branch> around(const plan::EcmpMember& member, bool carries_labels) const;

  const RoutingConfig& config_;
  std::map<policy::PolicyKey, Backup> backups_;
};

plan::Split split_of(ForwardingPaths paths);

// Removes the members that would leave the SR domain.
void keep_trusted(plan::Branch& branch, const plan::LocalNode& node);

// Scales the shares so that they add up to 1.
void normalise_shares(std::vector<plan::Branch>& branches);

}  // namespace srhead::routing

#pragma once

#include "control/routing/steering/group_builder.hpp"

namespace srhead::routing {

// After a change of topology, finds the policies whose SIDs come out differently, in the order of
// their priority (RFC 9256 section 2.12). The others are left alone.
class TopologyWatch {
 public:
  TopologyWatch(policy::PolicyTable& table, topology::Planner& planner, policy::Resolver& resolver,
                const GroupBuilder& groups, Underlay& underlay)
      : table_(table),
        planner_(planner),
        resolver_(resolver),
        groups_(groups),
        underlay_(underlay) {}

  // Call for each policy that was evaluated.
  void follow(const policy::PolicyKey& key);

  std::set<policy::PolicyKey> dependents() const;

  void topology_changed();

  // Takes a slice of one priority, so that it is published before the next is computed.
  void revalidate_some();
  uint8_t next_priority() const { return busy() ? waiting_.back().first : UINT8_MAX; }
  bool busy() const { return !waiting_.empty(); }

 private:
  struct Dependent {
    uint8_t priority = 0;
    std::vector<topology::PathRequest> requests;
  };

  bool outdated(const policy::PolicyKey& key, const policy::PathStatus& path);

  policy::PolicyTable& table_;
  topology::Planner& planner_;
  policy::Resolver& resolver_;
  const GroupBuilder& groups_;
  Underlay& underlay_;
  std::map<policy::PolicyKey, Dependent> dependents_;
  std::vector<std::pair<uint8_t, policy::PolicyKey>> waiting_;  // the most urgent last
};

}  // namespace srhead::routing

#pragma once

#include "control/policy/table.hpp"
#include "control/routing/list_resolver.hpp"

namespace srhead::routing {

// Flattens a policy's active path into weighted branches (RFC 9256 section 2.11), with its link
// repairs and its backup path as fallbacks (section 9).
class GroupBuilder {
 public:
  GroupBuilder(const policy::Table& table, const ListResolver& lists, Underlay& underlay)
      : table_(table), lists_(lists), underlay_(underlay) {}

  // For a policy that is up or dropping.
  plan::Group build(const policy::PolicyKey& key, const policy::Status& status, bool reduced) const;

  // Whether the policy only pops its binding SID (section 5.1), and so cannot carry a route.
  bool only_pops(const policy::Status& status) const;

  // All that the policy's validity and group depend on in the underlay.
  std::vector<Target> targets(const policy::PolicyKey& key, const policy::Status& status) const;

  // The lists that are valid but for their liveness.
  Monitors::Probed probed_lists(const policy::PolicyKey& key, const policy::Status& status,
                                bool reduced) const;

 private:
  // One path of one policy.
  struct Source {
    const policy::PolicyKey& key;
    const policy::Status& status;
    const policy::PathStatus& path;
  };

  // The branches in use, their repairs, and the backups of constituents.
  using Tiers = std::array<std::vector<plan::Branch>, 3>;

  Tiers explicit_tiers(const Source& source,
                       std::optional<policy::ExplicitNullPolicy> parents) const;
  Tiers composite_tiers(const Source& source, ForwardingClass own) const;
  Tiers tiers(const Source& source, ForwardingClass own) const;
  plan::Split split(const policy::PolicyKey& key, const policy::Status& status,
                    ForwardingClass own) const;
  void route_popping_branches(Tiers& tiers, const Source& source) const;

  const policy::Table& table_;
  const ListResolver& lists_;
  Underlay& underlay_;
};

// Gives each class its split, storing equal ones once.
plan::Group group_by_class(const std::function<plan::Split(ForwardingClass)>& split_of_class);

// The most bytes that the group adds to a packet without a service SID.
size_t overhead_of(const plan::Group& group);

}  // namespace srhead::routing

#pragma once

#include "control/policy/table.hpp"
#include "control/routing/list_resolver.hpp"

namespace srhead::routing {

// Flattens a policy's active path into weighted branches (RFC 9256 section 2.11).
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

 private:
  using Chosen = std::vector<const policy::Constituent*>;

  std::vector<plan::Branch> branches(const policy::PolicyKey& key, const policy::Status& status,
                                     std::optional<policy::ExplicitNullPolicy> parents) const;
  plan::Split explicit_split(const policy::PolicyKey& key, const policy::Status& status) const;
  plan::Split composite_split(const policy::PolicyKey& key, const policy::Status& status,
                              const Chosen& chosen) const;
  plan::Group composite_group(const policy::PolicyKey& key, const policy::Status& status) const;
  void route_popping_branches(plan::Split& split, const policy::PolicyKey& key,
                              const policy::Status& status) const;

  const policy::Table& table_;
  const ListResolver& lists_;
  Underlay& underlay_;
};

// The most bytes that the group adds to a packet without a service SID.
size_t overhead_of(const plan::Group& group);

}  // namespace srhead::routing

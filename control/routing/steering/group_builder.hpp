#pragma once

#include "control/routing/policy/table.hpp"
#include "control/routing/steering/list_resolver.hpp"

namespace srhead::routing {

// The service that a group is built for. The default is plain packets.
struct ServiceRequest {
  // The router that must read what follows the list. Each branch gets its tail as seen from there.
  std::optional<IpAddress> owner;
  // Lists that cannot deliver this kind of service SID are left out.
  std::optional<Dataplane> service;
  std::optional<Label> lsp_label;  // of the labelled route to that router
  // The path of the flows that take no list. By default, the route to the policy's endpoint.
  const ForwardingPaths* route = nullptr;
};

// How well a policy that is up suits a service.
struct Suitability {
  bool has_list = false;     // the active path has one that delivers it
  bool loses_list = false;   // some list, perhaps of a backup, does not
  bool takes_route = false;  // some flows would take no list
};

// Flattens a policy's active path into weighted branches (RFC 9256 section 2.11), with its link
// repairs and its backup path as fallbacks (section 9).
class GroupBuilder {
 public:
  GroupBuilder(const policy::PolicyTable& table, const ListResolver& lists, Underlay& underlay)
      : table_(table), lists_(lists), underlay_(underlay) {}

  // For a policy that is up or dropping.
  plan::Group build(const policy::PolicyKey& key, const policy::Status& status, bool reduced,
                    const ServiceRequest& request = {}) const;

  Suitability suitability(const policy::PolicyKey& key, const policy::Status& status,
                          const ServiceRequest& request) const;
  const ListResolver& lists() const { return lists_; }

  // Whether the policy only pops its binding SID (section 5.1), and so cannot carry a route.
  bool only_pops(const policy::Status& status) const;

  // All that the policy's validity and group depend on in the underlay.
  std::vector<Target> targets(const policy::PolicyKey& key, const policy::Status& status) const;

  // Where its lists start, and those of its constituents.
  std::vector<Target> first_sids(const policy::PolicyKey& key, const policy::Status& status) const;

  // The lists that are valid but for their liveness.
  Monitors::Probed probed_lists(const policy::PolicyKey& key, const policy::Status& status,
                                bool reduced) const;

 private:
  // One path of one policy.
  struct Source {
    const policy::PolicyKey& key;
    const policy::Status& status;
    const policy::PathStatus& path;
    const ServiceRequest& request;
  };

  // The branches in use, their repairs, and the backups of constituents.
  using Tiers = std::array<std::vector<plan::Branch>, 3>;

  // Nothing if the list cannot deliver the service.
  std::optional<plan::Tail> tail(const Source& source, const policy::SegmentList& list) const;
  void add_suitability(const Source& source, bool in_use, Suitability& suited) const;
  Tiers explicit_tiers(const Source& source,
                       std::optional<policy::ExplicitNullPolicy> parents) const;
  Tiers composite_tiers(const Source& source, ForwardingClass own) const;
  Tiers tiers(const Source& source, ForwardingClass own) const;
  plan::Split split(const Source& active, ForwardingClass own) const;
  ForwardingPaths route_to_endpoint(const Source& source) const;
  void route_popping_branches(Tiers& tiers, const Source& source) const;

  const policy::PolicyTable& table_;
  const ListResolver& lists_;
  Underlay& underlay_;
};

// Gives each class its split, storing equal ones once.
plan::Group group_by_class(const std::function<plan::Split(ForwardingClass)>& split_of_class);

// The most bytes that the group adds to a packet without a service SID.
size_t overhead_of(const plan::Group& group);

}  // namespace srhead::routing

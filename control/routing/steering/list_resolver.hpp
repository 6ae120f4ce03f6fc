#pragma once

#include "control/routing/next_hop/egress.hpp"
#include "control/routing/next_hop/underlay.hpp"
#include "control/routing/protection/monitors.hpp"
#include "control/routing/protection/repair_paths.hpp"
#include "control/routing/topology/planner.hpp"

namespace srhead::routing {

// Finds where a segment list leaves this router, and with which labels or SIDs.
class ListResolver : public policy::Resolver {
 public:
  ListResolver(const RoutingConfig& config, topology::Planner& planner, Underlay& underlay,
               const RepairPaths& repair_paths, const Monitors& monitors)
      : config_(config),
        planner_(planner),
        underlay_(underlay),
        repair_paths_(repair_paths),
        monitors_(monitors) {}

  policy::Resolved resolve(const policy::SegmentList& list) override;
  policy::Resolved compute(const IpAddress& endpoint, const policy::DynamicPath& path) override;
  void check(const policy::PolicyKey& key, const policy::CandidatePath& path,
             const policy::SegmentList& list, policy::ListStatus& status) override;

  // For a list that leads somewhere. One that ends on this router gives a branch without members.
  ForwardingPaths paths(const policy::PolicyKey& key, const policy::SegmentList& list) const;
  bool ends_here(const policy::SegmentList& list) const { return !egress(list.segments).target; }

  // Where a valid list leaves its packets, as seen from the router that must read what follows.
  plan::Tail tail(const policy::PolicyKey& key, const policy::CandidatePath& path,
                  const policy::SegmentList& list, const IpAddress& owner) const;
  bool are_one_router(const IpAddress& a, const IpAddress& b) const;
  bool has_prefix_sid(const IpAddress& address) const;

  // Adds the targets that the list's validity and paths depend on.
  void add_targets(const policy::SegmentList& list, std::vector<Target>& targets) const;

 private:
  using Segments = std::span<const policy::Segment>;

  Egress egress(Segments segments) const;
  ForwardingPaths paths_out(const policy::PolicyKey& key, const Reach& reach, const Egress& start,
                            Segments segments) const;
  std::optional<policy::Fault> obstruction(const policy::PolicyKey& key,
                                           const policy::CandidatePath& path, const Egress& start,
                                           Segments segments) const;
  std::optional<policy::Fault> verify_by_routes(const policy::SegmentList& list) const;

  const RoutingConfig& config_;
  topology::Planner& planner_;
  Underlay& underlay_;
  const RepairPaths& repair_paths_;
  const Monitors& monitors_;
};

}  // namespace srhead::routing

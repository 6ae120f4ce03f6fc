#pragma once

#include "control/routing/next_hop/egress.hpp"
#include "control/routing/protection/repair_paths.hpp"
#include "control/routing/protection/monitors.hpp"
#include "control/routing/next_hop/underlay.hpp"
#include "control/routing/topology/planner.hpp"

namespace srhead::routing {

// Finds where a segment list leaves this router, and with which labels or SIDs.
class ListResolver : public policy::Resolver {
 public:
  ListResolver(const Config& config, topology::Planner& planner, Underlay& underlay,
               const Detours& detours, const Monitors& monitors)
      : config_(config),
        planner_(planner),
        underlay_(underlay),
        detours_(detours),
        monitors_(monitors) {}

  policy::Resolved resolve(const policy::SegmentList& list) override;
  policy::Resolved compute(const IpAddress& endpoint, const policy::DynamicPath& path) override;
  void check(const policy::PolicyKey& key, const policy::CandidatePath& path,
             const policy::SegmentList& list, policy::ListStatus& status) override;

  // For a list that leads somewhere. One that ends on this router gives a branch without legs.
  Ways ways(const policy::PolicyKey& key, const policy::SegmentList& list) const;
  bool ends_here(const policy::SegmentList& list) const { return !departure(list.segments).target; }

  // Where a valid list leaves its packets, as seen from the router that must read what follows.
  plan::Tail tail(const policy::PolicyKey& key, const policy::CandidatePath& path,
                  const policy::SegmentList& list, const IpAddress& reader) const;
  bool are_one_router(const IpAddress& a, const IpAddress& b) const;

  // Adds the targets that the list's validity and ways depend on.
  void add_targets(const policy::SegmentList& list, std::vector<Target>& targets) const;

 private:
  using Segments = std::span<const policy::Segment>;

  Departure departure(Segments segments) const;
  Ways ways_out(const policy::PolicyKey& key, const Reach& reach, const Departure& start,
                Segments segments) const;
  std::optional<policy::Fault> obstruction(const policy::PolicyKey& key,
                                           const policy::CandidatePath& path,
                                           const Departure& start, Segments segments) const;
  std::optional<policy::Fault> verify_by_routes(const policy::SegmentList& list) const;

  const Config& config_;
  topology::Planner& planner_;
  Underlay& underlay_;
  const Detours& detours_;
  const Monitors& monitors_;
};

}  // namespace srhead::routing

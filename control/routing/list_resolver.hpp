#pragma once

#include "control/policy/validation.hpp"
#include "control/routing/underlay.hpp"

namespace srhead::routing {

// Finds where a segment list leaves this router, and with which labels or SIDs.
class ListResolver : public policy::Resolver {
 public:
  ListResolver(const Config& config, Underlay& underlay) : config_(config), underlay_(underlay) {}

  std::optional<policy::Fault> resolve(const policy::SegmentList& list,
                                       std::vector<Sid>& sids) override;

  // For a valid list. One that ends on this router gives a branch without legs.
  plan::Branch branch(const policy::SegmentList& list, std::span<const Sid> sids) const;
  bool ends_here(std::span<const Sid> sids) const { return !depart(sids).target; }

  // Adds the targets that the list's validity and branch depend on.
  void add_targets(const policy::SegmentList& list, std::span<const Sid> sids,
                   std::vector<Target>& targets) const;

 private:
  // What remains of a list once this router has processed its own SIDs.
  struct Departure {
    size_t first = 0;
    std::optional<IpAddress> container;  // replaces the first SID, less our own CSIDs
    std::optional<Target> target;
  };

  Departure depart(std::span<const Sid> sids) const;
  Departure depart_mpls(std::span<const Sid> sids) const;
  Departure depart_srv6(std::span<const Sid> sids) const;
  std::optional<policy::Fault> verify(const policy::SegmentList& list) const;

  const Config& config_;
  Underlay& underlay_;
};

// The routing table entry of one of our SIDs.
Prefix prefix_of(const StaticSid& sid);

}  // namespace srhead::routing

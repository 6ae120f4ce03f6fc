#include "control/routing/list_resolver.hpp"

#include "control/net/text.hpp"
#include "control/routing/compression.hpp"

namespace srhead::routing {
namespace {

using policy::Fault;
using policy::Reason;
using policy::Segment;
using policy::SegmentList;

Target target_of(const Sid& sid) {
  return {.sid = sid, .unlabelled = dataplane_of(sid) == Dataplane::srv6};
}

const StaticSid* own_transit_sid(const IpAddress& address, const Srv6Config& srv6) {
  const StaticSid* longest = nullptr;
  for (const StaticSid& sid : srv6.local_sids) {
    const Prefix prefix = prefix_of(sid);
    if (prefix.contains(address) &&
        (longest == nullptr || prefix.length() > prefix_of(*longest).length())) {
      longest = &sid;
    }
  }
  const bool transit = longest != nullptr && (longest->behavior == plan::Behavior::end ||
                                              longest->behavior == plan::Behavior::end_x);
  return transit ? longest : nullptr;
}

// The first label's own way out is in the leg already.
void push_labels(plan::Leg& leg, std::span<const Segment> segments, std::span<const Sid> sids) {
  if (!leg.labels.empty() && Sid{leg.labels.back().label} == sids.front()) {
    leg.labels.back().tc = segments.front().tc;
    leg.labels.back().ttl = segments.front().ttl;
  }
  leg.labels.reserve(leg.labels.size() + sids.size() - 1);
  for (size_t i = 1; i < sids.size(); ++i) {
    const Label label = std::get<Label>(sids[i]);
    if (label != implicit_null) leg.labels.push_back({label, segments[i].tc, segments[i].ttl});
  }
}

}  // namespace

Prefix prefix_of(const StaticSid& sid) {
  const auto& structure = sid.flavors.next_csid;
  return structure ? Prefix(sid.sid, bits_before_argument(*structure)) : Prefix::host(sid.sid);
}

ListResolver::Departure ListResolver::depart(std::span<const Sid> sids) const {
  return dataplane_of(sids.front()) == Dataplane::mpls ? depart_mpls(sids) : depart_srv6(sids);
}

ListResolver::Departure ListResolver::depart_mpls(std::span<const Sid> sids) const {
  for (size_t first = 0; first < sids.size(); ++first) {
    const Label label = std::get<Label>(sids[first]);
    if (label != implicit_null && std::ranges::count(config_.mpls.local_labels, label) == 0) {
      return {.first = first, .target = target_of(label)};
    }
  }
  return {.first = sids.size()};
}

ListResolver::Departure ListResolver::depart_srv6(std::span<const Sid> sids) const {
  Departure departure;
  while (departure.first < sids.size() && !departure.target) {
    const auto active = departure.container.value_or(std::get<IpAddress>(sids[departure.first]));
    const StaticSid* own = own_transit_sid(active, config_.srv6);
    if (own == nullptr) {
      departure.target = target_of(active);
      break;
    }
    const auto& structure = own->flavors.next_csid;
    departure.container = structure ? next_csid(active, *structure) : std::nullopt;
    if (!departure.container) ++departure.first;
    if (own->via) departure.target = {.sid = *own->via, .port = own->port, .unlabelled = true};
  }
  return departure;
}

std::optional<Fault> ListResolver::resolve(const SegmentList& list, std::vector<Sid>& sids) {
  for (const Segment& segment : list.segments) {
    if (segment.descriptor) {
      return Fault{sids.empty() ? Reason::first_sid_unresolved : Reason::sid_unresolved,
                   fmt::format("segment {} is of type {}, and no topology has {}", sids.size() + 1,
                               raw(segment.type), segment.descriptor->local)};
    }
    sids.push_back(*segment.sid);
  }
  const Departure departure = depart(sids);
  if (!departure.target) return verify(list);
  const Reach& reach = underlay_.reach(*departure.target);
  if (reach.legs.empty()) {
    return Fault{Reason::first_sid_unresolved,
                 fmt::format("the first SID, {}, does not resolve: {}",
                             to_string(departure.target->sid), reach.why_not)};
  }
  for (const plan::Leg& leg : reach.legs) {
    const size_t depth = leg.labels.size() + sids.size() - departure.first - 1;
    if (!leg.labels.empty() && depth > max_segments) {
      return Fault{Reason::too_deep,
                   fmt::format("with the labels that lead to its first SID the list has {}, and "
                               "the limit is {}",
                               depth, max_segments)};
    }
  }
  return verify(list);
}

// RFC 9256 section 5.1. A SID is known when a route leads to it.
std::optional<Fault> ListResolver::verify(const SegmentList& list) const {
  for (const Segment& segment : list.segments) {
    if (!segment.verify) continue;
    const auto target = depart({&*segment.sid, 1}).target;
    if (target && underlay_.reach(*target).legs.empty()) {
      return Fault{Reason::verification_failed,
                   fmt::format("SID {} is to be verified, and is not known: {}",
                               to_string(*segment.sid), underlay_.reach(*target).why_not)};
    }
  }
  return std::nullopt;
}

void ListResolver::add_targets(const SegmentList& list, std::span<const Sid> sids,
                               std::vector<Target>& targets) const {
  const auto add = [&](std::span<const Sid> some) {
    if (const auto target = depart(some).target) targets.push_back(*target);
  };
  if (sids.size() != list.segments.size()) return;
  add(sids);
  for (size_t i = 0; i < sids.size(); ++i) {
    if (list.segments[i].verify) add(sids.subspan(i, 1));
  }
}

plan::Branch ListResolver::branch(const SegmentList& list, std::span<const Sid> sids) const {
  const Departure departure = depart(sids);
  if (!departure.target) return {};
  plan::Branch branch{.legs = underlay_.reach(*departure.target).legs};
  const auto segments = std::span(list.segments).subspan(departure.first);
  if (dataplane_of(sids.front()) == Dataplane::mpls) {
    for (plan::Leg& leg : branch.legs) push_labels(leg, segments, sids.subspan(departure.first));
    return branch;
  }
  boost::container::static_vector<DescribedSid, max_segments> described;
  for (size_t i = 0; i < segments.size(); ++i) {
    described.push_back({std::get<IpAddress>(sids[departure.first + i]), segments[i].info});
  }
  if (departure.container) described.front() = {*departure.container};
  branch.sids = compress(described);
  return branch;
}

}  // namespace srhead::routing

#include "control/routing/steering/list_resolver.hpp"

#include "control/base/text.hpp"
#include "control/routing/next_hop/compression.hpp"
#include "control/routing/topology/first_hops.hpp"
#include "control/routing/topology/segments.hpp"

namespace srhead::routing {
namespace {

using policy::Fault;
using policy::Reason;
using policy::Segment;
using policy::SegmentList;

// RFC 9830 section 2.4.4.2.1. Unless it is popped here, the first label is the last of each member,
// though perhaps from another node's SRGB.
Reach with_tc_and_ttl(Reach reach, const Segment& first, const MplsConfig& mpls) {
  const LabelRoute* route = label_route_for(first.sid.label(), mpls);
  if (route != nullptr ? route->pop : reach.is_adjacency) return reach;
  const auto apply = [&](std::vector<plan::EcmpMember>& members) {
    for (plan::EcmpMember& member : members) {
      if (!member.labels.empty())
        member.labels.back() = {member.labels.back().label, first.tc, first.ttl};
    }
  };
  apply(reach.members);
  apply(reach.lost);
  for (plan::Branch& repair : reach.repair) apply(repair.members);
  return reach;
}

// The member has the labels that lead to the first segment already.
void push_labels(plan::EcmpMember& member, std::span<const Segment> segments) {
  member.labels.reserve(member.labels.size() + segments.size() - 1);
  for (const Segment& segment : segments.subspan(1)) {
    const Label label = segment.sid.label();
    if (label != implicit_null) member.labels.push_back({label, segment.tc, segment.ttl});
  }
}

std::vector<IpAddress> packed_sids(std::span<const Segment> segments, const Egress& start) {
  boost::container::static_vector<DescribedSid, max_segments> described;
  for (const Segment& segment : segments)
    described.push_back({segment.sid.address(), segment.info});
  if (start.container) described.front() = {*start.container};
  return compress(described);
}

// The most labels that any member pushes, with the rest of the list under them.
size_t depth_of(std::span<const plan::EcmpMember> members, std::span<const Segment> rest) {
  size_t deepest = 0;
  for (const plan::EcmpMember& member : members) deepest = std::max(deepest, member.labels.size());
  return deepest + std::max<size_t>(rest.size(), 1) - 1;
}

size_t depth_of(const plan::Branch& branch, std::span<const Segment> rest, Dataplane dataplane) {
  return dataplane == Dataplane::srv6 ? branch.sids.size() + rest.size()
                                      : depth_of(branch.members, rest);
}

// End.DX and End.DT, also with NEXT-CSID (the registry of RFC 8986 section 10.2).
bool decapsulates(uint16_t behavior) {
  return (behavior >= 16 && behavior <= 24) || (behavior >= 60 && behavior <= 68);
}

// End, End.X and End.T, with any of their flavours.
bool is_topological(uint16_t behavior) {
  return (behavior >= 1 && behavior <= 12) || (behavior >= 28 && behavior <= 39) ||
         (behavior >= 43 && behavior <= 59) || (behavior >= 85 && behavior <= 92);
}

// For a list of which the topology cannot tell where it ends.
plan::Tail tail_by_kind(const Segment& last, const MplsConfig& mpls) {
  if (last.sid.dataplane() == Dataplane::mpls) {
    const Label label = last.sid.label();
    const bool is_transport = mpls.srgb.contains(label) || label < first_unreserved_label;
    return is_transport ? plan::Tail::presumed : plan::Tail::unknown;
  }
  return last.info && is_topological(last.info->behavior) ? plan::Tail::presumed
                                                          : plan::Tail::unknown;
}

}  // namespace

// Past one of our End.X SIDs, the target is a neighbour and the destination is the next SID.
Egress ListResolver::egress(Segments segments) const {
  Egress start = find_egress(segments, config_, planner_.graph());
  const bool is_srv6 = segments.front().sid.dataplane() == Dataplane::srv6;
  if (is_srv6 && start.target && start.first < segments.size() &&
      config_.node.is_sid(start.container.value_or(segments[start.first].sid.address()))) {
    start.target->side = Side::inside;
  }
  return start;
}

plan::Tail ListResolver::tail(const policy::PolicyKey& key, const policy::CandidatePath& path,
                              const SegmentList& list, const IpAddress& owner) const {
  if (path.dynamic && key.endpoint == owner) return plan::Tail::endpoint;
  const Segment& last = list.segments.back();
  if (last.info && decapsulates(last.info->behavior)) return plan::Tail::service;
  const topology::Graph& graph = planner_.graph();
  const auto arrives = graph.empty() ? std::nullopt : topology::ends_at(list.sids(), owner, graph);
  if (arrives) return *arrives ? plan::Tail::endpoint : plan::Tail::other_router;
  // This router has resolved the first label, so that is no service label.
  if (list.segments.size() == 1 && last.sid.dataplane() == Dataplane::mpls)
    return plan::Tail::presumed;
  return tail_by_kind(last, config_.mpls);
}

bool ListResolver::are_one_router(const IpAddress& a, const IpAddress& b) const {
  const auto nodes = planner_.graph().nodes_with(a);
  return std::ranges::find_first_of(nodes, planner_.graph().nodes_with(b)) != nodes.end();
}

bool ListResolver::has_prefix_sid(const IpAddress& address) const {
  return topology::node_label(address, planner_.graph()).has_value();
}

policy::Resolved ListResolver::resolve(const SegmentList& list) {
  if (topology::needs_topology(list, planner_.graph()))
    return topology::resolve_segments(list, planner_.graph());
  Target first = target_of(*list.segments.front().sid);
  if (first.unlabelled && config_.node.is_sid(std::get<IpAddress>(first.sid)))
    first.side = Side::inside;
  underlay_.prefetch(first);  // for check()
  return nullptr;
}

policy::Resolved ListResolver::compute(const IpAddress& endpoint, const policy::DynamicPath& path) {
  return planner_.solution({endpoint, path}).resolved;
}

ForwardingPaths ListResolver::paths_out(const policy::PolicyKey& key, const Reach& reach,
                                        const Egress& start, Segments segments) const {
  const Dataplane dataplane = segments.front().sid.dataplane();
  ForwardingPaths paths = repair_paths_.paths(key, reach, dataplane);
  for (auto* branches : {&paths.in_use, &paths.repair}) {
    for (plan::Branch& branch : *branches) {
      if (start.target->side == Side::inside) keep_trusted(branch, config_.node);
    }
    std::erase_if(*branches, [&](const plan::Branch& branch) {
      return branch.members.empty() ||
             depth_of(branch, segments.subspan(start.first), dataplane) > max_segments;
    });
  }
  return paths;
}

std::optional<Fault> ListResolver::obstruction(const policy::PolicyKey& key,
                                               const policy::CandidatePath& path,
                                               const Egress& start, Segments segments) const {
  if (segments.front().sid.dataplane() == Dataplane::srv6 && start.first < segments.size() &&
      !config_.node.srv6_source) {
    return Fault{Reason::no_source_address, "an SRv6 list needs srv6.source, which is not set"};
  }
  const Reach& reach = underlay_.reach(*start.target);
  if (!reach.members.empty()) {
    if (depth_of(reach.members, segments.subspan(start.first)) <= max_segments) return std::nullopt;
    return Fault{
        Reason::too_deep,
        fmt::format("with the labels that lead to its first SID, the list has more than {}",
                    max_segments)};
  }
  // A list that starts with the link's adjacency SID is invalid without that link, even if there is
  // a repair.
  const bool insists = reach.is_adjacency && !path.dynamic && reach.lost.empty();
  if (!insists && !paths_out(key, reach, start, segments).in_use.empty()) return std::nullopt;
  return Fault{Reason::first_sid_unresolved,
               fmt::format("the first SID, {}, does not resolve: {}", to_string(start.target->sid),
                           reach.why_not)};
}

// RFC 9256 section 5.1. Without a topology, a SID is known when a route leads to it.
std::optional<Fault> ListResolver::verify_by_routes(const SegmentList& list) const {
  for (const Segment& segment : list.segments) {
    if (!segment.verify) continue;
    const Sid sid = *segment.sid;
    const auto* label = std::get_if<Label>(&sid);
    if (label != nullptr && *label < first_unreserved_label) continue;
    const auto target = egress({&segment, 1}).target;
    if (target && underlay_.reach(*target).members.empty()) {
      return Fault{Reason::verification_failed,
                   fmt::format("SID {} is to be verified, and is not known: {}", to_string(sid),
                               underlay_.reach(*target).why_not)};
    }
  }
  return std::nullopt;
}

void ListResolver::check(const policy::PolicyKey& key, const policy::CandidatePath& path,
                         const SegmentList& list, policy::ListStatus& status) {
  const Egress start = egress(list.segments);
  if (start.target) status.fault = obstruction(key, path, start, list.segments);
  if (status.valid()) status.fault = verify_by_routes(list);
  if (!status.valid() || !start.target || !monitors_.covers(key)) return;

  const auto alive = monitors_.alive(key, list.sids());
  status.unproven = !alive.has_value();
  if (alive != true) {
    status.fault = {Reason::liveness_down,
                    status.unproven ? "the list has not answered a probe yet"
                                    : "the list does not answer probes, or waits to be restored"};
  }
}

void ListResolver::add_targets(const SegmentList& list, std::vector<Target>& targets) const {
  const auto add = [&](Segments some) {
    if (const auto target = egress(some).target) targets.push_back(*target);
  };
  if (std::ranges::any_of(list.segments, [](const Segment& each) { return !each.sid; })) return;
  add(list.segments);
  for (const Segment& segment : list.segments) {
    if (segment.verify) add({&segment, 1});
  }
}

ForwardingPaths ListResolver::paths(const policy::PolicyKey& key, const SegmentList& list) const {
  const Egress start = egress(list.segments);
  if (!start.target) return {.in_use = {plan::Branch{}}};
  const auto segments = std::span(list.segments).subspan(start.first);
  const bool mpls = list.segments.front().sid.dataplane() == Dataplane::mpls;
  const Reach& reach = underlay_.reach(*start.target);
  ForwardingPaths paths =
      mpls && (segments.front().tc != 0 || segments.front().ttl != 0)
          ? paths_out(key, with_tc_and_ttl(reach, segments.front(), config_.mpls), start,
                      list.segments)
          : paths_out(key, reach, start, list.segments);
  const auto watch = monitors_.watch(key, list);
  for (auto* branches : {&paths.in_use, &paths.repair}) {
    normalise_shares(*branches);
    for (plan::Branch& branch : *branches) {
      branch.watch = watch;
      if (mpls) {
        for (plan::EcmpMember& member : branch.members) push_labels(member, segments);
      } else {
        std::vector<IpAddress> own = packed_sids(segments, start);
        own.insert(own.begin(), branch.sids.begin(), branch.sids.end());
        branch.sids = std::move(own);
      }
    }
  }
  return paths;
}

}  // namespace srhead::routing

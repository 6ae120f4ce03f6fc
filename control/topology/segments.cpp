#include "control/topology/segments.hpp"

#include <algorithm>
#include <numeric>

#include "control/net/text.hpp"

namespace srhead::topology {
namespace {

using policy::Reason;
using policy::Segment;
using policy::SegmentDescriptor;
using policy::SegmentType;

Place owners_of(const Prefix& prefix, const Graph& graph) {
  Place place;
  for (const Owner& owner : graph.owners(prefix)) place.nodes.push_back(owner.node);
  return place;
}

Place across_own_link(const Sid& sid, NodeIndex node, const Graph& graph) {
  for (const Edge* edge : graph.out_of(node)) {
    if (std::ranges::count(edge->link->sids, sid, &LocalSid::sid) > 0) return {{edge->to}, edge};
  }
  return {};
}

// Where the reader is unknown, any node may be it.
std::vector<NodeIndex> possible_readers(const Place& place, const Graph& graph) {
  if (!place.nodes.empty()) return place.nodes;
  std::vector<NodeIndex> all;
  for (NodeIndex node = 0; node < graph.vertices().size(); ++node) {
    if (!graph[node].node.srgb.empty()) all.push_back(node);
  }
  return all;
}

Place follow_label(Label label, const Place& from, const Graph& graph) {
  for (const NodeIndex reader : possible_readers(from, graph)) {
    if (const auto index = graph[reader].index_of(label)) {
      const auto found = graph.prefix_sids().find(*index);
      if (found != graph.prefix_sids().end()) return owners_of(found->second.prefix, graph);
    } else if (Place place = across_own_link(label, reader, graph); place.edge != nullptr) {
      return place;
    }
  }
  return {};
}

Place follow_srv6(const IpAddress& sid, const Graph& graph) {
  const auto node = graph.node_at(sid);
  if (!node) return {};
  if (std::ranges::count(graph[*node].srv6_sids, Sid{sid}, &LocalSid::sid) > 0) return {{*node}};
  return across_own_link(sid, *node, graph);
}

std::string for_algorithm(const SegmentDescriptor& descriptor) {
  return descriptor.algorithm ? fmt::format(" for algorithm {}", *descriptor.algorithm) : "";
}

// A segment's SID and where it leads, or else why there is none.
struct Meaning {
  std::optional<LocalSid> sid;
  Place place;
  std::string why_not;
};

Meaning unknown(std::string why) { return {.why_not = std::move(why)}; }

// Types C and D.
Meaning prefix_label(const SegmentDescriptor& descriptor, const Place& from, const Graph& graph) {
  const auto prefix = graph.longest_match(descriptor.local);
  if (!prefix || prefix->length() == 0)
    return unknown(fmt::format("no node advertises {}", descriptor.local));
  const PrefixSid* sid = nullptr;
  for (const Owner& owner : graph.owners(*prefix)) {
    if (sid == nullptr) sid = sid_for(*owner.advertisement, descriptor.algorithm);
  }
  if (sid == nullptr)
    return unknown(fmt::format("{} has no prefix SID{}", *prefix, for_algorithm(descriptor)));

  if (!graph.leads_to(*sid, graph.owners(*prefix).front().node)) {
    return unknown(fmt::format("index {} of {} belongs to another node", sid->index, *prefix));
  }

  std::optional<Label> label;
  for (const NodeIndex reader : possible_readers(from, graph)) {
    const auto own = graph[reader].label_of(sid->index);
    if (!own)
      return unknown(fmt::format("index {} is outside the SRGB of {}", sid->index, graph[reader]));
    if (label && label != own) return unknown("the nodes that may read it have different SRGBs");
    label = own;
  }
  if (!label) return unknown("no node has an SRGB");
  return {LocalSid{*label}, owners_of(*prefix, graph)};
}

// A node or link may have several SIDs for one algorithm. A segment can ask for one of them by its
// value, or else by its behavior (RFC 9831 section 2.7).
LocalSid asked_for(const Segment& segment, std::span<const LocalSid> sids, const LocalSid& usual) {
  const auto found = std::ranges::find_if(sids, [&](const LocalSid& sid) {
    if (sid.algorithm != usual.algorithm) return false;
    if (segment.sid) return sid.sid == *segment.sid;
    return segment.info && sid.info && sid.info->behavior == segment.info->behavior;
  });
  return found == sids.end() ? usual : *found;
}

// Type I.
Meaning node_sid(const Segment& segment, const Graph& graph) {
  const SegmentDescriptor& descriptor = *segment.descriptor;
  const auto node = graph.node_at(descriptor.local);
  if (!node) return unknown(fmt::format("no node advertises {}", descriptor.local));
  const LocalSid* sid = graph[*node].end_sid(descriptor.algorithm);
  if (sid == nullptr)
    return unknown(fmt::format("{} has no End SID{}", graph[*node], for_algorithm(descriptor)));
  return {asked_for(segment, graph[*node].srv6_sids, *sid), {{*node}}};
}

// Types E, G and J. What is zero at the far end is left open (RFC 9831 section 2.5).
const Edge* edge_by_interface(const SegmentDescriptor& descriptor, const Graph& graph) {
  const auto node = graph.node_at(descriptor.local);
  if (!node) return nullptr;
  const bool names_remote = descriptor.remote && !descriptor.remote->is_unspecified();
  for (const Edge* edge : graph.out_of(*node)) {
    const Link& link = *edge->link;
    if (link.local_interface != descriptor.local_interface) continue;
    if (names_remote && graph.node_at(*descriptor.remote) != edge->to) continue;
    const uint32_t remote = descriptor.remote_interface;
    if (remote == 0 || link.remote_interface == 0 || link.remote_interface == remote) return edge;
  }
  return nullptr;
}

Meaning adjacency_sid(const Segment& segment, const Graph& graph) {
  const SegmentDescriptor& descriptor = *segment.descriptor;
  const bool by_interface = segment.type == SegmentType::e || segment.type == SegmentType::g ||
                            segment.type == SegmentType::j;
  const IpAddress remote = descriptor.remote.value_or(IpAddress());
  const Edge* edge = by_interface ? edge_by_interface(descriptor, graph)
                                  : graph.edge_between(descriptor.local, remote);
  if (edge == nullptr) {
    return unknown(by_interface
                       ? fmt::format("{} has no link with interface ID {}", descriptor.local,
                                     descriptor.local_interface)
                       : fmt::format("there is no link from {} to {}", descriptor.local, remote));
  }
  const Dataplane dataplane = dataplane_of(segment.type);
  const auto algorithm = dataplane == Dataplane::srv6 ? descriptor.algorithm : std::nullopt;
  const LocalSid* sid = edge->sid(dataplane, algorithm);
  if (sid == nullptr) {
    return unknown(fmt::format(
        "the link from {} to {} has no {}{}", graph[edge->from], graph[edge->to],
        dataplane == Dataplane::mpls ? "adjacency label" : "End.X SID", for_algorithm(descriptor)));
  }
  return {asked_for(segment, edge->link->sids, *sid), {{edge->to}, edge}};
}

Meaning meaning_of(const Segment& segment, const Place& from, const Graph& graph) {
  switch (segment.type) {
    case SegmentType::a:
    case SegmentType::b: return {LocalSid{*segment.sid}, follow(*segment.sid, from, graph)};
    case SegmentType::c:
    case SegmentType::d: return prefix_label(*segment.descriptor, from, graph);
    case SegmentType::i: return node_sid(segment, graph);
    default: return adjacency_sid(segment, graph);
  }
}

std::optional<std::string> disagreement(const Segment& segment, const Meaning& meaning) {
  if (!segment.verify || !segment.sid) return std::nullopt;
  if (*segment.sid != meaning.sid->sid) {
    return fmt::format("it is given as {}, and the topology has {}", to_string(*segment.sid),
                       to_string(meaning.sid->sid));
  }
  const Sid given = *segment.sid;
  const auto* label = std::get_if<Label>(&given);
  if (!meaning.place.nodes.empty() || (label != nullptr && *label < first_unreserved_label))
    return std::nullopt;
  return fmt::format("the topology has no SID {} there", to_string(*segment.sid));
}

}  // namespace

Place follow(const Sid& sid, const Place& from, const Graph& graph) {
  const auto* label = std::get_if<Label>(&sid);
  return label != nullptr ? follow_label(*label, from, graph)
                          : follow_srv6(std::get<IpAddress>(sid), graph);
}

bool needs_topology(const policy::SegmentList& list, const Graph& graph) {
  return std::ranges::any_of(list.segments, [&](const Segment& segment) {
    return segment.descriptor || (segment.verify && !graph.empty());
  });
}

policy::Resolved resolve_segments(const policy::SegmentList& list, const Graph& graph) {
  policy::SegmentList resolved{.id = list.id, .weight = list.weight};
  Place place;
  if (graph.self()) place.nodes = {*graph.self()};
  for (const Segment& segment : list.segments) {
    const bool first = resolved.segments.empty();
    const auto fault = [&](Reason reason, std::string_view why) {
      return policy::Fault{reason,
                           fmt::format("segment {} (type {}): {}", resolved.segments.size() + 1,
                                       raw(segment.type), why)};
    };
    Meaning meaning = meaning_of(segment, place, graph);
    if (!meaning.sid)
      return fault(first ? Reason::first_sid_unresolved : Reason::sid_unresolved, meaning.why_not);
    if (const auto why = disagreement(segment, meaning))
      return fault(Reason::verification_failed, *why);
    // We would take another node's label for one of our own.
    const Edge* edge = meaning.place.edge;
    if (first && segment.descriptor && dataplane_of(segment.type) == Dataplane::mpls &&
        edge != nullptr && edge->from != graph.self()) {
      return fault(Reason::first_sid_unresolved,
                   fmt::format("the link starts at {}, not here", graph[edge->from]));
    }
    Segment& concrete = resolved.segments.emplace_back(Segment::of(meaning.sid->sid));
    concrete.tc = segment.tc;
    concrete.ttl = segment.ttl;
    concrete.info = meaning.sid->info ? meaning.sid->info : segment.info;
    place = std::move(meaning.place);
  }
  return std::make_shared<const policy::SegmentList>(std::move(resolved));
}

}  // namespace srhead::topology

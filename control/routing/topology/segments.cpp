#include "control/routing/topology/segments.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::topology {
namespace {

using policy::Reason;
using policy::Segment;
using policy::SegmentDescriptor;
using policy::SegmentType;

Place origins_of(const Prefix& prefix, const Graph& graph) {
  return {graph.origins(prefix), nullptr, prefix};
}

Place across_own_link(const Sid& sid, NodeIndex node, const Graph& graph) {
  Place place;
  for (const Edge* edge : edges_with(sid, node, graph)) {
    if (place.edge == nullptr) place.edge = edge;
    if (std::ranges::count(place.nodes, edge->to) == 0) place.nodes.push_back(edge->to);
  }
  return place;
}

// The node that a segment names. The static topology lets any of its prefixes name it.
std::optional<NodeIndex> node_named(const IpAddress& address, const Graph& graph) {
  if (const auto nodes = graph.nodes_with(address); !nodes.empty()) return nodes.front();
  const auto prefix = graph.longest_match(address);
  if (!prefix || prefix->length() == 0) return std::nullopt;
  const auto owners = graph.owners(*prefix);
  const auto found = std::ranges::find(owners, every_area, &Owner::area);
  return found == owners.end() ? std::nullopt : std::optional(found->node);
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

Place as_read_by(NodeIndex reader, Label label, const Graph& graph) {
  const auto index = graph[reader].index_of(label);
  if (const SpfDestination* meant = index ? graph.meaning(*index, reader) : nullptr)
    return origins_of(meant->prefix, graph);
  return across_own_link(label, reader, graph);
}

// All that may read the label must agree on it. An unknown reader may be a node that the topology
// lacks, whose adjacency labels mean something else.
Place follow_label(Label label, const Place& from, const Graph& graph) {
  std::optional<Place> agreed;
  for (const NodeIndex reader : possible_readers(from, graph)) {
    if (from.nodes.size() != 1 && graph.areas_of(reader).empty()) continue;
    Place place = as_read_by(reader, label, graph);
    if (from.nodes.empty() && place.edge != nullptr) return {};
    if (agreed && (agreed->nodes != place.nodes || agreed->prefix != place.prefix)) return {};
    agreed = std::move(place);
  }
  return agreed.value_or(Place{});
}

bool some_reader_knows(Label label, const Place& from, const Graph& graph) {
  return std::ranges::any_of(possible_readers(from, graph), [&](NodeIndex reader) {
    const Place place = as_read_by(reader, label, graph);
    return !place.nodes.empty() || place.prefix;
  });
}

Place follow_srv6(const IpAddress& sid, const Graph& graph) {
  const auto locator = graph.longest_match(sid);
  std::vector<NodeIndex> candidates;
  if (locator && locator->length() != 0) candidates = graph.origins(*locator);
  if (candidates.empty()) candidates = graph.nodes_with(sid);
  Place place;
  for (const NodeIndex node : candidates) {
    if (Place across = across_own_link(sid, node, graph); across.edge != nullptr) return across;
    if (std::ranges::count(graph[node].srv6_sids, Sid{sid}, &AdvertisedSid::sid) > 0)
      place.nodes.push_back(node);
  }
  if (locator && std::ranges::count(graph.sids_behind(*locator), Sid{sid}, &AdvertisedSid::sid) > 0)
    place.prefix = locator;
  return place;
}

std::string for_algorithm(const SegmentDescriptor& descriptor) {
  return descriptor.algorithm ? fmt::format(" for algorithm {}", *descriptor.algorithm) : "";
}

// A segment's SID and where it leads, or else why there is none.
struct Meaning {
  std::optional<AdvertisedSid> sid;
  Place place;
  std::string why_not;
};

Meaning unknown(std::string why) { return {.why_not = std::move(why)}; }

// An IGP's prefix that merely covers an address may be a summary, whose SID ends at a border
// router.
bool stands_for(const Prefix& prefix, const IpAddress& address, const Graph& graph) {
  const auto origins = graph.origins(prefix);
  const auto nodes = graph.nodes_with(address);
  return prefix.address() == address ||
         std::ranges::count(graph.owners(prefix), every_area, &Owner::area) > 0 ||
         std::ranges::find_first_of(origins, nodes) != origins.end();
}

std::string why_no_prefix_sid(const Prefix& prefix, const SegmentDescriptor& descriptor,
                              std::optional<NodeIndex> reader, const Graph& graph) {
  for (const Owner& owner : graph.owners(prefix)) {
    const PrefixSid* sid = sid_for(*owner.advertisement, descriptor.algorithm);
    if (sid == nullptr) continue;
    if (reader && graph.meaning(sid->index, reader) == nullptr)
      return fmt::format("no area of {} has the prefix SID of {}", graph[*reader], prefix);
    if (sid->algorithm == strict_shortest_path && !descriptor.algorithm) break;
    return fmt::format("index {} of {} belongs to another node", sid->index, prefix);
  }
  return fmt::format("{} has no prefix SID{}", prefix, for_algorithm(descriptor));
}

// Types C and D.
Meaning prefix_label(const SegmentDescriptor& descriptor, const Place& from, const Graph& graph) {
  const auto prefix = graph.longest_match(descriptor.local);
  if (!prefix || prefix->length() == 0)
    return unknown(fmt::format("no node advertises {}", descriptor.local));
  if (!stands_for(*prefix, descriptor.local, graph)) {
    return unknown(fmt::format("only {} covers {}, and its SID would not end there", *prefix,
                               descriptor.local));
  }

  std::optional<Label> label;
  for (const NodeIndex reader : possible_readers(from, graph)) {
    const auto hearer = from.nodes.empty() ? std::nullopt : std::optional(reader);
    const SpfDestination* sid = graph.prefix_sid(*prefix, descriptor.algorithm, hearer);
    // A member of an anycast group that is cut off reads nothing.
    if (sid == nullptr && from.nodes.size() > 1 && graph.areas_of(reader).empty()) continue;
    if (sid == nullptr) return unknown(why_no_prefix_sid(*prefix, descriptor, hearer, graph));
    const auto own = graph[reader].label_of(*sid->index);
    if (!own)
      return unknown(fmt::format("index {} is outside the SRGB of {}", *sid->index, graph[reader]));
    if (label && label != own) return unknown("the nodes that may read it have different SRGBs");
    label = own;
  }
  if (!label) return unknown("no node has an SRGB");
  return {AdvertisedSid{*label}, origins_of(*prefix, graph)};
}

// A node or link may have several SIDs for one algorithm. A segment can ask for one of them by its
// value, or else by its behavior (RFC 9831 section 2.7).
AdvertisedSid asked_for(const Segment& segment, std::span<const AdvertisedSid> sids,
                        const AdvertisedSid& usual) {
  const auto found = std::ranges::find_if(sids, [&](const AdvertisedSid& sid) {
    if (sid.algorithm != usual.algorithm) return false;
    if (segment.sid) return sid.sid == *segment.sid;
    return segment.info && sid.info && sid.info->behavior == segment.info->behavior;
  });
  return found == sids.end() ? usual : *found;
}

// Type I.
Meaning node_sid(const Segment& segment, const Graph& graph) {
  const SegmentDescriptor& descriptor = *segment.descriptor;
  const auto node = node_named(descriptor.local, graph);
  const AdvertisedSid* usual = end_sid_of(descriptor.local, descriptor.algorithm, graph);
  if (usual == nullptr && node) usual = graph[*node].end_sid(descriptor.algorithm);
  if (usual == nullptr) {
    return unknown(node
                       ? fmt::format("{} has no End SID{}", graph[*node], for_algorithm(descriptor))
                       : fmt::format("no node advertises {}", descriptor.local));
  }
  AdvertisedSid sid = node ? asked_for(segment, graph[*node].srv6_sids, *usual) : *usual;
  Place place = follow_srv6(std::get<IpAddress>(sid.sid), graph);
  if (place.nodes.empty() && node) place.nodes = {*node};
  return {std::move(sid), std::move(place)};
}

// Types E, G and J. What is zero at the far end is left open (RFC 9831 section 2.5).
std::vector<const Edge*> edges_by_interface(const SegmentDescriptor& descriptor,
                                            const Graph& graph) {
  std::vector<const Edge*> edges;
  const auto node = node_named(descriptor.local, graph);
  if (!node) return edges;
  const bool names_remote = descriptor.remote && !descriptor.remote->is_unspecified();
  for (const Edge* edge : graph.out_of(*node)) {
    const Link& link = *edge->link;
    if (link.local_interface != descriptor.local_interface) continue;
    if (names_remote && node_named(*descriptor.remote, graph) != edge->to) continue;
    const uint32_t remote = descriptor.remote_interface;
    if (remote == 0 || link.remote_interface == 0 || link.remote_interface == remote)
      edges.push_back(edge);
  }
  return edges;
}

// A link has an edge in each of its areas and topologies, and any of them may have the SID.
Meaning adjacency_sid(const Segment& segment, const Graph& graph) {
  const SegmentDescriptor& descriptor = *segment.descriptor;
  const bool by_interface = segment.type == SegmentType::e || segment.type == SegmentType::g ||
                            segment.type == SegmentType::j;
  const IpAddress remote = descriptor.remote.value_or(IpAddress());
  const auto edges = by_interface ? edges_by_interface(descriptor, graph)
                                  : graph.edges_between(descriptor.local, remote);
  if (edges.empty()) {
    return unknown(by_interface
                       ? fmt::format("{} has no link with interface ID {}", descriptor.local,
                                     descriptor.local_interface)
                       : fmt::format("there is no link from {} to {}", descriptor.local, remote));
  }
  const Edge& first = *edges.front();
  if (remote.is_unspecified() &&
      std::ranges::any_of(edges, [&](const Edge* edge) { return edge->to != first.to; }))
    return unknown(fmt::format("that link of {} has several neighbours", graph[first.from]));

  const Dataplane dataplane = dataplane_of(segment.type);
  const auto algorithm = dataplane == Dataplane::srv6 ? descriptor.algorithm : std::nullopt;
  std::optional<Meaning> found;
  for (const Edge* edge : edges) {
    const AdvertisedSid* sid = graph.sid_of(*edge, dataplane, descriptor.local.family(), algorithm);
    if (sid == nullptr) continue;
    Meaning meaning{asked_for(segment, edge->link->sids, *sid), {{edge->to}, edge}};
    if (!found || meaning.sid->sid == segment.sid) found = std::move(meaning);
  }
  if (found) return std::move(*found);
  return unknown(fmt::format(
      "the link from {} to {} has no {}{}", graph[first.from], graph[first.to],
      dataplane == Dataplane::mpls ? "adjacency label" : "End.X SID", for_algorithm(descriptor)));
}

Meaning meaning_of(const Segment& segment, const Place& from, const Graph& graph) {
  switch (segment.type) {
    case SegmentType::a:
    case SegmentType::b: return {AdvertisedSid{*segment.sid}, follow(*segment.sid, from, graph)};
    case SegmentType::c:
    case SegmentType::d: return prefix_label(*segment.descriptor, from, graph);
    case SegmentType::i: return node_sid(segment, graph);
    default: return adjacency_sid(segment, graph);
  }
}

std::optional<std::string> disagreement(const Segment& segment, const Meaning& meaning,
                                        const Place& from, const Graph& graph) {
  if (!segment.verify || !segment.sid) return std::nullopt;
  if (*segment.sid != meaning.sid->sid) {
    return fmt::format("it is given as {}, and the topology has {}", to_string(*segment.sid),
                       to_string(meaning.sid->sid));
  }
  const Sid given = *segment.sid;
  const auto* label = std::get_if<Label>(&given);
  if (!meaning.place.nodes.empty() || meaning.place.prefix ||
      (label != nullptr &&
       (*label < first_unreserved_label || some_reader_knows(*label, from, graph))))
    return std::nullopt;
  return fmt::format("the topology has no SID {} there", to_string(*segment.sid));
}

}  // namespace

Place follow(const Sid& sid, const Place& from, const Graph& graph) {
  const auto* label = std::get_if<Label>(&sid);
  return label != nullptr ? follow_label(*label, from, graph)
                          : follow_srv6(std::get<IpAddress>(sid), graph);
}

std::optional<bool> ends_at(std::span<const Sid> sids, const IpAddress& address,
                            const Graph& graph) {
  if (!graph.self()) return std::nullopt;
  Place place{{*graph.self()}};
  for (const Sid& sid : sids) {
    const auto* label = std::get_if<Label>(&sid);
    if (label != nullptr && *label < first_unreserved_label) continue;
    if (label != nullptr && place.nodes.empty()) return std::nullopt;
    place = follow(sid, place, graph);
  }
  if (place.prefix == Prefix::host(address)) return true;
  if (place.edge == nullptr && !place.nodes.empty() && !sids.empty()) {
    const auto& own = graph[place.nodes.front()].srv6_sids;
    const auto last = std::ranges::find(own, sids.back(), &AdvertisedSid::sid);
    if (last != own.end() && !is_end(*last)) return std::nullopt;  // a service or binding SID
  }
  const auto nodes = graph.nodes_with(address);
  const auto has_it = [&](NodeIndex node) { return std::ranges::count(nodes, node) > 0; };
  if (place.nodes.empty()) {
    if (!place.prefix) return std::nullopt;
    const AdvertisedSid* own = end_sid_of(address, std::nullopt, graph);
    if (own != nullptr && own->sid == sids.back()) return true;
    // The SID of a summary ends at the border router.
    const bool summary = dataplane_of(sids.back()) == Dataplane::mpls && !is_host(*place.prefix);
    return summary && place.prefix->contains(address) ? std::optional(false) : std::nullopt;
  }
  if (!nodes.empty()) return std::ranges::all_of(place.nodes, has_it);
  const auto covering = graph.longest_match(address);
  const bool elsewhere = covering && covering->length() != 0 && graph.origins(*covering).empty();
  return elsewhere ? std::optional(false) : std::nullopt;
}

std::vector<const Edge*> edges_with(const Sid& sid, NodeIndex node, const Graph& graph) {
  std::vector<const Edge*> edges;
  for (const Edge* edge : graph.out_of(node)) {
    const auto found = std::ranges::find(edge->link->sids, sid, &AdvertisedSid::sid);
    if (found == edge->link->sids.end()) continue;
    edges.push_back(edge);
    if (!found->is_set) break;
  }
  return edges;
}

const AdvertisedSid* end_sid_of(const IpAddress& address, std::optional<uint8_t> algorithm,
                                const Graph& graph) {
  const auto nodes = graph.nodes_with(address);
  if (nodes.size() == 1) return graph[nodes.front()].end_sid(algorithm);
  if (nodes.empty()) return sid_for(graph.sids_behind(address), algorithm, is_end);
  return sid_for(graph[nodes.front()].srv6_sids, algorithm, [&](const AdvertisedSid& sid) {
    return is_end(sid) && follow_srv6(std::get<IpAddress>(sid.sid), graph).nodes == nodes;
  });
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
    if (const auto why = disagreement(segment, meaning, place, graph))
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

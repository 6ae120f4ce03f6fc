#include "control/routing/topology/graph.hpp"

#include <algorithm>

#include "control/base/text.hpp"

namespace srhead::topology {

// RFC 8986 section 10.2.2, RFC 9800 section 12.1.
bool is_end(const AdvertisedSid& sid) {
  constexpr std::array<Range<uint16_t>, 5> ends{
      {{1, 4}, {28, 31}, {43, 50}, {101, 104}, {128, 131}}};
  return !sid.info || std::ranges::any_of(ends, [&](const auto& range) {
    return range.contains(sid.info->behavior);
  });
}

std::optional<Label> Vertex::label_of(uint32_t index) const {
  for (const LabelRange& range : node.srgb) {
    if (index < size_of(range)) return Label{raw(range.first) + index};
    index -= size_of(range);
  }
  return std::nullopt;
}

std::optional<uint32_t> Vertex::index_of(Label label) const {
  uint32_t before = 0;
  for (const LabelRange& range : node.srgb) {
    if (range.contains(label)) return before + raw(label) - raw(range.first);
    before += size_of(range);
  }
  return std::nullopt;
}

// RFC 8667 section 3.2. The static topology lists only the flexible algorithms.
bool Vertex::runs(uint8_t algorithm) const {
  return algorithm == shortest_path || (!learned && algorithm < first_flex_algorithm) ||
         std::ranges::count(node.algorithms, algorithm) > 0;
}

const AdvertisedSid* Vertex::end_sid(std::optional<uint8_t> algorithm) const {
  return sid_for(srv6_sids, algorithm, is_end);
}

std::string Vertex::to_string() const {
  if (!node.name.empty()) return escaped(node.name);
  return node.router_ids.empty() ? escaped(node.id) : node.router_ids.front().to_string();
}

bool Edge::same_link(const Edge& other) const {
  return from == other.from && to == other.to &&
         link->local_addresses == other.link->local_addresses &&
         link->remote_addresses == other.link->remote_addresses &&
         link->local_interface == other.link->local_interface;
}

bool Edge::operator==(const Edge& other) const {
  return from == other.from && to == other.to && igp_metric == other.igp_metric &&
         transit == other.transit && (link == other.link || *link == *other.link);
}

bool Owner::operator==(const Owner& other) const {
  return node == other.node && area == other.area && originates == other.originates &&
         to_asbr == other.to_asbr &&
         (advertisement == other.advertisement || *advertisement == *other.advertisement);
}

bool Graph::same_nodes(const Graph& other) const {
  if (self_ != other.self_ || vertices_ != other.vertices_ || areas_ != other.areas_ ||
      offers_ != other.offers_ || labels_ != other.labels_ || sids_behind_ != other.sids_behind_ ||
      sids_by_source_ != other.sids_by_source_)
    return false;
  // Which SID wins a conflict depends on which nodes are joined in an area.
  return labels_.contested.empty() ||
         (claims_ == other.claims_ && memberships_ == other.memberships_);
}

std::span<const Edge> Graph::into(NodeIndex node) const {
  return {edges_.data() + first_into_[node], edges_.data() + first_into_[node + 1]};
}

std::span<const Edge* const> Graph::out_of(NodeIndex node) const {
  return {by_tail_.data() + first_out_of_[node], by_tail_.data() + first_out_of_[node + 1]};
}

std::vector<const Edge*> Graph::edges_between(const IpAddress& local,
                                              const IpAddress& remote) const {
  std::vector<const Edge*> found;
  const auto node = by_link_address_.find(local);
  if (node == by_link_address_.end()) return found;
  for (const Edge* edge : out_of(node->second)) {
    if (std::ranges::count(edge->link->local_addresses, local) > 0 &&
        (remote.is_unspecified() || std::ranges::count(edge->link->remote_addresses, remote) > 0)) {
      found.push_back(edge);
    }
  }
  return found;
}

const AdvertisedSid* Graph::sid_of(const Edge& edge, Dataplane dataplane, Family family,
                                   std::optional<uint8_t> algorithm, bool alone) const {
  const auto strays = [&](const AdvertisedSid& sid) {
    return std::ranges::any_of(out_of(edge.from), [&](const Edge* other) {
      const bool differs =
          other->to != edge.to || (alone && other != &edge && other->area == edge.area);
      return differs && std::ranges::count(other->link->sids, sid.sid, &AdvertisedSid::sid) > 0;
    });
  };
  return sid_for(edge.link->sids, algorithm, [&](const AdvertisedSid& sid) {
    return dataplane_of(sid.sid) == dataplane && sid.family.value_or(family) == family &&
           !(sid.is_set && strays(sid));
  });
}

bool Graph::all_areas_carry(Family family) const {
  return std::ranges::all_of(areas_,
                             [&](const KnownArea& known) { return known.families.has(family); });
}

bool Graph::is_border(NodeIndex node, Family family) const {
  return !flat_ && std::ranges::count_if(areas_of(node), [&](const Membership& member) {
                     return carries(member.area, family);
                   }) > 1;
}

bool Graph::hears(NodeIndex node, NodeIndex other, AreaIndex in) const {
  if (node == other || in == every_area) return true;
  const auto own = std::ranges::find(memberships_[node], in, &Membership::area);
  return own != memberships_[node].end() && std::ranges::count(memberships_[other], *own) > 0;
}

std::vector<NodeIndex> Graph::nodes_with(const IpAddress& address) const {
  if (const auto found = by_router_id_.find(address); found != by_router_id_.end()) {
    return {found->second};
  }
  if (auto nodes = origins(Prefix::host(address)); !nodes.empty()) return nodes;
  const auto on_link = by_link_address_.find(address);
  if (on_link != by_link_address_.end() && !address.is_link_local()) return {on_link->second};

  // A summary of locators may look like a locator, but no End SID has it as its longest match.
  const auto prefix = longest_match(address);
  if (!prefix || prefix->length() == 0) return {};
  std::vector<NodeIndex> nodes = origins(*prefix);
  std::erase_if(nodes, [&](NodeIndex node) {
    return std::ranges::none_of(vertices_[node].srv6_sids, [&](const AdvertisedSid& sid) {
      return longest_match(std::get<IpAddress>(sid.sid)) == prefix;
    });
  });
  return nodes;
}

std::optional<NodeIndex> Graph::node_at(const IpAddress& address) const {
  const auto nodes = nodes_with(address);
  return nodes.size() == 1 ? std::optional(nodes.front()) : std::nullopt;
}

std::span<const Owner> Graph::owners(const Prefix& prefix) const {
  const auto found = by_prefix_.find(prefix);
  return found == by_prefix_.end() ? std::span<const Owner>() : *found->second;
}

std::vector<NodeIndex> Graph::origins(const Prefix& prefix) const {
  std::vector<NodeIndex> nodes;
  for (const Owner& owner : owners(prefix)) {
    if (owner.originates) nodes.push_back(owner.node);
  }
  std::ranges::sort(nodes);
  nodes.erase(std::ranges::unique(nodes).begin(), nodes.end());
  return nodes;
}

bool Graph::originates(NodeIndex node, const Prefix& prefix) const {
  return std::ranges::any_of(
      owners(prefix), [&](const Owner& owner) { return owner.node == node && owner.originates; });
}

std::optional<Prefix> Graph::longest_match(const Prefix& within) const {
  for (const uint8_t length : lengths_[raw(within.family())]) {
    if (length > within.length()) continue;
    const Prefix prefix(within.address(), length);
    if (by_prefix_.contains(prefix)) return prefix;
  }
  return std::nullopt;
}

std::span<const AdvertisedSid> Graph::sids_behind(const Prefix& locator) const {
  const auto found = sids_behind_.find(locator);
  return found == sids_behind_.end() ? std::span<const AdvertisedSid>() : found->second;
}

std::span<const AdvertisedSid> Graph::sids_behind(const IpAddress& address) const {
  if (const auto found = sids_by_source_.find(address); found != sids_by_source_.end())
    return found->second;
  auto prefix = longest_match(address);
  if (prefix && is_host(*prefix)) {
    prefix = longest_match(Prefix(address, static_cast<uint8_t>(prefix->length() - 1)));
  }
  return prefix ? sids_behind(*prefix) : std::span<const AdvertisedSid>();
}

const SpfDestination* Graph::meaning(uint32_t index, std::optional<NodeIndex> reader) const {
  const auto found = claims_.find(index);
  if (found == claims_.end()) return nullptr;
  for (const Claim& claim : found->second) {
    if (!reader || hears(*reader, claim.node, claim.area)) return &claim.destination;
  }
  return nullptr;
}

const SpfDestination* Graph::prefix_sid(const Prefix& prefix, std::optional<uint8_t> algorithm,
                                        std::optional<NodeIndex> reader) const {
  const auto same_node = [&](const Prefix& other) {
    const auto nodes = origins(prefix);
    return nodes.size() == 1 && nodes == origins(other);
  };
  const auto of_algorithm = [&](uint8_t wanted) -> const SpfDestination* {
    for (const Owner& owner : owners(prefix)) {
      for (const PrefixSid& sid : owner.advertisement->sids) {
        const SpfDestination* meant =
            sid.algorithm == wanted ? meaning(sid.index, reader) : nullptr;
        if (meant != nullptr && meant->algorithm == wanted &&
            (meant->prefix == prefix || same_node(meant->prefix)))
          return meant;
      }
    }
    return nullptr;
  };
  if (algorithm) return of_algorithm(*algorithm);
  // RFC 8402 section 3.1.1: every node on the way must run it.
  const SpfDestination* strict = labels_.strict ? of_algorithm(strict_shortest_path) : nullptr;
  return strict != nullptr ? strict : of_algorithm(shortest_path);
}

// IS-IS's I and V flags count against a node only where other nodes set them.
bool Graph::switches(NodeIndex node, const SpfDestination& destination) const {
  const Vertex& vertex = vertices_[node];
  const Family family = destination.prefix.family();
  const Families& own = vertex.node.mpls_families;
  return vertex.label_of(*destination.index) && vertex.runs(destination.algorithm) &&
         (own == Families{} || own.has(family) || !labels_.offered.has(family));
}

bool Graph::all_switch(const SpfDestination& destination) const {
  const Family family = destination.prefix.family();
  return *destination.index < labels_.smallest_srgb &&
         !(labels_.offered.has(family) && labels_.withheld.has(family)) &&
         destination.algorithm <= (labels_.strict ? strict_shortest_path : shortest_path) &&
         !std::ranges::binary_search(labels_.contested, *destination.index);
}

const FlexAlgorithm* Graph::definition(uint8_t algorithm, NodeIndex node, AreaIndex in) const {
  for (const Offer& offer : offers_) {
    if (offer.definition.algorithm != algorithm) continue;
    if (offer.area == Area{} || in == every_area ||
        (offer.area == area(in).without_topology() && hears(node, offer.node, in)))
      return &offer.definition;
  }
  return nullptr;
}

}  // namespace srhead::topology

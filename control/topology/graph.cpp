#include "control/topology/graph.hpp"

#include <algorithm>

#include "control/net/text.hpp"

namespace srhead::topology {
namespace {

// End with any flavour (RFC 8986 section 10.2.2, RFC 9800 section 12.1).
bool is_end(uint16_t behavior) {
  constexpr std::array<Range<uint16_t>, 5> ends{
      {{1, 4}, {28, 31}, {43, 50}, {101, 104}, {128, 131}}};
  return std::ranges::any_of(ends, [&](const auto& range) { return range.contains(behavior); });
}

}  // namespace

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

const LocalSid* Vertex::end_sid(std::optional<uint8_t> algorithm) const {
  return sid_for(srv6_sids, algorithm,
                 [](const LocalSid& sid) { return !sid.info || is_end(sid.info->behavior); });
}

std::string Vertex::to_string() const {
  if (!node.name.empty()) return escaped(node.name);
  return node.router_ids.empty() ? escaped(node.id) : node.router_ids.front().to_string();
}

const LocalSid* Edge::sid(Dataplane dataplane, std::optional<uint8_t> algorithm) const {
  return sid_for(link->sids, algorithm,
                 [&](const LocalSid& sid) { return dataplane_of(sid.sid) == dataplane; });
}

bool Edge::operator==(const Edge& other) const {
  return from == other.from && to == other.to && igp_metric == other.igp_metric &&
         (link == other.link || *link == *other.link);
}

std::span<const Edge> Graph::into(NodeIndex node) const {
  return {edges_.data() + first_into_[node], edges_.data() + first_into_[node + 1]};
}

std::span<const Edge* const> Graph::out_of(NodeIndex node) const {
  return {by_tail_.data() + first_out_of_[node], by_tail_.data() + first_out_of_[node + 1]};
}

std::optional<NodeIndex> Graph::node_at(const IpAddress& address) const {
  if (const auto found = by_router_id_.find(address); found != by_router_id_.end()) {
    return found->second;
  }
  const auto prefix = longest_match(address);
  if (!prefix || prefix->length() == 0) return std::nullopt;
  return owners(*prefix).front().node;
}

const Edge* Graph::edge_between(const IpAddress& local, const IpAddress& remote) const {
  const auto node = by_link_address_.find(local);
  if (node == by_link_address_.end()) return nullptr;
  for (const Edge* edge : out_of(node->second)) {
    if (std::ranges::count(edge->link->local_addresses, local) > 0 &&
        std::ranges::count(edge->link->remote_addresses, remote) > 0) {
      return edge;
    }
  }
  return nullptr;
}

std::span<const Owner> Graph::owners(const Prefix& prefix) const {
  const auto found = prefixes_.find(prefix);
  return found == prefixes_.end() ? std::span<const Owner>() : found->second;
}

std::optional<Prefix> Graph::longest_match(const IpAddress& address) const {
  for (int length = address_bits(address.family()); length >= 0; --length) {
    if (!lengths_[raw(address.family())][length]) continue;
    const Prefix prefix(address, static_cast<uint8_t>(length));
    if (prefixes_.contains(prefix)) return prefix;
  }
  return std::nullopt;
}

bool Graph::leads_to(const PrefixSid& sid, NodeIndex node) const {
  return std::ranges::count(owners(prefix_sids_.at(sid.index).prefix), node, &Owner::node) > 0;
}

const FlexAlgorithm* Graph::definition(uint8_t algorithm) const {
  const FlexAlgorithm* best = nullptr;
  for (const Vertex& vertex : vertices_) {
    for (const FlexAlgorithm& offered : vertex.node.definitions) {
      if (offered.algorithm == algorithm &&
          (best == nullptr || offered.priority >= best->priority)) {
        best = &offered;
      }
    }
  }
  return best;
}

}  // namespace srhead::topology

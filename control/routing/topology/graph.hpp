#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <map>
#include <memory>
#include <span>

#include "control/routing/topology/database.hpp"

namespace srhead::topology {

using NodeIndex = uint32_t;
using AreaIndex = uint32_t;

// That of the links and prefixes that no IGP has described, which are part of every other too.
inline constexpr AreaIndex every_area = 0;

// What routers forward a packet by: the prefix SID with this index, or else its IP address.
struct SpfDestination {
  Prefix prefix;
  std::optional<uint32_t> index;
  uint8_t algorithm = shortest_path;  // of the prefix SID

  bool operator==(const SpfDestination&) const = default;
};

struct Vertex {
  Node node;  // merged from every source
  std::vector<SpfDestination>
      node_sids;  // the prefix SIDs that lead here alone, the preferred first
  std::vector<AdvertisedSid> srv6_sids;
  std::vector<Prefix> locators;  // its own
  bool learned = false;          // only IGPs describe it

  // RFC 8660 section 2.4, and its inverse.
  std::optional<Label> label_of(uint32_t index) const;
  std::optional<uint32_t> index_of(Label label) const;

  bool runs(uint8_t algorithm) const;
  const AdvertisedSid* end_sid(std::optional<uint8_t> algorithm) const;
  std::string to_string() const;
  bool operator==(const Vertex&) const = default;
};

struct Edge {
  NodeIndex from = 0;
  NodeIndex to = 0;
  uint32_t igp_metric = 0;  // zero for a peering link, and for one that only one end reports
  AreaIndex area = every_area;
  bool transit = true;  // its tail is not overloaded in that area
  bool te_only = false;
  std::shared_ptr<const Link> link;

  // Each area and topology has an edge of its own for a link that is in several.
  bool same_link(const Edge& other) const;
  bool operator==(const Edge& other) const;
};

// A node that advertises a prefix.
struct Owner {
  NodeIndex node = 0;
  std::shared_ptr<const NodePrefix> advertisement;  // with the SIDs that count, mapped ones too
  AreaIndex area = every_area;
  bool originates = true;  // or else it passes on what lies behind it
  uint32_t to_asbr = 0;    // for an external route of another area

  bool operator==(const Owner& other) const;
};

// A node's place in an area. Nodes that links of the area join have the same `part`, which keeps
// level-1 areas apart, and routers that are cut off.
struct Membership {
  AreaIndex area = every_area;
  NodeIndex part = 0;

  bool operator==(const Membership&) const = default;
};

// The database at one moment, joined up and indexed. LANs are replaced by links between their
// members.
class Graph {
 public:
  Graph() = default;
  // Our own node is the one with `own_id`, or else with one of the other addresses. It has
  // `own_srgb` unless it advertises another.
  Graph(const Database& database, const IpAddress& own_id, LabelRange own_srgb,
        std::span<const IpAddress> other_own_addresses = {});

  bool empty() const { return vertices_.empty(); }
  std::optional<NodeIndex> self() const { return self_; }
  const IpAddress& own_id() const { return own_id_; }
  const std::vector<Vertex>& vertices() const { return vertices_; }
  const Vertex& operator[](NodeIndex node) const { return vertices_[node]; }

  // Whether the two differ at most in links and in advertisements of prefixes.
  bool same_nodes(const Graph& other) const;

  std::span<const Edge> edges() const { return edges_; }
  std::span<const Edge> into(NodeIndex node) const;
  std::span<const Edge* const> out_of(NodeIndex node) const;

  // All from one link address to another, or to any if that is unspecified.
  std::vector<const Edge*> edges_between(const IpAddress& local, const IpAddress& remote) const;

  // The link's SID for packets of the family. One of a set serves only if the whole set leads to
  // the same node or, with `alone`, if it has no other link.
  const AdvertisedSid* sid_of(const Edge& edge, Dataplane dataplane, Family family,
                              std::optional<uint8_t> algorithm = {}, bool alone = false) const;

  const Area& area(AreaIndex index) const { return areas_[index].area; }
  bool carries(AreaIndex index, Family family) const { return areas_[index].families.has(family); }
  bool all_areas_carry(Family family) const;
  bool flat() const { return flat_; }  // all links are in one area
  std::span<const Membership> areas_of(NodeIndex node) const {
    return {memberships_[node].data(), memberships_[node].size()};
  }
  // Whether the node routes the family in more than one area.
  bool is_border(NodeIndex node, Family family) const;
  // Whether what `other` floods in the area gets to `node`.
  bool hears(NodeIndex node, NodeIndex other, AreaIndex in) const;

  // The nodes that have this address: as a router ID, as a host prefix that they originate, on a
  // link, or in the locator of their End SID. A prefix that only covers it does not count.
  std::vector<NodeIndex> nodes_with(const IpAddress& address) const;
  std::optional<NodeIndex> node_at(const IpAddress& address) const;  // if there is just one

  const std::map<Prefix, std::vector<Owner>>& prefixes() const { return prefixes_; }
  std::span<const Owner> owners(const Prefix& prefix) const;
  std::vector<NodeIndex> origins(const Prefix& prefix) const;
  bool originates(NodeIndex node, const Prefix& prefix) const;

  // Of any area, and no longer than `within`.
  std::optional<Prefix> longest_match(const Prefix& within) const;
  std::optional<Prefix> longest_match(const IpAddress& address) const {
    return longest_match(Prefix::host(address));
  }

  // The End SIDs that border routers have passed on with a locator.
  std::span<const AdvertisedSid> sids_behind(const Prefix& locator) const;
  // Those of the router with this address, which is in the locator or is named as its source.
  std::span<const AdvertisedSid> sids_behind(const IpAddress& address) const;

  // One advertisement of a prefix SID.
  struct Claim {
    SpfDestination destination;
    NodeIndex node = 0;
    AreaIndex area = every_area;

    bool operator==(const Claim&) const = default;
  };
  // By index, each in the order in which they win a conflict.
  const std::map<uint32_t, std::vector<Claim>>& claims() const { return claims_; }

  // What the index means to this node, or without one to most.
  const SpfDestination* meaning(uint32_t index, std::optional<NodeIndex> reader) const;

  // The prefix's SID, if to the reader it means that prefix or the one node that has it.
  const SpfDestination* prefix_sid(const Prefix& prefix, std::optional<uint8_t> algorithm,
                                   std::optional<NodeIndex> reader) const;

  // Whether the node has a label for the prefix SID; and whether each node with an SRGB is certain
  // to have one that means it.
  bool switches(NodeIndex node, const SpfDestination& destination) const;
  bool all_switch(const SpfDestination& destination) const;

  // A mapping server is the sign of routers that switch labels without Segment Routing.
  bool has_mappings() const { return labels_.mapped; }
  bool has_prefix_sids(Family family) const { return labels_.sids.has(family); }

  // RFC 9350 section 5.3: the winner among those that the node hears in the area.
  const FlexAlgorithm* definition(uint8_t algorithm, NodeIndex node, AreaIndex in) const;

  // A LAN stands for a link between each two members. Past so many in all, the largest are unused.
  static constexpr size_t most_lan_links = 250'000;
  size_t unused_lans() const { return unused_lans_; }

  Graph(Graph&&) = default;
  Graph& operator=(Graph&&) = default;

 private:
  friend class GraphBuilder;

  struct KnownArea {
    Area area;
    Families families;

    bool operator==(const KnownArea&) const = default;
  };

  struct Offer {
    FlexAlgorithm definition;
    NodeIndex node = 0;
    Area area;

    bool operator==(const Offer&) const = default;
  };

  // What holds for the labels of the whole graph.
  struct Labels {
    uint32_t smallest_srgb = UINT32_MAX;
    Families sids;       // that have a prefix SID
    Families offered;    // that some node says it switches
    Families withheld;   // that some node leaves out when it says so
    bool strict = true;  // every node runs the strict shortest path
    bool mapped = false;
    std::vector<uint32_t> contested;  // indexes with several meanings, sorted

    bool operator==(const Labels&) const = default;
  };

  IpAddress own_id_;
  std::optional<NodeIndex> self_;
  std::vector<Vertex> vertices_;
  std::vector<Edge> edges_;  // by head
  std::vector<const Edge*> by_tail_;
  std::vector<size_t> first_into_;
  std::vector<size_t> first_out_of_;
  std::vector<KnownArea> areas_;
  std::vector<boost::container::small_vector<Membership, 2>> memberships_;
  bool flat_ = true;
  boost::unordered_flat_map<IpAddress, NodeIndex> by_router_id_;
  boost::unordered_flat_map<IpAddress, NodeIndex> by_link_address_;
  std::map<Prefix, std::vector<Owner>> prefixes_;
  boost::unordered_flat_map<Prefix, const std::vector<Owner>*> by_prefix_;
  std::array<std::vector<uint8_t>, 2> lengths_;  // in use, the longest first
  std::map<Prefix, std::vector<AdvertisedSid>> sids_behind_;
  std::map<IpAddress, std::vector<AdvertisedSid>> sids_by_source_;
  std::map<uint32_t, std::vector<Claim>> claims_;
  std::vector<Offer> offers_;  // the winners first
  Labels labels_;
  size_t unused_lans_ = 0;
};

// RFC 9256 section 4: without an algorithm, the strict shortest path and then the default one.
template <typename Sids, typename Filter>
auto* sid_for(const Sids& sids, std::optional<uint8_t> algorithm, Filter accept) {
  const typename Sids::value_type* fallback = nullptr;
  for (const auto& sid : sids) {
    if (!accept(sid)) continue;
    if (sid.algorithm == algorithm.value_or(strict_shortest_path)) return &sid;
    if (!algorithm && sid.algorithm == shortest_path && fallback == nullptr) fallback = &sid;
  }
  return fallback;
}

inline const PrefixSid* sid_for(const NodePrefix& prefix, std::optional<uint8_t> algorithm) {
  return sid_for(prefix.sids, algorithm, [](const PrefixSid&) { return true; });
}

// End with any flavour, which a SID of unknown behavior is taken for.
bool is_end(const AdvertisedSid& sid);

inline bool is_host(const Prefix& prefix) {
  return prefix.length() == address_bits(prefix.family());
}

}  // namespace srhead::topology

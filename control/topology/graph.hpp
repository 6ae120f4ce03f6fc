#pragma once

#include <bitset>
#include <boost/unordered/unordered_flat_map.hpp>
#include <map>
#include <memory>
#include <span>

#include "control/topology/database.hpp"

namespace srhead::topology {

using NodeIndex = uint32_t;

struct Vertex {
  Node node;                          // merged from every source
  std::optional<PrefixSid> node_sid;  // the one that leads here alone
  std::vector<LocalSid> srv6_sids;

  // RFC 8660 section 2.4, and its inverse.
  std::optional<Label> label_of(uint32_t index) const;
  std::optional<uint32_t> index_of(Label label) const;

  const LocalSid* end_sid(std::optional<uint8_t> algorithm) const;
  std::string to_string() const;
  bool operator==(const Vertex&) const = default;
};

struct Edge {
  NodeIndex from = 0;
  NodeIndex to = 0;
  uint32_t igp_metric = 0;  // zero for a peering link, and for one that only one end reports
  std::shared_ptr<const Link> link;

  const LocalSid* sid(Dataplane dataplane, std::optional<uint8_t> algorithm = {}) const;
  bool operator==(const Edge& other) const;
};

// A node that advertises a prefix.
struct Owner {
  NodeIndex node = 0;
  std::shared_ptr<const NodePrefix> advertisement;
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

  std::span<const Edge> edges() const { return edges_; }
  std::span<const Edge> into(NodeIndex node) const;
  std::span<const Edge* const> out_of(NodeIndex node) const;

  // By router ID, or else by the longest prefix that covers the address and is not a default.
  std::optional<NodeIndex> node_at(const IpAddress& address) const;
  const Edge* edge_between(const IpAddress& local, const IpAddress& remote) const;

  const std::map<Prefix, std::vector<Owner>>& prefixes() const { return prefixes_; }
  std::span<const Owner> owners(const Prefix& prefix) const;
  std::optional<Prefix> longest_match(const IpAddress& address) const;

  struct Indexed {
    Prefix prefix;
    uint8_t algorithm = 0;
  };
  const std::map<uint32_t, Indexed>& prefix_sids() const { return prefix_sids_; }

  // When several nodes claim an index for different prefixes, it leads only to the first.
  bool leads_to(const PrefixSid& sid, NodeIndex node) const;

  const FlexAlgorithm* definition(uint8_t algorithm) const;

  // A LAN stands for a link between each two members. Past so many in all, the largest are unused.
  static constexpr size_t most_lan_links = 250'000;
  size_t unused_lans() const { return unused_lans_; }

  Graph(Graph&&) = default;
  Graph& operator=(Graph&&) = default;

 private:
  friend class GraphBuilder;

  IpAddress own_id_;
  std::optional<NodeIndex> self_;
  std::vector<Vertex> vertices_;
  std::vector<Edge> edges_;  // by head
  std::vector<const Edge*> by_tail_;
  std::vector<size_t> first_into_;
  std::vector<size_t> first_out_of_;
  boost::unordered_flat_map<IpAddress, NodeIndex> by_router_id_;
  boost::unordered_flat_map<IpAddress, NodeIndex> by_link_address_;
  std::map<Prefix, std::vector<Owner>> prefixes_;
  std::array<std::bitset<129>, 2> lengths_;
  std::map<uint32_t, Indexed> prefix_sids_;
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

}  // namespace srhead::topology

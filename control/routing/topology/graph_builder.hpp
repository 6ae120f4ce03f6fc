#pragma once

#include <set>

#include "control/routing/topology/graph.hpp"

namespace srhead::topology {

// Fills a graph from a database. Each part of the work has a source file of its own.
class GraphBuilder {
 public:
  GraphBuilder(Graph& graph, const Database& database);
  void build(LabelRange own_srgb, std::span<const IpAddress> other_own_addresses);

 private:
  using Shared = std::shared_ptr<const Element>;
  using Advertisement = std::shared_ptr<const NodePrefix>;

  struct Lan {
    std::map<Area, std::vector<const Link*>> members;  // their links to it
    std::set<std::pair<Area, NodeId>> listed;          // those that it has a link back to
  };

  // graph_builder.cpp
  void collect(const Shared& /*owner*/, const Node& node) { nodes_.push_back(&node); }
  void collect(const Shared& owner, const Link& link) { links_.emplace_back(owner, &link); }
  void collect(const Shared& owner, const NodePrefix& prefix) {
    prefixes_.emplace_back(owner, &prefix);
  }
  void collect(const Shared& /*owner*/, const NodeSid& sid) { sids_.push_back(&sid); }
  void add_nodes();
  NodeIndex add_node(const Node& node, std::vector<IpAddress> router_ids);
  NodeIndex vertex_of(const NodeId& id);
  void list_areas();
  AreaIndex index_of(const Area& area) const;
  TopologyFlags flags_of(NodeIndex node, const Area& area) const;
  void rank_definitions();
  void find_self(LabelRange own_srgb, std::span<const IpAddress> other_own_addresses);

  // graph_links.cpp
  void add_links();
  void add_edge(std::shared_ptr<const Link> link);
  std::shared_ptr<const Link> with_final_sids(std::shared_ptr<const Link> link, NodeIndex from);
  void add_lans();
  void index_edges();
  void check_both_ways();
  void find_memberships();

  // graph_prefixes.cpp
  void add_prefixes();
  void add_advertisement(const Advertisement& advertisement);
  void add_owner(NodeIndex node, AreaIndex area, Advertisement advertisement);
  void add_attached_defaults();
  void add_external(const Advertisement& advertisement, const std::set<AreaIndex>& stubs);
  void index_prefixes();
  bool is_origin(const Owner& owner, std::span<const Owner> all) const;
  bool looks_leaked(const Owner& owner, std::span<const Owner> all) const;
  void find_families();

  // graph_sids.cpp
  void apply_mappings();
  void apply_mapping(NodeIndex server, const NodePrefix& first, const Mapping& mapping);
  void map_prefix(const Graph::Claim& claim, const Area& area, const Mapping& mapping);
  void add_claims();
  void survey_labels();
  void choose_node_sids();
  void add_sid_behind(const Prefix& locator, const AdvertisedSid& sid);
  void add_srv6_sids();

  Graph& graph_;
  std::vector<const Node*> nodes_;
  std::vector<std::shared_ptr<const Link>> links_;
  std::vector<Advertisement> prefixes_;
  std::vector<const NodeSid*> sids_;
  boost::unordered_flat_map<NodeId, NodeIndex> by_id_;
  std::vector<std::vector<const Node*>> descriptions_;  // of each vertex
  std::map<NodeId, Lan> lans_;
  std::map<std::pair<Prefix, uint8_t>, std::vector<Graph::Claim>> mapped_;  // by algorithm too
  std::set<std::pair<const Owner*, uint32_t>> mapped_sids_;
  std::multimap<NodeId, const NodeSid*> peering_sids_;  // by peer
  std::vector<Prefix> static_order_;                    // prefixes with static SIDs, as given
};

}  // namespace srhead::topology

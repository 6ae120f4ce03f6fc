#include "control/routing/topology/graph_builder.hpp"

#include <algorithm>

namespace srhead::topology {
namespace {

// Of two sources that state the same thing about a node, the later key wins.
void merge_node(Node& into, const Node& from) {
  const auto take = [](auto& field, const auto& value) {
    if (value != std::remove_cvref_t<decltype(value)>{}) field = value;
  };
  take(into.id, from.id);
  take(into.name, from.name);
  take(into.srgb, from.srgb);
  take(into.algorithms, from.algorithms);
  take(into.mpls_depth, from.mpls_depth);
  take(into.srv6_depth, from.srv6_depth);
  take(into.overloaded, from.overloaded);
  take(into.mpls_families, from.mpls_families);
}

}  // namespace

GraphBuilder::GraphBuilder(Graph& graph, const Database& database) : graph_(graph) {
  for (const auto& [key, element] : database.elements()) {
    std::visit([this, &owner = element](const auto& part) { collect(owner, part); }, *element);
  }
}

void GraphBuilder::build(LabelRange own_srgb, std::span<const IpAddress> other_own_addresses) {
  list_areas();
  add_nodes();
  add_links();
  for (const Advertisement& prefix : prefixes_) {
    if (!lans_.contains(prefix->node)) vertex_of(prefix->node);
  }
  for (const NodeSid* sid : sids_) vertex_of(sid->node);
  index_edges();
  check_both_ways();
  find_memberships();
  rank_definitions();
  add_prefixes();
  apply_mappings();
  add_srv6_sids();
  find_self(own_srgb, other_own_addresses);
  add_claims();
  survey_labels();
  choose_node_sids();
}

void GraphBuilder::list_areas() {
  std::set<Area> areas{Area{}};
  for (const auto& link : links_) areas.insert(link->area);
  for (const Advertisement& prefix : prefixes_) {
    if (!prefix->domain_wide) areas.insert(prefix->area);
  }
  for (const Area& area : areas) graph_.areas_.push_back({area});
}

AreaIndex GraphBuilder::index_of(const Area& area) const {
  const auto found = std::ranges::lower_bound(graph_.areas_, area, {}, &Graph::KnownArea::area);
  return static_cast<AreaIndex>(found - graph_.areas_.begin());
}

// A router may give its IDs in only one of its areas.
void GraphBuilder::add_nodes() {
  boost::unordered_flat_map<std::string_view, std::vector<IpAddress>> router_ids;
  for (const Node* node : nodes_)
    std::ranges::copy(node->router_ids, std::back_inserter(router_ids[node->id]));
  for (const Node* node : nodes_) {
    if (node->pseudonode) {
      lans_.try_emplace(node->id);
      continue;
    }
    const NodeIndex index = add_node(*node, router_ids[node->id]);
    descriptions_[index].push_back(node);
    graph_.vertices_[index].learned = std::ranges::none_of(
        descriptions_[index], [](const Node* each) { return each->area == Area{}; });
  }
}

NodeIndex GraphBuilder::add_node(const Node& node, std::vector<IpAddress> router_ids) {
  if (const auto address = IpAddress::parse(node.id)) router_ids.push_back(*address);
  auto index = static_cast<NodeIndex>(graph_.vertices_.size());
  for (const IpAddress& id : router_ids) {
    if (const auto known = graph_.by_router_id_.find(id); known != graph_.by_router_id_.end()) {
      index = known->second;
    }
  }
  index = by_id_.try_emplace(node.id, index).first->second;
  if (index == graph_.vertices_.size()) {
    graph_.vertices_.emplace_back();
    descriptions_.emplace_back();
  }
  Node& merged = graph_.vertices_[index].node;
  merge_node(merged, node);
  for (const IpAddress& id : router_ids) {
    if (graph_.by_router_id_.emplace(id, index).second) merged.router_ids.push_back(id);
  }
  return index;
}

// A node exists once anything names it.
NodeIndex GraphBuilder::vertex_of(const NodeId& id) {
  const auto known = by_id_.find(id);
  return known != by_id_.end() ? known->second : add_node({.id = id}, {});
}

// The bits of an IS-IS header are those of topology 0 (RFC 5120 section 4). They stand in for those
// of a topology that the node does not list.
TopologyFlags GraphBuilder::flags_of(NodeIndex node, const Area& area) const {
  TopologyFlags flags;
  for (const Node* each : descriptions_[node]) {
    if (area != Area{} && each->area != Area{} && each->area != area.without_topology()) continue;
    const auto own = std::ranges::find(each->topologies, area.topology, &TopologyFlags::topology);
    const bool listed = area.topology != 0 && own != each->topologies.end();
    flags.overloaded |= listed ? own->overloaded : each->overloaded;
    flags.attached |= listed ? own->attached : each->attached;
  }
  return flags;
}

// RFC 9350 section 5.3: by priority, and then by system ID or router ID. A node's static
// definitions replace those that it advertises.
void GraphBuilder::rank_definitions() {
  std::vector<std::pair<const NodeId*, Graph::Offer>> offers;
  for (NodeIndex node = 0; node < descriptions_.size(); ++node) {
    const bool configured = std::ranges::any_of(descriptions_[node], [](const Node* each) {
      return each->area == Area{} && !each->definitions.empty();
    });
    for (const Node* each : descriptions_[node]) {
      if (configured && each->area != Area{}) continue;
      for (const FlexAlgorithm& definition : each->definitions)
        offers.push_back({&each->id, {definition, node, each->area}});
    }
  }
  std::ranges::stable_sort(offers, std::greater{}, [](const auto& entry) {
    const auto& [id, offer] = entry;
    return std::tuple(offer.definition.priority, IpAddress::parse(*id), std::string_view(*id));
  });
  for (auto& [id, offer] : offers) graph_.offers_.push_back(std::move(offer));
}

void GraphBuilder::find_self(LabelRange own_srgb, std::span<const IpAddress> other_own_addresses) {
  std::vector<IpAddress> addresses{graph_.own_id_};
  addresses.insert(addresses.end(), other_own_addresses.begin(), other_own_addresses.end());
  std::ranges::stable_partition(
      addresses, [&](const IpAddress& address) { return graph_.by_router_id_.contains(address); });
  for (const IpAddress& address : addresses) {
    graph_.self_ = graph_.node_at(address);
    if (!graph_.self_) continue;
    auto& srgb = graph_.vertices_[*graph_.self_].node.srgb;
    if (srgb.empty()) srgb = {own_srgb};
    return;
  }
}

Graph::Graph(const Database& database, const IpAddress& own_id, LabelRange own_srgb,
             std::span<const IpAddress> other_own_addresses)
    : own_id_(own_id) {
  GraphBuilder(*this, database).build(own_srgb, other_own_addresses);
}

}  // namespace srhead::topology

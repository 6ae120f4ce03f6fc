#include <algorithm>
#include <numeric>

#include "control/topology/graph.hpp"

namespace srhead::topology {

class GraphBuilder {
 public:
  GraphBuilder(Graph& graph, const Database& database) : graph_(graph) {
    for (const auto& [key, element] : database.elements()) {
      std::visit([this, &owner = element](const auto& part) { collect(owner, part); }, *element);
    }
  }

  void build(LabelRange own_srgb, std::span<const IpAddress> other_own_addresses) {
    for (const Node* node : nodes_) add_node(*node);
    add_links();
    for (auto& prefix : prefixes_) add_prefix(std::move(prefix));
    for (const NodeSid* sid : sids_)
      graph_.vertices_[vertex_of(sid->node)].srv6_sids.push_back(sid->sid);
    choose_node_sids();
    index_edges();
    check_both_ways();
    auto own = graph_.by_router_id_.find(graph_.own_id_);
    for (const IpAddress& address : other_own_addresses) {
      if (own == graph_.by_router_id_.end()) own = graph_.by_router_id_.find(address);
    }
    if (own != graph_.by_router_id_.end()) {
      graph_.self_ = own->second;
      auto& srgb = graph_.vertices_[own->second].node.srgb;
      if (srgb.empty()) srgb = {own_srgb};
    }
  }

 private:
  using Shared = std::shared_ptr<const Element>;

  void collect(const Shared& /*owner*/, const Node& node) { nodes_.push_back(&node); }
  void collect(const Shared& owner, const Link& link) { links_.emplace_back(owner, &link); }
  void collect(const Shared& owner, const NodePrefix& prefix) {
    prefixes_.emplace_back(owner, &prefix);
  }
  void collect(const Shared& /*owner*/, const NodeSid& sid) { sids_.push_back(&sid); }

  // Of two sources that state the same thing about a node, the later key wins.
  static void merge(Node& into, const Node& from) {
    const auto take = [](auto& field, const auto& value) {
      if (value != std::remove_cvref_t<decltype(value)>{}) field = value;
    };
    take(into.id, from.id);
    take(into.name, from.name);
    take(into.srgb, from.srgb);
    take(into.algorithms, from.algorithms);
    take(into.definitions, from.definitions);
    take(into.mpls_depth, from.mpls_depth);
    take(into.srv6_depth, from.srv6_depth);
    take(into.overloaded, from.overloaded);
  }

  NodeIndex add_node(const Node& node) {
    if (node.pseudonode) {
      lans_.try_emplace(node.id);
      return 0;
    }
    std::vector<IpAddress> router_ids = node.router_ids;
    if (const auto address = IpAddress::parse(node.id)) router_ids.push_back(*address);
    auto index = static_cast<NodeIndex>(graph_.vertices_.size());
    for (const IpAddress& id : router_ids) {
      if (const auto known = graph_.by_router_id_.find(id); known != graph_.by_router_id_.end()) {
        index = known->second;
      }
    }
    index = by_id_.try_emplace(node.id, index).first->second;
    if (index == graph_.vertices_.size()) graph_.vertices_.emplace_back();
    Node& merged = graph_.vertices_[index].node;
    merge(merged, node);
    for (const IpAddress& id : router_ids) {
      if (graph_.by_router_id_.emplace(id, index).second) merged.router_ids.push_back(id);
    }
    return index;
  }

  // A node exists once anything names it.
  NodeIndex vertex_of(const NodeId& id) {
    const auto known = by_id_.find(id);
    return known != by_id_.end() ? known->second : add_node({.id = id});
  }

  void add_edge(std::shared_ptr<const Link> link) {
    const NodeIndex from = vertex_of(link->from);
    const NodeIndex to = vertex_of(link->to);
    if (from == to) return;
    for (const IpAddress& address : link->local_addresses)
      graph_.by_link_address_.emplace(address, from);
    graph_.edges_.push_back(
        {from, to, link->peering ? 0 : std::max(link->igp_metric, 1U), std::move(link)});
  }

  void add_links() {
    graph_.edges_.reserve(links_.size());
    for (auto& link : links_) {
      if (const auto lan = lans_.find(link->to); lan != lans_.end()) {
        lan->second.push_back(link.get());
      } else if (!lans_.contains(link->from)) {
        add_edge(link);
      }
    }
    leave_out_largest_lans();
    for (const auto& [id, members] : lans_) {
      for (const Link* near : members) {
        for (const Link* far : members) add_edge(across_lan(*near, *far));
      }
    }
  }

  void leave_out_largest_lans() {
    std::vector<std::vector<const Link*>*> by_size;
    by_size.reserve(lans_.size());
    for (auto& [id, members] : lans_) by_size.push_back(&members);
    std::ranges::stable_sort(by_size, {}, [](const auto* members) { return members->size(); });
    size_t links = 0;
    for (auto* members : by_size) {
      links += members->size() * members->size() - members->size();
      if (links <= Graph::most_lan_links) continue;
      members->clear();
      ++graph_.unused_lans_;
    }
  }

  static std::shared_ptr<const Link> across_lan(Link near, const Link& far) {
    near.to = far.from;
    near.remote_addresses = far.local_addresses;
    near.remote_interface = far.local_interface;
    std::erase_if(near.sids, [&](const LocalSid& sid) { return sid.lan_neighbor != far.from; });
    return std::make_shared<const Link>(std::move(near));
  }

  void add_prefix(std::shared_ptr<const NodePrefix> advertisement) {
    const Prefix prefix = advertisement->prefix;
    if (lans_.contains(advertisement->node)) return;
    graph_.lengths_[raw(prefix.family())].set(prefix.length());
    for (const PrefixSid& sid : advertisement->sids) {
      graph_.prefix_sids_.try_emplace(sid.index, Graph::Indexed{prefix, sid.algorithm});
    }
    const NodeIndex node = vertex_of(advertisement->node);
    graph_.prefixes_[prefix].push_back({node, std::move(advertisement)});
  }

  // That of a router ID if there is one, and never an anycast SID.
  void choose_node_sids() {
    for (const bool router_ids_only : {true, false}) {
      for (const auto& [prefix, owners] : graph_.prefixes_) {
        Vertex& vertex = graph_.vertices_[owners.front().node];
        const auto elsewhere = [&, first = owners.front().node](const Owner& owner) {
          return owner.node != first;
        };
        if (vertex.node_sid || std::ranges::any_of(owners, elsewhere)) continue;
        if (router_ids_only && std::ranges::count(vertex.node.router_ids, prefix.address()) == 0)
          continue;
        for (const Owner& owner : owners) {
          const PrefixSid* sid = sid_for(*owner.advertisement, std::nullopt);
          if (sid != nullptr && graph_.leads_to(*sid, owner.node)) vertex.node_sid = *sid;
        }
      }
    }
  }

  void index_edges() {
    auto& edges = graph_.edges_;
    std::ranges::stable_sort(edges, {},
                             [](const Edge& edge) { return std::pair(edge.to, edge.from); });
    graph_.first_into_.assign(graph_.vertices_.size() + 1, 0);
    graph_.first_out_of_ = graph_.first_into_;
    for (const Edge& edge : edges) {
      ++graph_.first_into_[edge.to + 1];
      ++graph_.first_out_of_[edge.from + 1];
    }
    for (auto* first : {&graph_.first_into_, &graph_.first_out_of_}) {
      std::partial_sum(first->begin(), first->end(), first->begin());
    }
    graph_.by_tail_.resize(edges.size());
    std::vector<size_t> next = graph_.first_out_of_;
    for (const Edge& edge : edges) graph_.by_tail_[next[edge.from]++] = &edge;
  }

  // An IGP routes over a link only when both ends report it.
  void check_both_ways() {
    for (Edge& edge : graph_.edges_) {
      const auto ways_back =
          std::ranges::equal_range(graph_.into(edge.from), edge.to, {}, &Edge::from);
      if (std::ranges::all_of(ways_back, [](const Edge& back) { return back.link->peering; }))
        edge.igp_metric = 0;
    }
  }

  Graph& graph_;
  std::vector<const Node*> nodes_;
  std::vector<std::shared_ptr<const Link>> links_;
  std::vector<std::shared_ptr<const NodePrefix>> prefixes_;
  std::vector<const NodeSid*> sids_;
  boost::unordered_flat_map<NodeId, NodeIndex> by_id_;
  std::map<NodeId, std::vector<const Link*>> lans_;
};

Graph::Graph(const Database& database, const IpAddress& own_id, LabelRange own_srgb,
             std::span<const IpAddress> other_own_addresses)
    : own_id_(own_id) {
  GraphBuilder(*this, database).build(own_srgb, other_own_addresses);
}

}  // namespace srhead::topology

// The builder's links: edges, LANs, and which nodes they join into areas.

#include <algorithm>
#include <numeric>

#include "control/routing/topology/graph_builder.hpp"

namespace srhead::topology {
namespace {

std::shared_ptr<const Link> across_lan(Link near, const Link& far) {
  near.to = far.from;
  near.to_lan = false;
  near.remote_addresses = far.local_addresses;
  near.remote_interface = far.local_interface;
  std::erase_if(near.sids, [&](const AdvertisedSid& sid) { return sid.lan_neighbor != far.from; });
  return std::make_shared<const Link>(std::move(near));
}

// Sets of nodes that can be joined. Each is named by its least node.
class LinkParts {
 public:
  explicit LinkParts(size_t nodes) : parents_(nodes) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  NodeIndex of(NodeIndex node) {
    while (parents_[node] != node) node = parents_[node] = parents_[parents_[node]];
    return node;
  }
  void join(NodeIndex a, NodeIndex b) {
    const NodeIndex first = of(a);
    const NodeIndex second = of(b);
    parents_[std::max(first, second)] = std::min(first, second);
  }
  void reset(NodeIndex node) { parents_[node] = node; }

 private:
  std::vector<NodeIndex> parents_;
};

}  // namespace

void GraphBuilder::add_links() {
  for (const NodeSid* sid : sids_) {
    for (const NodeId& peer : sid->peers) peering_sids_.emplace(peer, sid);
  }
  graph_.edges_.reserve(links_.size());
  for (auto& link : links_) {
    if (link->to_lan || lans_.contains(link->to)) {
      if (!link->from_lan) lans_[link->to].members[link->area].push_back(link.get());
    } else if (link->from_lan || lans_.contains(link->from)) {
      lans_[link->from].listed.emplace(link->area.without_topology(), link->to);
    } else {
      add_edge(std::move(link));
    }
  }
  add_lans();
}

void GraphBuilder::add_edge(std::shared_ptr<const Link> link) {
  const NodeIndex from = vertex_of(link->from);
  const NodeIndex to = vertex_of(link->to);
  if (from == to) return;
  for (const IpAddress& address : link->local_addresses)
    graph_.by_link_address_.emplace(address, from);
  graph_.edges_.push_back({from, to, link->peering ? 0 : std::max(link->igp_metric, 1U),
                           index_of(link->area), !flags_of(from, link->area).overloaded,
                           link->te_only, with_final_sids(std::move(link), from)});
}

// Turns indexes into labels, and adds the SRv6 SIDs of a peer to the links to it.
std::shared_ptr<const Link> GraphBuilder::with_final_sids(std::shared_ptr<const Link> link,
                                                          NodeIndex from) {
  const bool has_peer_sids = link->peering && peering_sids_.contains(link->to);
  if (!has_peer_sids && std::ranges::none_of(link->sids, &AdvertisedSid::is_index)) return link;
  Link copy = *link;
  for (AdvertisedSid sid : std::exchange(copy.sids, {})) {
    if (std::exchange(sid.is_index, false)) {
      const auto label = graph_[from].label_of(raw(std::get<Label>(sid.sid)));
      if (!label) continue;
      sid.sid = *label;
    }
    copy.sids.push_back(std::move(sid));
  }
  for (auto [at, end] = peering_sids_.equal_range(link->to); has_peer_sids && at != end; ++at) {
    if (at->second->node == link->from) copy.sids.push_back(at->second->sid);
  }
  return std::make_shared<const Link>(std::move(copy));
}

// A router is on a LAN only while the pseudonode lists it too, in whichever topology (RFC 5120
// section 6).
void GraphBuilder::add_lans() {
  std::vector<std::vector<const Link*>*> by_size;
  for (auto& [id, lan] : lans_) {
    for (auto& [area, members] : lan.members) {
      std::erase_if(members, [&listed = lan.listed](const Link* link) {
        return link->area != Area{} &&
               !listed.contains({link->area.without_topology(), link->from});
      });
      by_size.push_back(&members);
    }
  }
  std::ranges::stable_sort(by_size, {}, [](const auto* members) { return members->size(); });
  size_t links = 0;
  for (auto* members : by_size) {
    links += members->size() * members->size() - members->size();
    if (links > Graph::most_lan_links) {
      members->clear();
      ++graph_.unused_lans_;
    }
    for (const Link* near : *members) {
      for (const Link* far : *members) add_edge(across_lan(*near, *far));
    }
  }
}

void GraphBuilder::index_edges() {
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

// An IGP routes over a link only when both ends report it, in the same area and topology.
void GraphBuilder::check_both_ways() {
  for (Edge& edge : graph_.edges_) {
    const auto confirms = [&](const Edge& back) {
      return !back.link->peering &&
             (back.area == edge.area || back.area == every_area || edge.area == every_area);
    };
    if (std::ranges::none_of(
            std::ranges::equal_range(graph_.into(edge.from), edge.to, {}, &Edge::from), confirms))
      edge.igp_metric = 0;
  }
}

void GraphBuilder::find_memberships() {
  std::vector<std::vector<const Edge*>> by_area(graph_.areas_.size());
  for (const Edge& edge : graph_.edges_) {
    if (edge.igp_metric != 0) by_area[edge.area].push_back(&edge);
  }
  graph_.memberships_.resize(graph_.vertices_.size());
  LinkParts parts(graph_.vertices_.size());
  size_t in_use = 0;
  for (AreaIndex area = 0; area < by_area.size(); ++area) {
    std::vector<const Edge*> edges = by_area[area];
    if (area != every_area) std::ranges::copy(by_area[every_area], std::back_inserter(edges));
    if (!edges.empty()) ++in_use;
    for (const Edge* edge : edges) parts.join(edge->from, edge->to);
    std::vector<NodeIndex> members;
    for (const Edge* edge : edges) {
      for (const NodeIndex node : {edge->from, edge->to}) {
        auto& own = graph_.memberships_[node];
        if (!own.empty() && own.back().area == area) continue;
        own.push_back({area, parts.of(node)});
        members.push_back(node);
      }
    }
    for (const NodeIndex node : members) parts.reset(node);
  }
  graph_.flat_ = in_use <= 1;
}

}  // namespace srhead::topology

// The builder's prefixes: who advertises each in which area, and whose it really is.

#include <algorithm>

#include "control/routing/topology/graph_builder.hpp"

namespace srhead::topology {
namespace {

uint32_t saturated_sum(uint32_t a, uint32_t b) { return a > UINT32_MAX - b ? UINT32_MAX : a + b; }

}  // namespace

void GraphBuilder::add_prefixes() {
  for (const Advertisement& advertisement : prefixes_) {
    if (advertisement->reachable && !advertisement->domain_wide) add_advertisement(advertisement);
  }
  index_prefixes();

  // A default route from its border routers marks a stub area, which gets no external routes.
  std::set<AreaIndex> stubs;
  for (const Family family : {Family::ipv4, Family::ipv6}) {
    for (const Owner& owner : graph_.owners(Prefix(IpAddress(family), 0))) {
      const NodePrefix& route = *owner.advertisement;
      if (route.type == RouteType::inter_area && route.area.number != 0) stubs.insert(owner.area);
    }
  }
  for (const Advertisement& advertisement : prefixes_) {
    if (advertisement->reachable && advertisement->domain_wide &&
        !lans_.contains(advertisement->node))
      add_external(advertisement, stubs);
  }
  find_families();
  add_attached_defaults();
  if (graph_.prefixes_.size() != graph_.by_prefix_.size()) index_prefixes();

  for (auto& [prefix, owners] : graph_.prefixes_) {
    // RFC 9552 section 5.3.3.4. Some producers leave the metric out, so it counts if none has one.
    const auto has_metric = [](const Owner& owner) { return owner.advertisement->has_metric; };
    const auto is_learned_route = [&](const Owner& owner) {
      return owner.area != every_area && has_metric(owner);
    };
    if (std::ranges::any_of(owners, is_learned_route))
      std::erase_if(owners, std::not_fn(has_metric));
    for (Owner& owner : owners) owner.originates = owner.originates && is_origin(owner, owners);
  }
}

// OSPF advertises a LAN's subnet from the pseudonode, which is as near as its nearest member.
void GraphBuilder::add_advertisement(const Advertisement& advertisement) {
  const AreaIndex area = index_of(advertisement->area);
  const auto lan = lans_.find(advertisement->node);
  if (lan == lans_.end()) return add_owner(vertex_of(advertisement->node), area, advertisement);
  for (const Link* member : lan->second.members[advertisement->area]) {
    NodePrefix own = *advertisement;
    own.metric = saturated_sum(own.metric, member->igp_metric);
    own.sids.clear();
    add_owner(vertex_of(member->from), area, std::make_shared<const NodePrefix>(std::move(own)));
  }
}

void GraphBuilder::add_owner(NodeIndex node, AreaIndex area, Advertisement advertisement) {
  // RFC 8667 section 2.1, RFC 8665 section 5.
  const auto ignored = [&](const PrefixSid& sid) {
    return area != every_area && !graph_[node].runs(sid.algorithm);
  };
  if (std::ranges::any_of(advertisement->sids, ignored)) {
    NodePrefix copy = *advertisement;
    std::erase_if(copy.sids, ignored);
    advertisement = std::make_shared<const NodePrefix>(std::move(copy));
  }
  const Prefix prefix = advertisement->prefix;
  if (area == every_area && !advertisement->sids.empty()) static_order_.push_back(prefix);
  graph_.prefixes_[prefix].push_back({node, std::move(advertisement), area});
}

// RFC 2328 section 16.4: an external route leads to its forwarding address, or else to the ASBR.
// BGP-LS lacks the routes to the ASBRs of other areas (RFC 9552 section 5.8), so those to their
// router IDs stand in.
void GraphBuilder::add_external(const Advertisement& advertisement,
                                const std::set<AreaIndex>& stubs) {
  const NodeIndex asbr = vertex_of(advertisement->node);
  const auto is_flooded_in = [&](AreaIndex index) {
    const Area& area = graph_.area(index);
    return area.same_igp(advertisement->area) && area.topology == advertisement->area.topology &&
           !stubs.contains(index);
  };
  const auto forwarding =
      advertisement->flags.local ? std::nullopt : advertisement->forwarding_address;
  std::vector<IpAddress> addresses = graph_[asbr].node.router_ids;
  if (forwarding) addresses = {*forwarding};
  for (const Membership& member : graph_.areas_of(asbr)) {
    if (!forwarding && is_flooded_in(member.area)) add_owner(asbr, member.area, advertisement);
  }

  NodePrefix passed_on = *advertisement;
  for (PrefixSid& sid : passed_on.sids) sid.php = sid.explicit_null = false;
  const auto shared = std::make_shared<const NodePrefix>(std::move(passed_on));
  std::vector<Owner> borders;
  for (const IpAddress& address : addresses) {
    const auto prefix = graph_.longest_match(address);
    for (const Owner& branch : prefix ? graph_.owners(*prefix) : std::span<const Owner>()) {
      const RouteType type = branch.advertisement->type;
      const bool leads_there = forwarding ? type <= RouteType::inter_area
                                          : type == RouteType::inter_area &&
                                                !graph_.hears(branch.node, asbr, branch.area);
      if (leads_there && is_flooded_in(branch.area))
        borders.push_back({branch.node, shared, branch.area, false, branch.advertisement->metric});
    }
  }
  for (Owner& border : borders) graph_.prefixes_[shared->prefix].push_back(std::move(border));
}

// The routers of a level-1 area send what they have no route for to the nearest attached one.
void GraphBuilder::add_attached_defaults() {
  for (NodeIndex node = 0; node < graph_.vertices_.size(); ++node) {
    for (const Membership& member : graph_.areas_of(node)) {
      const Area& area = graph_.area(member.area);
      if (area.protocol != IgpProtocol::isis_level_1) continue;
      const TopologyFlags flags = flags_of(node, area);
      for (const Family family : {Family::ipv4, Family::ipv6}) {
        if (!flags.attached || flags.overloaded || !graph_.carries(member.area, family)) continue;
        add_owner(node, member.area,
                  std::make_shared<const NodePrefix>(NodePrefix{.node = graph_[node].node.id,
                                                                .prefix = {IpAddress(family), 0},
                                                                .area = area,
                                                                .type = RouteType::attached}));
      }
    }
  }
}

void GraphBuilder::index_prefixes() {
  std::array<std::array<bool, 129>, 2> in_use{};
  graph_.by_prefix_.reserve(graph_.prefixes_.size());
  for (const auto& [prefix, owners] : graph_.prefixes_) {
    graph_.by_prefix_.emplace(prefix, &owners);
    in_use[raw(prefix.family())][prefix.length()] = true;
  }
  graph_.lengths_ = {};
  for (size_t family = 0; family < in_use.size(); ++family) {
    for (int length = 128; length >= 0; --length) {
      if (in_use[family][length]) graph_.lengths_[family].push_back(static_cast<uint8_t>(length));
    }
  }
}

bool GraphBuilder::is_origin(const Owner& owner, std::span<const Owner> all) const {
  if (owner.area == every_area) return true;
  const NodePrefix& advertised = *owner.advertisement;
  const auto whose = [&](const IpAddress& router_id) {
    const auto found = graph_.by_router_id_.find(router_id);
    return found == graph_.by_router_id_.end() ? std::nullopt : std::optional(found->second);
  };
  const bool intra_area = advertised.type == RouteType::intra_area;
  if (const auto node =
          is_host(advertised.prefix) ? whose(advertised.prefix.address()) : std::nullopt) {
    if (node == owner.node) return true;
    if (!intra_area || !advertised.flags.stated) return false;
  }
  // RFC 7794 section 2.2. An unknown ID tells nothing if the advertiser gives none of its kind.
  const auto is_another = [&](const IpAddress& source) {
    const auto& own = graph_[owner.node].node.router_ids;
    return whose(source) || std::ranges::count(own, source.family(), &IpAddress::family) > 0;
  };
  if (std::ranges::count(advertised.sources, owner.node, whose) == 0 &&
      std::ranges::any_of(advertised.sources, is_another))
    return false;
  return intra_area ? !looks_leaked(owner, all) : advertised.flags.local;
}

// Without a SID or RFC 7794's flags, nothing marks a prefix that came up from level 1 but its
// metric. To take it for the border router's own would send that router another's packets.
bool GraphBuilder::looks_leaked(const Owner& owner, std::span<const Owner> all) const {
  const NodePrefix& advertised = *owner.advertisement;
  if (advertised.area.protocol != IgpProtocol::isis_level_2 || advertised.flags.stated ||
      !advertised.sources.empty() || advertised.metric == 0)
    return false;
  bool in_level_1 = false;
  for (const Owner& other : all) {
    if (other.advertisement->area.protocol != IgpProtocol::isis_level_1 ||
        other.advertisement->type != RouteType::intra_area)
      continue;
    if (other.node == owner.node) return false;
    in_level_1 |= graph_.hears(owner.node, other.node, other.area);
  }
  const auto on_link = graph_.by_link_address_.find(advertised.prefix.address());
  const bool own_link = on_link != graph_.by_link_address_.end() && on_link->second == owner.node;
  return in_level_1 || (is_host(advertised.prefix) && !own_link);
}

// A topology routes the families that it has prefixes of. The standard one has IPv4 in any case,
// and IPv6 unless that has a topology of its own.
void GraphBuilder::find_families() {
  for (const auto& [prefix, owners] : graph_.prefixes_) {
    for (const Owner& owner : owners) graph_.areas_[owner.area].families.add(prefix.family());
  }
  std::set<Area> with_ipv6_topology;
  for (auto& [area, families] : graph_.areas_) {
    if (!area.is_isis() || area.topology != ipv6_topology) continue;
    families.ipv6 = true;
    with_ipv6_topology.insert(area.without_topology());
  }
  for (auto& [area, families] : graph_.areas_) {
    if (area.topology != 0) continue;
    families.ipv4 |= area.protocol != IgpProtocol::ospfv3;
    families.ipv6 |= area.protocol != IgpProtocol::ospfv2 && !with_ipv6_topology.contains(area);
  }
}

}  // namespace srhead::topology

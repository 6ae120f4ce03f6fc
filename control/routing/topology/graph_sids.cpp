// The builder's SIDs: mapping servers, conflicts, and the SIDs that stand for a node.

#include <algorithm>

#include "control/routing/topology/graph_builder.hpp"

namespace srhead::topology {
namespace {

// How many prefixes of its length lie between the first of a range and a later one.
__uint128_t place_in_range(const Prefix& first, const Prefix& prefix) {
  const auto number = [](const Prefix& each) {
    __uint128_t value = 0;
    for (const uint8_t octet : each.address().padded_octets()) value = value << 8 | octet;
    return value;
  };
  return first.length() == 0 ? 0 : (number(prefix) - number(first)) >> (128 - first.length());
}

// RFC 8667 section 2.4.4.2, RFC 8665 section 5.
bool wants_php(const Owner& owner, bool mapped_as_attached) {
  const NodePrefix& advertised = *owner.advertisement;
  if (!advertised.area.is_isis()) return owner.originates;
  return advertised.type == RouteType::intra_area &&
         (advertised.flags.has_attributes || (mapped_as_attached && owner.originates));
}

bool has_sid_for(std::span<const Owner> owners, uint8_t algorithm) {
  return std::ranges::any_of(owners, [&](const Owner& owner) {
    return owner.originates && sid_for(*owner.advertisement, algorithm) != nullptr;
  });
}

}  // namespace

// RFC 8661 section 3.2.3: the most preferred server first, and none with a preference of 0.
void GraphBuilder::apply_mappings() {
  std::vector<std::tuple<uint8_t, NodeIndex, const NodePrefix*>> ranges;
  for (const Advertisement& first : prefixes_) {
    if (first->mappings.empty() || lans_.contains(first->node)) continue;
    const NodeIndex server = vertex_of(first->node);
    uint8_t preference = default_mapping_preference;
    for (const Node* each : descriptions_[server]) {
      if (each->mapping_preference != default_mapping_preference)
        preference = each->mapping_preference;
    }
    if (preference != 0) ranges.emplace_back(preference, server, first.get());
  }
  graph_.labels_.mapped = !ranges.empty();
  std::ranges::stable_sort(ranges, std::greater{},
                           [](const auto& range) { return std::get<0>(range); });
  for (const auto& [preference, server, first] : ranges) {
    for (const Mapping& mapping : first->mappings) apply_mapping(server, *first, mapping);
  }
}

// A prefix's own SID comes before a mapped one.
void GraphBuilder::apply_mapping(NodeIndex server, const NodePrefix& first,
                                 const Mapping& mapping) {
  const AreaIndex home = index_of(first.area);
  const auto areas = graph_.areas_of(server);
  const bool in_home = std::ranges::count(areas, home, &Membership::area) > 0;
  if (mapping.domain_wide ? areas.empty() : !in_home) return;
  for (auto at = graph_.prefixes_.lower_bound(first.prefix); at != graph_.prefixes_.end(); ++at) {
    auto& [prefix, owners] = *at;
    const auto place = place_in_range(first.prefix, prefix);
    if (prefix.family() != first.prefix.family() || place >= mapping.size) return;
    if (prefix.length() != first.prefix.length()) continue;
    for (const PrefixSid& sid : mapping.sids) {
      const std::pair key(prefix, sid.algorithm);
      if (sid.index + place > raw(last_label) ||
          (!mapped_.contains(key) && has_sid_for(owners, sid.algorithm)))
        continue;
      const SpfDestination mapped{prefix, sid.index + static_cast<uint32_t>(place), sid.algorithm};
      map_prefix({mapped, server, home}, first.area, mapping);
    }
  }
}

// The routers that hear the server know the index, in whichever of their areas the prefix is.
void GraphBuilder::map_prefix(const Graph::Claim& claim, const Area& area, const Mapping& mapping) {
  const SpfDestination& mapped = claim.destination;
  std::vector<Graph::Claim>& claims = mapped_[{mapped.prefix, mapped.algorithm}];
  const auto add_claim = [&](NodeIndex node, AreaIndex in) {
    const bool is_outranked = std::ranges::any_of(claims, [&](const Graph::Claim& earlier) {
      return earlier.area == in && graph_.hears(node, earlier.node, in);
    });
    if (!is_outranked) claims.push_back({mapped, node, in});
    return !is_outranked;
  };
  if (!mapping.domain_wide && !add_claim(claim.node, claim.area)) return;
  for (Owner& owner : graph_.prefixes_.at(mapped.prefix)) {
    if (!graph_.area(owner.area).same_igp(area)) continue;
    if (mapping.domain_wide) add_claim(owner.node, owner.area);
    if (std::ranges::count(owner.advertisement->sids, mapped.index, &PrefixSid::index) > 0)
      continue;
    NodePrefix copy = *owner.advertisement;
    copy.sids.push_back({*mapped.index, mapped.algorithm,
                         wants_php(owner, mapping.attached && owner.area == claim.area)});
    owner.advertisement = std::make_shared<const NodePrefix>(std::move(copy));
    mapped_sids_.emplace(&owner, *mapped.index);
  }
}

// RFC 8660 section 2.5.1: of two prefixes with one index the least wins, by family, length and
// address. Mapped SIDs follow, and then those of the static topology in the order given.
void GraphBuilder::add_claims() {
  const auto claim = [&](const Prefix& prefix, const Owner& owner) {
    for (const PrefixSid& sid : owner.advertisement->sids) {
      graph_.labels_.sids.add(prefix.family());
      if (mapped_sids_.contains({&owner, sid.index})) continue;
      graph_.claims_[sid.index].push_back(
          {{prefix, sid.index, sid.algorithm}, owner.node, owner.area});
    }
  };
  for (const auto& [prefix, owners] : graph_.prefixes_) {
    for (const Owner& owner : owners) {
      if (owner.area != every_area) claim(prefix, owner);
    }
  }
  for (auto& [index, claims] : graph_.claims_) {
    std::ranges::stable_sort(claims, {}, [](const Graph::Claim& each) {
      const Prefix& prefix = each.destination.prefix;
      return std::tuple(prefix.family(), prefix.length(), prefix, each.destination.algorithm);
    });
  }
  for (const auto& [key, claims] : mapped_) {
    for (const Graph::Claim& each : claims) graph_.claims_[*each.destination.index].push_back(each);
  }
  boost::unordered_flat_map<Prefix, bool> done;
  for (const Prefix& prefix : static_order_) {
    if (!done.emplace(prefix, true).second) continue;
    for (const Owner& owner : graph_.owners(prefix)) {
      if (owner.area == every_area) claim(prefix, owner);
    }
  }
}

void GraphBuilder::survey_labels() {
  Graph::Labels& labels = graph_.labels_;
  for (const Vertex& vertex : graph_.vertices_) {
    if (vertex.node.srgb.empty()) continue;
    uint32_t size = 0;
    for (const LabelRange& range : vertex.node.srgb) size += size_of(range);
    labels.smallest_srgb = std::min(labels.smallest_srgb, size);
    labels.strict &= vertex.runs(strict_shortest_path);
    const Families& own = vertex.node.mpls_families;
    for (const Family family : {Family::ipv4, Family::ipv6}) {
      if (own != Families{}) (own.has(family) ? labels.offered : labels.withheld).add(family);
    }
  }
  for (const auto& [index, claims] : graph_.claims_) {
    // A static SID is known in every area, so no later claim to its index can win.
    const Graph::Claim& first = claims.front();
    const auto differs = [&](const auto& other) { return other.destination != first.destination; };
    // No advertisement of the prefix shows it when one of several mappings goes.
    const auto mapped = mapped_.find({first.destination.prefix, first.destination.algorithm});
    if ((first.area != every_area && std::ranges::any_of(claims, differs)) ||
        (mapped != mapped_.end() && mapped->second.size() > 1))
      labels.contested.push_back(index);
  }
}

// Those of router IDs come first. An anycast SID is none (RFC 8402 section 3.3), nor is one that
// lacks the N flag, unless a router ID shows whose it is.
void GraphBuilder::choose_node_sids() {
  const auto is_anycast = [](const Owner& owner) { return owner.advertisement->flags.anycast; };
  const auto names_node = [](const Owner& owner) {
    const NodePrefix& advertised = *owner.advertisement;
    return owner.originates && !advertised.flags.not_node &&
           (owner.area == every_area || is_host(advertised.prefix));
  };
  for (const auto& [prefix, owners] : graph_.prefixes_) {
    if (std::ranges::all_of(owners,
                            [](const Owner& each) { return each.advertisement->sids.empty(); }))
      continue;
    const auto origins = graph_.origins(prefix);
    if (origins.size() != 1 || std::ranges::any_of(owners, is_anycast)) continue;
    Vertex& vertex = graph_.vertices_[origins.front()];
    const auto is_router_id = [&](const Prefix& each) {
      return is_host(each) && std::ranges::count(vertex.node.router_ids, each.address()) > 0;
    };
    if (!is_router_id(prefix) && std::ranges::none_of(owners, names_node)) continue;
    const SpfDestination* sid = graph_.prefix_sid(prefix, std::nullopt, origins.front());
    if (sid == nullptr || std::ranges::count(vertex.node_sids, *sid) > 0) continue;
    const auto others =
        std::ranges::partition_point(vertex.node_sids, is_router_id, &SpfDestination::prefix);
    vertex.node_sids.insert(is_router_id(sid->prefix) ? others : vertex.node_sids.end(), *sid);
  }
}

// The source of an external locator is the router that redistributes it, and not its owner.
void GraphBuilder::add_sid_behind(const Prefix& locator, const AdvertisedSid& sid) {
  const auto add_to = [&](std::vector<AdvertisedSid>& known) {
    if (std::ranges::count(known, sid) == 0) known.push_back(sid);
  };
  add_to(graph_.sids_behind_[locator]);
  for (const Owner& owner : graph_.owners(locator)) {
    const NodePrefix& advertised = *owner.advertisement;
    if (advertised.flags.anycast || advertised.flags.redistributed) continue;
    for (const IpAddress& source : advertised.sources) add_to(graph_.sids_by_source_[source]);
  }
}

// IS-IS passes a locator on with its End SIDs (RFC 9352 section 7.2), so these may come as the
// border router's. A node's anycast SIDs come last, since they do not stand for it.
void GraphBuilder::add_srv6_sids() {
  for (const auto& [prefix, owners] : graph_.prefixes_) {
    for (const Owner& owner : owners) {
      auto& locators = graph_.vertices_[owner.node].locators;
      if (owner.originates && owner.advertisement->locator_algorithm &&
          (locators.empty() || locators.back() != prefix))
        locators.push_back(prefix);
    }
  }
  std::vector<const NodeSid*> anycast;
  for (const NodeSid* sid : sids_) {
    if (!sid->peers.empty()) continue;
    const NodeIndex node = vertex_of(sid->node);
    const auto locator = graph_.longest_match(std::get<IpAddress>(sid->sid.sid));
    const auto owners = locator ? graph_.owners(*locator) : std::span<const Owner>();
    const auto origins = locator ? graph_.origins(*locator) : std::vector<NodeIndex>();
    const auto is_passed_on = [&](const Owner& owner) {
      return owner.node == node && owner.advertisement->locator_algorithm;
    };
    if (std::ranges::count(origins, node) == 0 && std::ranges::any_of(owners, is_passed_on)) {
      add_sid_behind(*locator, sid->sid);
    } else if (origins.size() > 1) {
      anycast.push_back(sid);
    } else {
      graph_.vertices_[node].srv6_sids.push_back(sid->sid);
    }
  }
  for (const NodeSid* sid : anycast)
    graph_.vertices_[vertex_of(sid->node)].srv6_sids.push_back(sid->sid);
}

}  // namespace srhead::topology

#include "control/protocols/bgp/rib/intake.hpp"

#include <algorithm>

#include "control/base/text.hpp"
#include "control/protocols/bgp/link_state/element.hpp"
#include "control/protocols/bgp/rib/domain_edge.hpp"
#include "control/protocols/bgp/rib/next_hop.hpp"

namespace srhead::bgp {
namespace {

UpdateFault unusable(std::string_view field, std::string_view reason, std::string detail) {
  return {ErrorAction::unusable, field, reason, std::move(detail)};
}

// RFC 4271 section 9.1.2 and RFC 4456 section 8.
std::optional<UpdateFault> find_loop(const Attributes& attributes, const Identity& identity) {
  if (attributes.as_path.contains(identity.asn)) {
    return unusable("AS_PATH", looped, fmt::format("AS_PATH holds our AS {}", identity.asn));
  }
  if (attributes.originator_id == identity.router_id.to_ipv4()) {
    return unusable("ORIGINATOR_ID", looped, "ORIGINATOR_ID is our router ID");
  }
  if (std::ranges::count(attributes.cluster_list, identity.cluster_id) != 0) {
    return unusable("CLUSTER_LIST", looped, "CLUSTER_LIST holds our cluster ID");
  }
  return std::nullopt;
}

// RFC 9830 section 2.1.
std::optional<UpdateFault> find_defect(const policy::PolicyKey& key) {
  if (key.color == Color{0}) return unusable("NLRI", "bad-value", "a policy's color cannot be 0");
  if (!key.endpoint.is_multicast()) return std::nullopt;
  return unusable("NLRI", "bad-value", "a policy's endpoint cannot be a multicast address");
}

std::optional<UpdateFault> find_defect(const RouteBatch& batch, const WireRoute& route,
                                       const Attributes& attributes) {
  if (safi_of(batch.family) == Safi::sr_policy) return find_defect(route.nlri.policy_key());
  if (!has_prefixes(batch.family)) return std::nullopt;
  if (batch.next_hop.is_unspecified() || batch.next_hop.is_multicast()) {
    return unusable("next hop", "bad-value", fmt::format("{} is no next hop", batch.next_hop));
  }
  if (!route.inner_labels.empty()) {
    return unusable("NLRI", "several-labels",
                    fmt::format("the route has {} labels, and only one was agreed",
                                route.inner_labels.size() + 1));
  }
  if (attributes.service) {
    const auto defect = attributes.service->defect(has_label(batch.family));
    if (!defect) return std::nullopt;
    return unusable("SRv6 SID Structure", "bad-value",
                    fmt::format("service SID {} is invalid: {}", attributes.service->sid, *defect));
  }
  if (safi_of(batch.family) == Safi::vpn && route.label == implicit_null) {
    return unusable("NLRI", "no-service-sid", "a VPN route needs a label or an SRv6 service SID");
  }
  return std::nullopt;
}

// What is wrong only because of where the sender is.
std::optional<UpdateFault> find_misplacement(const RouteBatch& batch, const WireRoute& route,
                                             const Attributes& attributes, const Source& source,
                                             const plan::LocalNode& node) {
  if (source.is_outside()) {
    auto fault = edge_fault(batch.family, route.nlri, route.label, source.config.vrf, node);
    if (!fault) fault = edge_fault(batch.next_hop, node);
    if (fault) return fault;
  }
  const bool follows_next_hop = has_prefixes(batch.family) && !attributes.service;
  if (!follows_next_hop || !needs_a_link(batch.next_hop) || source.link()) return std::nullopt;
  return unusable("next hop", "bad-value",
                  fmt::format("{} is link-local, and the peer is on no port", batch.next_hop));
}

// RFC 2545 section 3: the link-local half says that the next hop is on our link. It is needed if
// the global half is in no subnet of ours. Some reflectors pass it on from another link.
bool needs_link_local_half(const RouteBatch& batch, const Attributes& attributes,
                           const Source& source, const plan::LocalNode& node) {
  const std::optional<PortId> link = source.link();
  if (!link || attributes.originator_id) return false;
  return std::ranges::none_of(
      node.ports.at(raw(*link)).addresses,
      [&](const InterfaceAddress& own) { return own.subnet().contains(unmapped(batch.next_hop)); });
}

void set_aside_unusable_routes(Update& update, const Source& source, const Identity& identity) {
  const std::optional<UpdateFault> loop = find_loop(update.attributes, identity);
  for (RouteBatch& batch : update.announced) {
    RouteBatch aside{batch.family};
    std::erase_if(batch.routes, [&](const WireRoute& route) {
      std::optional<UpdateFault> fault = loop ? loop : find_defect(batch, route, update.attributes);
      if (!fault) fault = find_misplacement(batch, route, update.attributes, source, identity.node);
      if (!fault) return false;
      fault->family = batch.family;
      fault->nlri = to_string(batch.family, route.nlri);
      update.verdict.add(std::move(*fault));
      aside.routes.push_back(route);
      return true;
    });
    if (!aside.routes.empty()) update.withdrawn.push_back(std::move(aside));
  }
}

// RFC 9552 section 8.2.2: what we cannot make sense of is still passed on.
void note_unusable_elements(Update& update) {
  for (const RouteBatch& batch : update.announced) {
    if (batch.family != AddressFamily::link_state) continue;
    for (const WireRoute& route : batch.routes) {
      try {
        decode_element(LsNlri::decode(*route.nlri.link_state), update.attributes);
      } catch (const Malformed& malformed) {
        UpdateFault fault = UpdateFault::of(ErrorAction::unusable, malformed);
        fault.family = batch.family;
        fault.nlri = to_string(batch.family, route.nlri);
        update.verdict.add(std::move(fault));
      }
    }
  }
}

bool names_a_router(const Attributes& attributes) {
  return std::ranges::any_of(attributes.extended_communities, [](ExtendedCommunity community) {
    return community.target_address().has_value();
  });
}

// RFC 9830 sections 4.2.1 and 4.2.2.
std::optional<UpdateFault> judge_policy(const Update& update, const Tunnel& tunnel,
                                        const Tolerance& tolerance, const Identity& identity) {
  const std::vector<ExtendedCommunity>& communities = update.attributes.extended_communities;
  if (!names_a_router(update.attributes) && !update.attributes.has(Community::no_advertise) &&
      !tolerance.accept_untargeted) {
    return UpdateFault{ErrorAction::treat_as_withdraw, "Route Target", "untargeted",
                       "the policy has neither a route target in IPv4 format nor NO_ADVERTISE"};
  }
  if (std::ranges::any_of(communities, &ExtendedCommunity::is_route_target) &&
      std::ranges::find(communities, identity.router_id, &ExtendedCommunity::target_address) ==
          communities.end()) {
    return unusable("Route Target", not_for_this_router,
                    fmt::format("no route target names our router ID {}", identity.router_id));
  }
  if (tunnel.unknown_sub_tlv && !tolerance.ignore_unknown_sub_tlvs) {
    return unusable("sub-TLV", "unknown-sub-tlv",
                    fmt::format("sub-TLV {} is unknown", *tunnel.unknown_sub_tlv));
  }
  return std::nullopt;
}

void read_zero_weights_as_one(policy::CandidatePath& path) {
  for (policy::SegmentList& list : path.segment_lists)
    list.weight = std::max(list.weight, Weight{1});
  for (policy::Constituent& part : path.constituents)
    part.weight = std::max(part.weight, Weight{1});
}

// RFC 9830 section 2.1.
policy::Originator originator_of(const Attributes& attributes, const Source& source) {
  const Asn asn = attributes.as_path.origin().value_or(source.config.asn);
  for (const ExtendedCommunity community : attributes.extended_communities) {
    if (const auto address = community.origin_address()) return {asn, *address};
  }
  return {asn, IpAddress::from_ipv4(attributes.originator_id.value_or(0))};
}

// The routes of one update that a limit kept out.
class Refused {
 public:
  void note(AddressFamily family, const WireRoute& route, std::optional<std::string> why) {
    if (!why || ++count_ > 1) return;
    first_ = unusable("NLRI", over_limit, std::move(*why));
    first_->family = family;
    first_->nlri = to_string(family, route.nlri);
  }

  std::optional<UpdateFault> fault() && {
    if (count_ > 1) first_->nlri += fmt::format(" and {} more", count_ - 1);
    return std::move(first_);
  }

 private:
  std::optional<UpdateFault> first_;
  size_t count_ = 0;
};

void store_policies(Update& update, const RouteBatch& batch, const SharedAttributes& attributes,
                    const std::shared_ptr<Source>& source, BgpRib& rib, Refused& refused) {
  // Section 4.2.3. One that is only tolerated here would be malformed to the next speaker.
  const bool travels = source->has_policy_audience &&
                       !attributes.get().has(Community::no_advertise) &&
                       names_a_router(attributes.get());
  for (const WireRoute& route : batch.routes) {
    auto content = std::make_unique<PolicyContent>();
    if (travels) content->tunnel.assign(update.raw_tunnel.begin(), update.raw_tunnel.end());
    if (update.tunnel) {
      auto path = &route == &batch.routes.back()
                      ? std::make_shared<policy::CandidatePath>(std::move(update.tunnel->path))
                      : std::make_shared<policy::CandidatePath>(update.tunnel->path);
      path->id = {policy::Origin::bgp, originator_of(attributes.get(), *source),
                  route.nlri.distinguisher()};
      path->long_lived_stale = attributes.get().has(Community::llgr_stale);
      content->path = std::move(path);
    }
    refused.note(batch.family, route,
                 rib.announce(source, batch.family, route, attributes, std::move(content)));
  }
}

}  // namespace

void screen(Update& update, const Source& source, const Identity& identity) {
  if (update.verdict.at_least(ErrorAction::treat_as_withdraw)) return;
  if (source.is_outside()) filter_from_outside(update);
  set_aside_unusable_routes(update, source, identity);
  for (RouteBatch& batch : update.announced) {
    if (batch.link_local && !needs_link_local_half(batch, update.attributes, source, identity.node))
      batch.link_local.reset();
  }
  if (!update.verdict.fault()) note_unusable_elements(update);
  if (!update.tunnel) return;
  const Tolerance& tolerance = source.config.tolerance;
  if (tolerance.zero_weight_as_one) read_zero_weights_as_one(update.tunnel->path);
  if (auto fault = judge_policy(update, *update.tunnel, tolerance, identity)) {
    update.verdict.add(std::move(*fault));
    update.tunnel.reset();
  }
}

std::optional<UpdateFault> store(Update update, const std::shared_ptr<Source>& source,
                                 const IpAddress& peer_id, BgpRib& rib) {
  for (const RouteBatch& batch : update.announced) {
    for (const WireRoute& route : batch.routes) rib.prefetch(*source, batch.family, route.nlri);
  }
  const auto withdraw = [&](const std::vector<RouteBatch>& batches) {
    for (const RouteBatch& batch : batches) {
      for (const WireRoute& route : batch.routes) rib.withdraw(*source, batch.family, route);
    }
  };
  withdraw(update.withdrawn);
  if (update.verdict.at_least(ErrorAction::treat_as_withdraw)) {
    withdraw(update.announced);
    return std::nullopt;
  }

  // A stale path must keep the router ID that it came with, whatever the next session says.
  if (!update.attributes.originator_id) update.attributes.originator_id = peer_id.to_ipv4();
  Refused refused;
  for (const RouteBatch& batch : update.announced) {
    update.attributes.next_hop = batch.next_hop;
    update.attributes.link_local = batch.link_local;
    const SharedAttributes attributes = &batch == &update.announced.back()
                                            ? SharedAttributes(std::move(update.attributes))
                                            : SharedAttributes(update.attributes);
    if (safi_of(batch.family) == Safi::sr_policy) {
      store_policies(update, batch, attributes, source, rib, refused);
    } else {
      for (const WireRoute& route : batch.routes)
        refused.note(batch.family, route, rib.announce(source, batch.family, route, attributes));
    }
  }
  return std::move(refused).fault();
}

}  // namespace srhead::bgp

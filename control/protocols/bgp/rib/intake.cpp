#include "control/protocols/bgp/rib/intake.hpp"

#include <algorithm>

#include "control/base/text.hpp"
#include "control/protocols/bgp/families/rules.hpp"
#include "control/protocols/bgp/rib/domain_edge.hpp"
#include "control/protocols/bgp/rib/next_hop.hpp"

namespace srhead::bgp {
namespace {

// RFC 4271 section 9.1.2 and RFC 4456 section 8.
std::optional<UpdateFault> find_loop(const Attributes& attributes, const Identity& identity) {
  if (attributes.as_path.contains(identity.asn)) {
    return UpdateFault::unusable("AS_PATH", looped,
                                 fmt::format("AS_PATH holds our AS {}", identity.asn));
  }
  if (attributes.originator_id == identity.router_id.to_ipv4()) {
    return UpdateFault::unusable("ORIGINATOR_ID", looped, "ORIGINATOR_ID is our router ID");
  }
  if (std::ranges::count(attributes.cluster_list, identity.cluster_id) != 0) {
    return UpdateFault::unusable("CLUSTER_LIST", looped, "CLUSTER_LIST holds our cluster ID");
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
  return UpdateFault::unusable(
      "next hop", "bad-value",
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
    const FamilyRules& rules = rules_of(batch.family);
    RouteBatch aside{batch.family};
    std::erase_if(batch.routes, [&](const WireRoute& route) {
      std::optional<UpdateFault> fault =
          loop ? loop : rules.find_defect(batch, route, update.attributes);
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

// The routes of one update that a limit kept out.
class Refused {
 public:
  void note(AddressFamily family, const WireRoute& route, std::optional<std::string> why) {
    if (!why || ++count_ > 1) return;
    first_ = UpdateFault::unusable("NLRI", over_limit, std::move(*why));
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

}  // namespace

void screen(Update& update, const Source& source, const Identity& identity) {
  if (update.verdict.at_least(ErrorAction::treat_as_withdraw)) return;
  if (source.is_outside()) filter_from_outside(update);
  set_aside_unusable_routes(update, source, identity);
  for (RouteBatch& batch : update.announced) {
    if (batch.link_local && !needs_link_local_half(batch, update.attributes, source, identity.node))
      batch.link_local.reset();
  }
  for (const RouteBatch& batch : update.announced)
    rules_of(batch.family).screen_batch(batch, update, source, identity);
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
    const FamilyRules& rules = rules_of(batch.family);
    for (const WireRoute& route : batch.routes) {
      auto content = rules.content_of(route, &route == &batch.routes.back(), update,
                                      attributes.get(), *source);
      refused.note(batch.family, route,
                   rib.announce(source, batch.family, route, attributes, std::move(content)));
    }
  }
  return std::move(refused).fault();
}

}  // namespace srhead::bgp

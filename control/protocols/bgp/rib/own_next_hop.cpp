#include "control/protocols/bgp/rib/own_next_hop.hpp"

#include "control/protocols/bgp/rib/next_hop.hpp"

namespace srhead::bgp {
namespace {

enum class AddressScope : uint8_t { global, link };

std::optional<IpAddress> address_on(const plan::Port& port, Family family, AddressScope scope) {
  for (const InterfaceAddress& own : port.addresses) {
    if (own.address.family() == family &&
        needs_a_link(own.address) == (scope == AddressScope::link))
      return own.address;
  }
  return std::nullopt;
}

const plan::Port* link_port(const Source& peer, const plan::LocalNode& node) {
  const std::optional<PortId> link = peer.link();
  return link ? &node.ports.at(raw(*link)) : nullptr;
}

// RFC 4271 section 5.1.3: ours on the peer's link. A customer further away reaches any of its VRF.
std::optional<IpAddress> address_near(const Source& peer, Family family,
                                      const plan::LocalNode& node) {
  if (const plan::Port* port = link_port(peer, node)) {
    const auto global = address_on(*port, family, AddressScope::global);
    return global ? global : address_on(*port, family, AddressScope::link);
  }
  if (peer.config.vrf == global_vrf) return std::nullopt;
  for (const plan::Port& port : node.ports) {
    if (port.vrf != peer.config.vrf) continue;
    if (const auto own = address_on(port, family, AddressScope::global)) return own;
  }
  return std::nullopt;
}

// A labelled or VPN route leads to the end of a tunnel, in either family (RFC 4659 section 3.2.1).
// An unlabelled IPv6 route needs an IPv6 next hop (RFC 2545 section 4).
std::optional<IpAddress> own_address(const UpdateReceiver& receiver, AddressFamily family,
                                     const Identity& identity) {
  const Source& peer = *receiver.peer;
  const IpAddress given = peer.config.next_hop.value_or(receiver.local_address);
  const bool carried = can_carry(receiver, family, given);
  const bool forwards = traits_of(family).forwards;
  const bool needs_ipv6 = forwards && ip_family(family) == Family::ipv6;
  if (carried && (!needs_ipv6 || given.is_ipv6())) return given;

  // Inside the AS, the router ID or the configured address may be the endpoint of a policy.
  const bool is_border = peer.external || peer.is_outside();
  if (forwards && (is_border || (carried && !peer.config.next_hop))) {
    if (const auto own = address_near(peer, ip_family(family), identity.node)) return own;
  }
  if (peer.config.vrf != global_vrf) return std::nullopt;
  return carried ? given : identity.router_id;
}

// RFC 2545 section 3: a peer on our link gets both addresses, where we have both.
void add_other_half(Attributes& attributes, const Source& peer, const plan::LocalNode& node) {
  const plan::Port* port = link_port(peer, node);
  if (port == nullptr) return;
  const auto global = address_on(*port, Family::ipv6, AddressScope::global);
  if (global && needs_a_link(attributes.next_hop)) {
    attributes.link_local = std::exchange(attributes.next_hop, *global);
  } else if (global == attributes.next_hop && peer.placement.link) {
    attributes.link_local = address_on(*port, Family::ipv6, AddressScope::link);
  }
}

}  // namespace

bool can_carry(const UpdateReceiver& receiver, AddressFamily family, const IpAddress& next_hop) {
  return next_hop.is_ipv4() || ip_family(family) == Family::ipv6 || !has_prefixes(family) ||
         receiver.open.ipv6_next_hops.contains(family);
}

bool set_own_next_hop(Attributes& attributes, const UpdateReceiver& receiver, AddressFamily family,
                      const Identity& identity) {
  const std::optional<IpAddress> own = own_address(receiver, family, identity);
  if (!own) return false;
  attributes.next_hop = *own;
  if (has_prefixes(family)) add_other_half(attributes, *receiver.peer, identity.node);
  return true;
}

}  // namespace srhead::bgp

#include "fastpath/punt/host_class.hpp"

#include <net/ethernet.h>
#include <netinet/icmp6.h>
#include <netinet/in.h>
#include <netinet/ip.h>

#include <algorithm>
#include <array>

#include "fastpath/pipeline/headers.hpp"
#include "fastpath/punt/host_rules.hpp"

namespace srhead::fastpath {
namespace {

constexpr uint8_t protocol_ospf = 89;
constexpr uint8_t protocol_vrrp = 112;
constexpr uint8_t osi_sap = 0xFE;  // the LLC address of IS-IS
constexpr uint16_t jumbo_llc = 0x8870;
constexpr uint16_t multicast_mpls = 0x8848;
constexpr uint16_t service_vlan = 0x88A8;
constexpr uint8_t mld2_report = 143;
constexpr std::array<uint16_t, 2> routing_tcp{179, 646};  // BGP, LDP
// RIP, RIPng, LDP, BFD, BFD echo, multihop BFD, Babel, S-BFD
constexpr std::array<uint16_t, 8> routing_udp{520, 521, 646, 3784, 3785, 4784, 6696, 7784};

// A frame that ends early reads as zeros, which match nothing here.
uint8_t byte_at(ByteSpan bytes, size_t at) { return at < bytes.size() ? bytes[at] : 0; }

uint16_t word_at(ByteSpan bytes, size_t at) {
  return static_cast<uint16_t>(byte_at(bytes, at) << 8 | byte_at(bytes, at + 1));
}

// Unlike the pipeline, this looks into a first fragment, since the kernel will reassemble it.
struct Transport {
  uint16_t source_port() const { return word_at(bytes, 0); }
  uint16_t destination_port() const { return word_at(bytes, 2); }

  uint8_t protocol = 0;
  ByteSpan bytes;  // empty in a later fragment
  bool is_source_routed = false;
  bool is_hidden = false;  // its start is left to a later fragment (RFC 1858, RFC 7112)
};

Transport starting_at(Transport transport, ByteSpan packet, size_t at) {
  constexpr size_t both_ports = 4;
  transport.bytes = packet.subspan(std::min(at, packet.size()));
  transport.is_hidden = at + (transport.protocol == IPPROTO_TCP ? both_ports : 0) > packet.size();
  return transport;
}

Transport ipv4_transport(ByteSpan packet) {
  namespace ipv4 = ipv4;
  Transport transport{.protocol = packet[ipv4::protocol]};
  const size_t end = ipv4_header_size(packet.data());
  for (size_t at = ipv4::size; at < end && byte_at(packet, at) != IPOPT_END;) {
    transport.is_source_routed |= packet[at] == IPOPT_LSRR || packet[at] == IPOPT_SSRR;
    at += packet[at] == IPOPT_NOP ? 1 : std::max<size_t>(byte_at(packet, at + 1), 1);
  }
  const bool is_later = (word_at(packet, ipv4::fragment) & ipv4::offset_mask) != 0;
  return is_later ? transport : starting_at(transport, packet, end);
}

Transport ipv6_transport(ByteSpan packet) {
  Transport transport{.protocol = packet[ipv6::next_header]};
  size_t at = ipv6::size;
  while (at <= packet.size()) {
    const uint8_t header = transport.protocol;
    if (header != IPPROTO_HOPOPTS && header != IPPROTO_ROUTING && header != IPPROTO_DSTOPTS &&
        header != IPPROTO_FRAGMENT) {
      break;
    }
    transport.is_source_routed |= header == IPPROTO_ROUTING;
    transport.protocol = byte_at(packet, at);
    if (header == IPPROTO_FRAGMENT && word_at(packet, at + 2) >> 3 != 0) return transport;
    at += header == IPPROTO_FRAGMENT ? 8 : (byte_at(packet, at + 1) + 1U) * 8;
  }
  return starting_at(transport, packet, at);
}

HostClass class_of(const Transport& transport) {
  const auto uses = [&](std::span<const uint16_t> ports) {
    return std::ranges::count(ports, transport.source_port()) > 0 ||
           std::ranges::count(ports, transport.destination_port()) > 0;
  };
  switch (transport.protocol) {
    case protocol_ospf:
    case protocol_vrrp:
    case IPPROTO_PIM:
    case IPPROTO_RSVP: return HostClass::routing;
    case IPPROTO_TCP: return uses(routing_tcp) ? HostClass::routing : HostClass::other;
    case IPPROTO_UDP: return uses(routing_udp) ? HostClass::routing : HostClass::other;
    case IPPROTO_IGMP: return HostClass::neighbor;
    case IPPROTO_ICMPV6: {
      const uint8_t type = byte_at(transport.bytes, 0);
      const bool on_link =
          (type >= MLD_LISTENER_QUERY && type <= ND_REDIRECT) || type == mld2_report;
      return on_link ? HostClass::neighbor : HostClass::other;
    }
    default: return HostClass::other;
  }
}

class Screen {
 public:
  Screen(const HostRules& rules, uint16_t port, ByteSpan frame)
      : rules_(rules),
        port_(rules.ports[port]),
        frame_(frame),
        sender_(load<Mac>(&frame[ethernet::source])) {}

  Screening judge() const {
    const uint16_t type = word_at(frame_, ethernet::type);
    switch (type) {
      case ETHERTYPE_ARP: return discovery();
      case ETHERTYPE_IP: return judge_ip(Protocol::ipv4);
      case ETHERTYPE_IPV6: return judge_ip(Protocol::ipv6);
      // These come this far only with a group address, which the pipeline does not look behind.
      case ethernet::mpls:
      case multicast_mpls: return if_trusted(HostClass::other, DropReason::untrusted_label);
      case ETHERTYPE_VLAN:
      case service_vlan: return if_trusted(HostClass::other, DropReason::untrusted_transit);
      default: break;
    }
    const bool is_llc = type <= ETHERMTU || type == jumbo_llc;
    return {is_llc && byte_at(frame_, ETHER_HDR_LEN) == osi_sap ? HostClass::routing
                                                                : HostClass::other};
  }

 private:
  using Ip = HostRules::Ip;

  Screening if_trusted(HostClass kind, DropReason otherwise) const {
    return port_.trusted ? Screening{kind} : Screening{.refusal = otherwise};
  }

  Screening discovery() const {
    const auto router = port_.routers.find(sender_);
    if (router == port_.routers.end()) return {HostClass::neighbor};
    return {HostClass::neighbor, router->second};
  }

  Screening judge_ip(Protocol family) const {
    using namespace fastpath;
    ByteSpan packet = frame_.subspan(ETHER_HDR_LEN);
    if (const auto fault = check_ip(family, packet, packet.size())) return {.refusal = fault};
    packet = packet.first(ip_length(family, packet.data()));
    const Transport transport =
        family == Protocol::ipv4 ? ipv4_transport(packet) : ipv6_transport(packet);
    const Ip source{family, read_address(family, source_of(family, packet.data()))};
    const Ip destination{family, read_address(family, destination_of(family, packet.data()))};
    const uint8_t ttl = ttl_of(family, packet.data());
    const HostClass kind = class_of(transport);

    if (transport.is_source_routed || transport.is_hidden || is_foreign(destination)) {
      return if_trusted(kind, DropReason::untrusted_transit);
    }
    if (is_our_bgp(transport, source, destination)) {
      const auto peer = port_.bgp.find(source);
      if (peer == port_.bgp.end()) return if_trusted(HostClass::routing, DropReason::untrusted_bgp);
      if (!peer->second.could_send(sender_, ttl)) return {HostClass::routing};
      return {HostClass::routing, peer->second.allowance};
    }
    if (would_answer_a_sid(transport, source)) return if_trusted(kind, DropReason::untrusted_sid);
    // A lower hop limit shows that a router has only passed it on (RFC 4861 section 7.1).
    return kind == HostClass::neighbor && ttl == MAXTTL ? discovery() : Screening{kind};
  }

  // The pipeline looks up no route for these. The kernel would take one for any of the machine's
  // addresses, or forward it.
  bool is_foreign(const Ip& destination) const {
    const Scope scope = scope_of(destination.family, destination.address.data());
    if (scope == Scope::multicast) return false;
    const bool is_unrouted =
        (frame_[0] & 1) != 0 || (scope == Scope::link && destination.family == Protocol::ipv4);
    return is_unrouted && !port_.addresses.contains(destination);
  }

  // Other daemons on the host interfaces may speak BGP too.
  bool is_our_bgp(const Transport& transport, const Ip& source, const Ip& destination) const {
    if (transport.protocol != IPPROTO_TCP) return false;
    const HostRules::Vrf& vrf = rules_.vrfs[port_.vrf];
    // The same link-local address on another port belongs to another neighbour.
    const bool is_namesake = scope_of(source.family, source.address.data()) == Scope::link &&
                             !port_.bgp.contains(source);
    return vrf.listeners.contains({destination, transport.destination_port()}) ||
           vrf.listeners.contains({Ip{destination.family}, transport.destination_port()}) ||
           (!is_namesake && vrf.peers.contains({source, transport.source_port()}));
  }

  // Our own ICMP errors to the host may come from the SRv6 source, which is no SID.
  bool would_answer_a_sid(const Transport& transport, const Ip& source) const {
    const bool is_error = transport.protocol == IPPROTO_ICMPV6 && !transport.bytes.empty() &&
                          (transport.bytes[0] & ICMP6_INFOMSG_MASK) == 0;
    if (is_error && source == rules_.srv6_source) return false;
    const auto covers = [&](const auto& space) { return space.matches(source.address.data()); };
    return source.family == Protocol::ipv6 && port_.vrf == 0 &&
           std::ranges::any_of(rules_.sid_space, covers);
  }

  const HostRules& rules_;
  const HostRules::Port& port_;
  ByteSpan frame_;
  Mac sender_;
};

}  // namespace

Screening screen(const HostRules& rules, uint16_t port, std::span<const uint8_t> frame) {
  if (frame.size() < ETHER_HDR_LEN) return {.refusal = DropReason::truncated};
  return Screen(rules, port, frame).judge();
}

}  // namespace srhead::fastpath

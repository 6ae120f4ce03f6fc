#include "fastpath/io/host_class.hpp"

#include <net/ethernet.h>
#include <netinet/icmp6.h>
#include <netinet/in.h>

#include <algorithm>
#include <array>

namespace srhead::io {
namespace {

using Bytes = std::span<const uint8_t>;

constexpr uint8_t protocol_ospf = 89;
constexpr uint8_t protocol_vrrp = 112;
constexpr uint8_t osi_sap = 0xFE;  // the LLC address of IS-IS
constexpr uint16_t jumbo_llc = 0x8870;
constexpr uint8_t mld2_report = 143;
constexpr std::array<uint16_t, 2> routing_tcp{179, 646};  // BGP, LDP
// RIP, RIPng, LDP, BFD, BFD echo, multihop BFD, Babel, S-BFD
constexpr std::array<uint16_t, 8> routing_udp{520, 521, 646, 3784, 3785, 4784, 6696, 7784};

// A frame that ends early reads as zeros, which match nothing here.
uint8_t byte_at(Bytes bytes, size_t at) { return at < bytes.size() ? bytes[at] : 0; }

uint16_t word_at(Bytes bytes, size_t at) {
  return static_cast<uint16_t>(byte_at(bytes, at) << 8 | byte_at(bytes, at + 1));
}

HostClass classify_transport(uint8_t protocol, Bytes packet, size_t at,
                             std::span<const uint16_t> bgp_ports) {
  const auto uses = [&](std::span<const uint16_t> ports) {
    return std::ranges::count(ports, word_at(packet, at)) > 0 ||
           std::ranges::count(ports, word_at(packet, at + 2)) > 0;
  };
  switch (protocol) {
    case protocol_ospf:
    case protocol_vrrp:
    case IPPROTO_PIM:
    case IPPROTO_RSVP: return HostClass::routing;
    case IPPROTO_TCP:
      return uses(routing_tcp) || uses(bgp_ports) ? HostClass::routing : HostClass::other;
    case IPPROTO_UDP: return uses(routing_udp) ? HostClass::routing : HostClass::other;
    case IPPROTO_IGMP: return HostClass::neighbor;
    case IPPROTO_ICMPV6: {
      const uint8_t type = byte_at(packet, at);
      const bool on_link =
          (type >= MLD_LISTENER_QUERY && type <= ND_REDIRECT) || type == mld2_report;
      return on_link ? HostClass::neighbor : HostClass::other;
    }
    default: return HostClass::other;
  }
}

HostClass classify_ipv4(Bytes packet, std::span<const uint16_t> bgp_ports) {
  const bool later_fragment = (word_at(packet, 6) & 0x1FFF) != 0;
  const size_t transport = later_fragment ? packet.size() : (byte_at(packet, 0) & 0x0FU) * 4;
  return classify_transport(byte_at(packet, 9), packet, transport, bgp_ports);
}

HostClass classify_ipv6(Bytes packet, std::span<const uint16_t> bgp_ports) {
  uint8_t next = byte_at(packet, 6);
  size_t at = 40;
  while (at < packet.size() &&
         (next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING || next == IPPROTO_DSTOPTS)) {
    next = packet[at];
    at += (byte_at(packet, at + 1) + 1U) * 8;
  }
  if (next == IPPROTO_FRAGMENT) {
    next = byte_at(packet, at);
    at = word_at(packet, at + 2) >> 3 == 0 ? at + 8 : packet.size();
  }
  return classify_transport(next, packet, at, bgp_ports);
}

}  // namespace

HostClass classify_for_host(std::span<const uint8_t> frame, std::span<const uint16_t> bgp_ports) {
  if (frame.size() < ETHER_HDR_LEN) return HostClass::other;
  const uint16_t type = word_at(frame, 12);
  const Bytes payload = frame.subspan(ETHER_HDR_LEN);
  if (type == ETHERTYPE_ARP) return HostClass::neighbor;
  if (type == ETHERTYPE_IP) return classify_ipv4(payload, bgp_ports);
  if (type == ETHERTYPE_IPV6) return classify_ipv6(payload, bgp_ports);
  const bool llc = type <= ETHERMTU || type == jumbo_llc;
  return llc && byte_at(payload, 0) == osi_sap ? HostClass::routing : HostClass::other;
}

}  // namespace srhead::io

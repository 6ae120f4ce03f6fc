#pragma once

#include <array>
#include <cstdint>

// The sizes of headers, and the offsets of their fields.
namespace srhead::fastpath {

namespace ethernet {
inline constexpr unsigned source = 6, type = 12, size = 14, mac_size = 6, tag_size = 4;
inline constexpr uint16_t ipv4 = 0x0800, arp = 0x0806, vlan = 0x8100, ipv6 = 0x86DD, mpls = 0x8847;
}  // namespace ethernet

using Mac = std::array<uint8_t, ethernet::mac_size>;

inline constexpr uint16_t largest_mtu = 9216;

namespace ipv4 {
inline constexpr unsigned tos = 1, length = 2, id = 4, fragment = 6, ttl = 8, protocol = 9,
                          checksum = 10, source = 12, destination = 16, size = 20;
inline constexpr uint16_t dont_fragment = 0x4000, more_fragments = 0x2000, offset_mask = 0x1FFF;
}  // namespace ipv4

namespace ipv6 {
inline constexpr unsigned length = 4, next_header = 6, hop_limit = 7, source = 8, destination = 24,
                          size = 40;
inline constexpr uint32_t flow_label_mask = 0xFFFFF;
}  // namespace ipv6

// RFC 8754 section 2.
namespace srh {
inline constexpr unsigned next_header = 0, length = 1, type = 2, segments_left = 3, last_entry = 4,
                          size = 8, sid_size = 16;
inline constexpr uint8_t routing_type = 4;
}  // namespace srh

// RFC 3032 section 2.1. The masks apply to an entry in host order.
namespace mpls {
inline constexpr unsigned size = 4, label_shift = 12, tc_shift = 9;
inline constexpr uint32_t tc_mask = 0xE00, bottom = 0x100, ttl_mask = 0xFF;
inline constexpr uint32_t ipv4_null = 0, ipv6_null = 2, labels = 1U << 20;
}  // namespace mpls

namespace ip_protocol {
inline constexpr uint8_t hop_by_hop = 0, icmp = 1, ipv4 = 4, tcp = 6, udp = 17, ipv6 = 41,
                         routing = 43, fragment = 44, icmpv6 = 58, options = 60, sctp = 132,
                         mpls = 137;
}  // namespace ip_protocol

}  // namespace srhead::fastpath

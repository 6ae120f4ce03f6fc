#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "fastpath/tables/bytes.hpp"
#include "fastpath/tables/cell.hpp"
#include "fastpath/tables/drops.hpp"
#include "fastpath/tables/wire.hpp"

// Reads and edits the headers of IP and MPLS.
namespace srhead::fastpath {

using ByteSpan = std::span<const uint8_t>;

inline size_t ipv4_header_size(const uint8_t* header) { return (header[0] & 15U) * size_t{4}; }

inline size_t extension_size(const uint8_t* header) { return (header[1] + size_t{1}) * 8; }

inline size_t ip_length(Protocol family, const uint8_t* header) {
  return family == Protocol::ipv4 ? get16(header + ipv4::length)
                                  : get16(header + ipv6::length) + ipv6::size;
}

inline const uint8_t* source_of(Protocol family, const uint8_t* header) {
  return header + (family == Protocol::ipv4 ? ipv4::source : ipv6::source);
}

inline const uint8_t* destination_of(Protocol family, const uint8_t* header) {
  return header + (family == Protocol::ipv4 ? ipv4::destination : ipv6::destination);
}

inline Address read_address(Protocol family, const uint8_t* from) {
  Address address{};
  std::memcpy(address.data(), from, family == Protocol::ipv4 ? 4 : 16);
  return address;
}

inline uint16_t ethertype_of(Protocol protocol) {
  if (protocol == Protocol::mpls) return ethernet::mpls;
  return protocol == Protocol::ipv4 ? ethernet::ipv4 : ethernet::ipv6;
}

inline uint8_t next_header_for(Protocol payload) {
  if (payload == Protocol::mpls) return ip_protocol::mpls;
  return payload == Protocol::ipv4 ? ip_protocol::ipv4 : ip_protocol::ipv6;
}

// The family by the version field. It is `other` unless the fixed part of an IP header is there.
inline Protocol ip_version(ByteSpan packet) {
  if (packet.size() >= ipv4::size && packet[0] >> 4 == 4) return Protocol::ipv4;
  if (packet.size() >= ipv6::size && packet[0] >> 4 == 6) return Protocol::ipv6;
  return Protocol::other;
}

inline uint8_t ttl_of(Protocol protocol, const uint8_t* header) {
  if (protocol == Protocol::mpls) return header[mpls::size - 1];
  return header[protocol == Protocol::ipv4 ? ipv4::ttl : ipv6::hop_limit];
}

// DSCP and ECN. A label's TC stands for the top three bits.
inline uint8_t traffic_class_of(Protocol protocol, const uint8_t* header) {
  if (protocol == Protocol::mpls) return static_cast<uint8_t>((header[2] & 0x0E) << 4);
  return protocol == Protocol::ipv4 ? header[ipv4::tos] : static_cast<uint8_t>(get16(header) >> 4);
}

inline constexpr uint8_t tc_bits = 0xE0, dscp_bits = 0xFC, ecn_bits = 0x03;

// Both keep an IPv4 checksum right.
void set_ttl(Protocol protocol, uint8_t* header, uint8_t ttl);
void set_traffic_class(Protocol protocol, uint8_t* header, uint8_t traffic_class);

// RFC 1071, with `sum` from any pseudo-header.
uint16_t checksum(ByteSpan bytes, uint32_t sum = 0);
void set_ipv4_checksum(uint8_t* header);

// RFC 1812 section 5.2.2. `length` is that of the whole chain.
std::optional<DropReason> check_ip(Protocol family, ByteSpan head, size_t length);

enum class Scope : uint8_t { routable, link, multicast, invalid };

// RFC 1812 section 5.3.7, RFC 3927 section 7 and RFC 4291 section 2.5.
Scope scope_of(Protocol family, const uint8_t* address);

// Zero if the stack has no bottom.
size_t label_stack_size(ByteSpan packet);

// What an IP packet carries, after any options and extension headers.
struct Upper {
  uint8_t protocol = 0;
  bool is_fragment = false;
  bool is_truncated = false;
  size_t offset = 0;
  size_t routing = 0;         // where the routing header is, if there is one
  size_t before_routing = 0;  // the Next Header field that names it
};

inline Upper find_ipv6_upper(ByteSpan packet) {
  Upper upper{.protocol = packet[ipv6::next_header], .offset = ipv6::size};
  size_t naming_field = ipv6::next_header;
  while (!upper.is_fragment &&
         (upper.protocol == ip_protocol::hop_by_hop || upper.protocol == ip_protocol::routing ||
          upper.protocol == ip_protocol::options || upper.protocol == ip_protocol::fragment)) {
    const uint8_t* header = packet.data() + upper.offset;
    const size_t left = packet.size() - upper.offset;
    upper.is_fragment = upper.protocol == ip_protocol::fragment;
    const size_t size = upper.is_fragment || left < 8 ? 8 : extension_size(header);
    upper.is_truncated = size > left;
    if (upper.is_truncated) break;
    if (upper.protocol == ip_protocol::routing && upper.routing == 0) {
      upper.routing = upper.offset;
      upper.before_routing = naming_field;
    }
    naming_field = upper.offset;
    upper.protocol = header[0];
    upper.offset += size;
  }
  return upper;
}

inline Upper find_upper(Protocol family, ByteSpan packet) {
  if (family == Protocol::ipv6) return find_ipv6_upper(packet);
  const size_t size = ipv4_header_size(packet.data());
  return {.protocol = packet[ipv4::protocol],
          .is_fragment =
              (get16(&packet[ipv4::fragment]) & (ipv4::more_fragments | ipv4::offset_mask)) != 0,
          .is_truncated = size < ipv4::size || size > packet.size(),
          .offset = std::min(size, packet.size())};
}

// Both ports as they lie in memory. No fragment has any, so that all of them go the same way.
inline std::optional<uint32_t> ports_of(const Upper& upper, ByteSpan packet) {
  const bool has_ports = upper.protocol == ip_protocol::tcp || upper.protocol == ip_protocol::udp ||
                         upper.protocol == ip_protocol::sctp;
  if (!has_ports || upper.is_fragment || upper.is_truncated || upper.offset + 4 > packet.size()) {
    return std::nullopt;
  }
  return load<uint32_t>(&packet[upper.offset]);
}

}  // namespace srhead::fastpath

#pragma once

#include "fastpath/pipeline/flow.hpp"
#include "fastpath/pipeline/vector/simd.hpp"

// flow_hash() for many packets, where the innermost header is a simple one.
namespace srhead::fastpath::SRHEAD_VARIANT {

struct Flows {
  Words hash;
  Mask is_simple;  // no options, extension headers or further tunnel, and room for ports
};

inline Mask is_tunnel(Words protocol) {
  return (protocol == ip_protocol::ipv4) | (protocol == ip_protocol::ipv6);
}

inline Mask has_ports(Words protocol) {
  return (protocol == ip_protocol::tcp) | (protocol == ip_protocol::udp) |
         (protocol == ip_protocol::sctp);
}

inline Mask is_ipv6(Words first_word) { return (first_word & 0xF0) == 0x60; }

// `length` is how much of the packet is there.
inline Flows ipv4_flows(const Quad& front, const Quad& back, Words length, uint32_t seed) {
  constexpr uint32_t fragment_bits = 0xFF3F0000;
  const Words protocol = byte_of(front.c, 1);
  const Words ports = has_ports(protocol) & ((front.b & fragment_bits) == 0) ? back.b : Words{};
  const Words addresses = hash_term(front.d, 0) + hash_term(back.a, 1);
  return {finish_hash(addresses, protocol, Words{}, ports, seed),
          (byte_of(front.a, 0) == 0x45) & (length >= ipv4::size + 4) & ~is_tunnel(protocol)};
}

inline Flows ipv6_flows(const Quad& front, const Quad& middle, const Quad& back, Words length,
                        uint32_t seed) {
  const Words protocol = byte_of(front.b, 2);
  const Mask has_extension =
      (protocol == ip_protocol::hop_by_hop) | (protocol == ip_protocol::routing) |
      (protocol == ip_protocol::fragment) | (protocol == ip_protocol::options);
  const Words source = (hash_term(front.c, 0) + hash_term(front.d, 1)) +
                       (hash_term(middle.a, 2) + hash_term(middle.b, 3));
  const Words destination = (hash_term(middle.c, 4) + hash_term(middle.d, 5)) +
                            (hash_term(back.a, 6) + hash_term(back.b, 7));
  return {finish_hash(source + destination, protocol, swap_bytes(front.a) & ipv6::flow_label_mask,
                      has_ports(protocol) ? back.c : Words{}, seed),
          is_ipv6(front.a) & (length >= ipv6::size + 4) & ~has_extension & ~is_tunnel(protocol)};
}

struct InnerFlows : Flows {
  Mask is_ipv6;
};

// Of the IP packets that lie `depth` bytes behind the headers, for those that are `wanted`.
inline InnerFlows inner_flows(uint8_t* const* headers, Words depth, Words length, Mask wanted,
                              uint32_t seed) {
  wanted &= depth < length;
  depth = wanted ? depth : Words{};
  ptrdiff_t offset = depth[0];
  std::array<uint8_t*, width> inner;
  if (any(depth != depth[0])) {
    for (size_t i = 0; i < width; ++i) inner[i] = headers[i] + depth[i];
    headers = inner.data();
    offset = 0;
  }
  const Quad front = load_quad(headers, offset), middle = load_quad(headers, offset + 16);
  Flows flows = ipv4_flows(front, middle, length - depth, seed);
  const Mask six = wanted & is_ipv6(front.a);
  if (any(six)) {
    const Flows other =
        ipv6_flows(front, middle, load_quad(headers, offset + 32), length - depth, seed);
    flows = {six ? other.hash : flows.hash, six ? other.is_simple : flows.is_simple};
  }
  return {{flows.hash, flows.is_simple & wanted}, six};
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT

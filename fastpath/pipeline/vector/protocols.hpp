#pragma once

#include "fastpath/pipeline/vector/flows.hpp"
#include "fastpath/tables/setup.hpp"
#include "fastpath/tables/trie.hpp"

// The checks of each protocol, for many packets at a time. They may call a packet ineligible that
// the scalar path would send, and never the reverse.
namespace srhead::fastpath::SRHEAD_VARIANT {

// `width` packets after their Ethernet headers.
struct Arrivals {
  uint8_t* const* headers;
  Words length;  // with any padding
  Words vrf;
  Mask is_trusted;
};

struct ParsedHeaders {
  Mask is_eligible;
  Words length;
  Words key;
  Words hash;
  Words aged;
  Words ttl;  // after the decrement
  Words traffic_class;

  void take(Mask mask, const ParsedHeaders& other) {
    is_eligible = mask ? other.is_eligible : is_eligible;
    length = mask ? other.length : length;
    key = mask ? other.key : key;
    hash = mask ? other.hash : hash;
    aged = mask ? other.aged : aged;
    ttl = mask ? other.ttl : ttl;
    traffic_class = mask ? other.traffic_class : traffic_class;
  }

  // For labels that are pushed. `bottom` is the S bit in network order.
  Words label_fields(Words pushed_ttl, Words bottom) const {
    return pushed_ttl << 24 | traffic_class >> 5 << 17 | bottom;
  }

  Words outer_word() const {
    return swap_bytes(6U << 28 | traffic_class << 20 | (hash & ipv6::flow_label_mask));
  }
};

// As root_of(), from the first word of the destination.
inline Words roots_of(Words vrf, Words destination) {
  return vrf == 0 ? swap_bytes(destination) >> 16 : vrf + global_roots;
}

inline Words fold_sum(Words sum) { return (sum & 0xFFFF) + (sum >> 16); }

inline Mask is_routable_ipv4(Words address) {
  constexpr uint32_t link_local = 0xFEA9;
  const Words first = byte_of(address, 0);
  return (first - 1 < 223) & (first != 127) & ((address & 0xFFFF) != link_local);
}

inline Mask is_routable_ipv6(Words first_word) {
  return (swap_bytes(first_word) - 1) < 0xFE800000 - 1;
}

inline ParsedHeaders parse_ipv4(const Arrivals& packets, const Setup& setup) {
  const Quad front = load_quad(packets.headers, 0), back = load_quad(packets.headers, 16);
  const Words length = swap_bytes(front.a) & 0xFFFF;
  const Words ttl = byte_of(front.c, 0);
  const Words sum = fold_sum(front.a) + fold_sum(front.b) + fold_sum(front.c) + fold_sum(front.d) +
                    fold_sum(back.a);
  const Flows flows = ipv4_flows(front, back, length, setup.hash_seed);
  // RFC 1624 equation 3, for a TTL that falls by one.
  const Words checksum = ~fold_sum((~front.c >> 16) + 0xFFFE);
  return {.is_eligible = flows.is_simple & (fold_sum(sum) == 0xFFFF) & (length <= packets.length) &
                         (ttl > 1) & is_routable_ipv4(front.d) & is_routable_ipv4(back.a),
          .length = length,
          .key = roots_of(packets.vrf, back.a),
          .hash = flows.hash,
          .aged = checksum << 16 | ((front.c - 1) & 0xFFFF),
          .ttl = ttl - 1,
          .traffic_class = byte_of(front.a, 1)};
}

inline Mask is_in_sid_space(const Quad& destination, const Setup& setup) {
  Mask inside{};
  for (const Pattern& space : setup.sid_space) {
    const auto differs = [&](Words words, size_t at) {
      return (words ^ load<uint32_t>(&space.value[at])) & load<uint32_t>(&space.mask[at]);
    };
    inside |= (differs(destination.a, 0) | differs(destination.b, 4) | differs(destination.c, 8) |
               differs(destination.d, 12)) == 0;
  }
  return inside;
}

// `has_next` gets those whose SRH is sound and has a SID left (RFC 8986 section 4.1).
inline ParsedHeaders parse_ipv6(const Arrivals& packets, Mask wanted, const Setup& setup,
                                Mask& has_next) {
  const Quad front = load_quad(packets.headers, 0), middle = load_quad(packets.headers, 16);
  const Quad back = load_quad(packets.headers, 32);
  const Words length = (swap_bytes(front.b) >> 16) + ipv6::size;
  const Words hop_limit = byte_of(front.b, 3);
  Mask is_eligible = wanted & is_ipv6(front.a) & (length <= packets.length) & (hop_limit > 1) &
                     is_routable_ipv6(front.c) & is_routable_ipv6(middle.c);
  if (any(~packets.is_trusted)) {
    is_eligible &=
        packets.is_trusted | ~is_in_sid_space({middle.c, middle.d, back.a, back.b}, setup);
  }

  const Mask has_srh = byte_of(front.b, 2) == ip_protocol::routing;
  const Mask is_outer = is_eligible & is_tunnel(has_srh ? byte_of(back.c, 0) : byte_of(front.b, 2));
  Flows flows{};
  if (any(is_eligible & ~is_outer))
    flows = ipv6_flows(front, middle, back, length, setup.hash_seed);
  if (any(is_outer)) {
    const Words srh_length = byte_of(back.c, srh::length);
    const Words listed = byte_of(back.d, 0) + 1;
    has_next |= is_outer & has_srh & (byte_of(back.c, srh::type) == srh::routing_type) &
                (listed <= srh_length >> 1) & (byte_of(back.c, srh::segments_left) - 1 < listed);
    const Words depth = (has_srh ? srh::size + srh_length * 8 : Words{}) + ipv6::size;
    const Flows inner = inner_flows(packets.headers, depth, length, is_outer, setup.hash_seed);
    flows = {is_outer ? inner.hash : flows.hash, is_outer ? inner.is_simple : flows.is_simple};
  }
  return {.is_eligible = is_eligible & flows.is_simple,
          .length = length,
          .key = roots_of(packets.vrf, middle.c),
          .hash = flows.hash,
          .aged = front.b - (1U << 24),
          .ttl = hop_limit - 1,
          .traffic_class = swap_bytes(front.a) >> 20 & 0xFF};
}

// In bytes, or more than any packet's length for a stack that is too deep.
inline Words stack_sizes(uint8_t* const* headers, Quad entries, Mask wanted) {
  constexpr uint32_t deepest = 20 * mpls::size, unknown = 1U << 30;
  const auto is_bottom = [](Words entry) { return (entry & __builtin_bswap32(mpls::bottom)) != 0; };
  if (!any(wanted & ~is_bottom(entries.a))) return splat(mpls::size);
  Words size = splat(unknown);
  for (uint32_t at = 0;; entries = load_quad(headers, at)) {
    Words found = is_bottom(entries.d) ? splat(at + 16) : size;
    found = is_bottom(entries.c) ? splat(at + 12) : found;
    found = is_bottom(entries.b) ? splat(at + 8) : found;
    found = is_bottom(entries.a) ? splat(at + 4) : found;
    size = size == unknown ? found : size;
    at += 16;
    if (at == deepest || !any(wanted & (size == unknown))) return size;
  }
}

// `under_label` gets the Protocol below the top label.
inline ParsedHeaders parse_mpls(const Arrivals& packets, Mask wanted, const Setup& setup,
                                Words& under_label) {
  const auto code = [](Protocol protocol) { return splat(static_cast<uint32_t>(protocol)); };
  const Quad entries = load_quad(packets.headers, 0);
  const Words top = swap_bytes(entries.a);
  const Words ttl = top & mpls::ttl_mask;
  const Words stack = stack_sizes(packets.headers, entries, wanted);
  const InnerFlows flows =
      inner_flows(packets.headers, stack, packets.length, wanted, setup.hash_seed);
  under_label = stack != mpls::size ? code(Protocol::mpls)
                : flows.is_ipv6     ? code(Protocol::ipv6)
                                    : code(Protocol::ipv4);
  return {.is_eligible = flows.is_simple & packets.is_trusted & (ttl > 1),
          .length = packets.length,
          .key = top >> mpls::label_shift,
          .hash = flows.hash,
          .aged = entries.a - (1U << 24),
          .ttl = ttl - 1,
          .traffic_class = (top & mpls::tc_mask) >> 4};
}

}  // namespace srhead::fastpath::SRHEAD_VARIANT

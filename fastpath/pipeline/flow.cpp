#include "fastpath/pipeline/flow.hpp"

namespace srhead::fastpath {
namespace {

uint32_t ip_flow_hash(Protocol family, ByteSpan packet, uint32_t seed) {
  constexpr int max_tunnels = 4;
  Upper upper = find_upper(family, packet);
  for (int tunnels = 0; tunnels < max_tunnels; ++tunnels) {
    if (upper.protocol != ip_protocol::ipv4 && upper.protocol != ip_protocol::ipv6) break;
    const Protocol inner = ip_version(packet.subspan(upper.offset));
    if (upper.is_fragment || upper.is_truncated || inner == Protocol::other) break;
    family = inner;
    packet = packet.subspan(upper.offset);
    upper = find_upper(family, packet);
  }
  const bool is_ipv4 = family == Protocol::ipv4;
  const uint8_t* addresses = source_of(family, packet.data());
  uint32_t sum = 0;
  for (size_t word = 0; word < (is_ipv4 ? 2U : 8U); ++word) {
    sum += hash_term(load<uint32_t>(addresses + 4 * word), word);
  }
  const uint32_t label = is_ipv4 ? 0 : get32(packet.data()) & ipv6::flow_label_mask;
  return finish_hash<uint32_t>(sum, upper.protocol, label, ports_of(upper, packet).value_or(0),
                               seed);
}

}  // namespace

uint32_t flow_hash(Protocol protocol, ByteSpan packet, uint32_t seed) {
  if (protocol != Protocol::mpls) return ip_flow_hash(protocol, packet, seed);
  const size_t stack = label_stack_size(packet);
  const Protocol family = ip_version(packet.subspan(stack));
  if (family != Protocol::other) return ip_flow_hash(family, packet.subspan(stack), seed);
  uint32_t hash = seed;
  for (size_t at = 0; at < stack; at += mpls::size) {
    hash = scatter(hash + (get32(&packet[at]) >> mpls::label_shift));
  }
  return hash;
}

}  // namespace srhead::fastpath

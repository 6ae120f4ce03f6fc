#include "fastpath/pipeline/flow.hpp"

#include "fastpath/tables/action.hpp"

namespace srhead::fastpath {
namespace {

uint32_t ip_flow_hash(Protocol family, Bytes packet, uint32_t hash) {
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
  for (size_t word = 0; word < (is_ipv4 ? 2U : 8U); ++word) {
    hash = mix(hash, load<uint32_t>(addresses + 4 * word));
  }
  const uint32_t label = is_ipv4 ? 0 : get32(packet.data()) & ipv6::flow_label_mask;
  return finish_hash<uint32_t>(hash, upper.protocol, label, ports_of(upper, packet).value_or(0));
}

}  // namespace

uint32_t flow_hash(Protocol protocol, Bytes packet, uint32_t seed) {
  if (protocol != Protocol::mpls) return ip_flow_hash(protocol, packet, seed);
  const size_t stack = label_stack_size(packet);
  const Protocol family = ip_version(packet.subspan(stack));
  if (family != Protocol::other) return ip_flow_hash(family, packet.subspan(stack), seed);
  uint32_t hash = seed;
  for (size_t at = 0; at < stack; at += mpls::size) {
    hash = mix(hash, get32(&packet[at]) >> mpls::label_shift);
  }
  return finish_hash<uint32_t>(hash, 0, 0, 0);
}

RuleKey rule_key(const Setup& setup, uint16_t port, const uint8_t* frame, Protocol protocol,
                 Bytes packet) {
  RuleKey key{.protocol = protocol};
  put16(key.port.data(), port);
  put16(key.device.data(), setup.ports[port].device);
  put16(key.vlan.data(), setup.ports[port].vlan);
  key.destination_mac = load<Mac>(frame);
  key.source_mac = load<Mac>(frame + ethernet::source);
  if (protocol == Protocol::mpls) return key;

  key.dscp = traffic_class_of(protocol, packet.data()) >> 2;
  key.source = read_address(protocol, source_of(protocol, packet.data()));
  key.destination = read_address(protocol, destination_of(protocol, packet.data()));
  const Upper upper = find_upper(protocol, packet);
  key.transport = upper.protocol;
  if (const auto ports = ports_of(upper, packet)) {
    key.has_ports = true;
    store(key.source_port.data(), static_cast<uint16_t>(*ports));
    store(key.destination_port.data(), static_cast<uint16_t>(*ports >> 16));
  }
  return key;
}

Offset steering_slot(Memory memory, const Verdict& verdict, uint16_t vrf, Cell leaf) {
  if (verdict.steer == 0 || (vrf != 0 && !verdict.names_port) || leaf.is_segment()) return 0;
  if (leaf.is_action()) {
    const auto& action = memory.at<Action>(leaf.offset());
    if (action.kind == Action::Kind::receive || action.kind == Action::Kind::endpoint) return 0;
    if (action.kind == Action::Kind::refuse && action.refusal == DropReason::unknown_sid) return 0;
  }
  return memory.at<Slot>(verdict.steer).get().is_empty() ? 0 : verdict.steer;
}

}  // namespace srhead::fastpath

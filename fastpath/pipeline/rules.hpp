#pragma once

#include "fastpath/pipeline/headers.hpp"
#include "fastpath/tables/action.hpp"
#include "fastpath/tables/classifier.hpp"
#include "fastpath/tables/setup.hpp"
#include "fastpath/tables/tables.hpp"

namespace srhead::fastpath {

// `frame` is where the Ethernet addresses are.
inline RuleKey rule_key(const Setup& setup, uint16_t port, const uint8_t* frame, Protocol protocol,
                        ByteSpan packet) {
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

// The group that a rule steers an IP packet into, if any. `leaf` is the packet's route.
inline GroupRef steering_group(Memory memory, const RuleVerdict& verdict, uint16_t vrf, Cell leaf) {
  if (verdict.steer == 0 || (vrf != 0 && !verdict.names_port) || leaf.is_segment()) return {};
  if (leaf.is_action()) {
    const auto& action = memory.at<Action>(leaf.offset());
    if (action.kind == Action::Kind::receive || action.kind == Action::Kind::endpoint) return {};
    if (action.kind == Action::Kind::refuse && action.refusal == DropReason::unknown_sid) return {};
  }
  return memory.at<Slot>(verdict.steer).get();
}

// The VPN route of a VRF's packet that a rule steers, or null. `leaf` is the packet's usual route.
const Action* vpn_route_of_steered(const Tables& tables, Memory memory, Protocol family,
                                   uint16_t vrf, const uint8_t* header, Cell leaf);

// What follows the rewrite's segments when a rule steers a VRF's packet into it. Null if the packet
// would then not reach its VPN, and must follow its route.
const ServiceSegment* service_of_steered(const RuleVerdict& verdict, const Rewrite& rewrite,
                                         const Action* route);

}  // namespace srhead::fastpath

// The scalar path's lookups of addresses and labels.

#include <utility>

#include "fastpath/pipeline/rules.hpp"
#include "fastpath/pipeline/scalar/scalar_path.hpp"

namespace srhead::fastpath {

void ScalarPath::look_up(Packet& packet) {
  constexpr uint8_t max_lookups = 24;  // enough for a whole list of our own SIDs
  if (++packet.lookups > max_lookups) return drop(packet.mbuf, DropReason::lookup_loop);
  packet.protocol == Protocol::mpls ? switch_label(packet) : route(packet);
}

void ScalarPath::route(Packet& packet) {
  // A copy, since the trie reads 16 bytes of either family.
  const Address destination =
      read_address(packet.protocol, destination_of(packet.protocol, packet.header()));
  const Scope scope = scope_of(packet.protocol, destination.data());
  if (scope != Scope::routable) {
    // What came through a tunnel must not pass for a neighbour's packet.
    if (scope != Scope::invalid && packet.lookups == 1 && !packet.is_own) return deliver(packet);
    if (deliver_probe(packet)) return;
    return drop(packet.mbuf, DropReason::bad_address);
  }
  const Cell leaf = longest_match(context_.memory, context_.tables.roots(packet.protocol),
                                  packet.vrf, destination.data());
  const Steered steered = steer(packet, leaf);
  if (Trace* trace = context_.trace) {
    trace->address_lookup(packet.vrf, packet.protocol, destination, steered.service != nullptr);
  }
  const auto* action = leaf.is_action() ? &context_.memory.at<Action>(leaf.offset()) : nullptr;
  if (action != nullptr && action->kind == Action::Kind::receive) return deliver(packet);
  if (scope_of(packet.protocol, source_of(packet.protocol, packet.header())) != Scope::routable) {
    return drop(packet.mbuf, DropReason::bad_address);
  }
  if (steered.service != nullptr)
    return send_by(packet, *steered.rewrite, *steered.service, Top::keep);
  if (action != nullptr) return take_action(packet, *action);
  if (leaf.is_empty()) return refuse(packet, DropReason::no_route);
  const ActionPath path{leaf.offset()};
  if (leaf.is_segment()) return run_endpoint(packet, {.advances = true}, &path, packet.vrf);
  send(packet, path);
}

// The group is read once, so that a policy which goes down meanwhile costs no packet.
ScalarPath::Steered ScalarPath::steer(Packet& packet, Cell leaf) const {
  const RuleVerdict* verdict = std::exchange(packet.verdict, nullptr);
  if (verdict == nullptr) return {};
  const GroupRef group = steering_group(context_.memory, *verdict, packet.vrf, leaf);
  if (group.is_empty()) return {};
  const Rewrite& rewrite = choose(packet, group);
  if (packet.vrf == 0) return {&rewrite, &no_service};
  const Action* route = vpn_route_of_steered(context_.tables, context_.memory, packet.protocol,
                                             packet.vrf, packet.header(), leaf);
  return {&rewrite, service_of_steered(*verdict, rewrite, route)};
}

void ScalarPath::take_action(Packet& packet, const Action& action) {
  switch (action.kind) {
    case Action::Kind::forward: return send(packet, action.path(packet.hash));
    case Action::Kind::receive: return deliver(packet);
    case Action::Kind::attached: return send_attached(packet, action.port);
    case Action::Kind::refuse: return refuse(packet, action.refusal);
    case Action::Kind::terminate: return terminate(packet, action.vrf);
    case Action::Kind::endpoint:
      return run_endpoint(packet, action.endpoint, action.paths > 0 ? &action.path(0) : nullptr,
                          action.vrf);
  }
}

void ScalarPath::switch_label(Packet& packet) {
  packet.verdict = nullptr;
  const uint32_t label = get32(packet.header()) >> mpls::label_shift;
  if (Trace* trace = context_.trace) trace->label_lookup(label);
  const bool is_null = label == mpls::ipv4_null || label == mpls::ipv6_null;
  // The label table is the global one, and what lay under a VRF's label stays in that VRF.
  if (packet.vrf != 0)
    return is_null ? terminate(packet, packet.vrf) : drop(packet.mbuf, DropReason::bad_payload);
  const Cell leaf = context_.tables.label(label).get();
  if (leaf.is_action()) return take_action(packet, context_.memory.at<Action>(leaf.offset()));
  if (!leaf.is_empty()) return send(packet, {leaf.offset()}, leaf.is_slot() ? Top::pop : Top::keep);
  if (is_null) return terminate(packet, 0);
  drop(packet.mbuf, DropReason::unknown_label);
}

void ScalarPath::terminate(Packet& packet, uint16_t vrf) {
  const uint8_t ttl = ttl_of(Protocol::mpls, packet.header());
  const uint8_t traffic_class = traffic_class_of(Protocol::mpls, packet.header());
  if (!pop_label(packet)) return;
  inherit(packet, ttl, traffic_class, tc_bits);
  packet.vrf = vrf;
  look_up(packet);
}

// Drops the packet unless a label or a valid IP packet lies under the popped label.
bool ScalarPath::pop_label(Packet& packet) {
  const bool was_last = (get32(packet.header()) & mpls::bottom) != 0;
  pull(packet.mbuf, mpls::size);
  if (!was_last) return true;
  packet.protocol = ip_version(packet.bytes());
  if (packet.protocol != Protocol::other) return check(packet);
  drop(packet.mbuf, DropReason::bad_payload);
  return false;
}

// The uniform model: the exposed header takes over from the one removed (RFC 3443 section 3.1).
// The TTL never rises, in case the far end used the pipe model.
void ScalarPath::inherit(Packet& packet, uint8_t ttl, uint8_t traffic_class,
                         uint8_t class_bits) const {
  uint8_t* header = packet.header();
  if (setup().uniform_ttl && ttl < ttl_of(packet.protocol, header)) {
    set_ttl(packet.protocol, header, ttl);
  }
  if (setup().uniform_dscp) {
    const int own = traffic_class_of(packet.protocol, header) & ~class_bits;
    set_traffic_class(packet.protocol, header,
                      static_cast<uint8_t>(own | (traffic_class & class_bits)));
  }
}

}  // namespace srhead::fastpath

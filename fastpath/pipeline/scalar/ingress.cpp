// The scalar path's first steps: Ethernet, trust, checks and class.

#include "fastpath/pipeline/flow.hpp"
#include "fastpath/pipeline/rules.hpp"
#include "fastpath/pipeline/scalar/scalar_path.hpp"

namespace srhead::fastpath {
namespace {

Protocol protocol_of_ethertype(uint16_t type) {
  switch (type) {
    case ethernet::ipv4: return Protocol::ipv4;
    case ethernet::ipv6: return Protocol::ipv6;
    case ethernet::mpls: return Protocol::mpls;
    default: return Protocol::other;
  }
}

}  // namespace

void ScalarPath::receive(uint16_t device, rte_mbuf* frame) {
  if (frame->next != nullptr) gather_headers(frame);
  const auto port = untag(device, frame);
  if (!port) return;
  const Interface& interface = setup().ports[*port];
  const uint8_t* header = data_of(frame);
  if ((header[0] & 1) != 0) return context_.queues.sink().deliver(*port, frame);
  if (load<Mac>(header) != interface.mac) return drop(frame, DropReason::other_mac);

  const uint16_t type = get16(header + ethernet::type);
  Packet packet{.mbuf = frame,
                .protocol = protocol_of_ethertype(type),
                .port = *port,
                .vrf = interface.vrf,
                .sender = load<Mac>(header + ethernet::source)};
  if (packet.protocol != Protocol::other) return admit(packet);
  constexpr uint16_t longest_llc_frame = 1500;  // IS-IS has a length in place of the type
  if (type == ethernet::arp || type <= longest_llc_frame) {
    return context_.queues.sink().deliver(*port, frame);
  }
  drop(frame, DropReason::unknown_ethertype);
}

void ScalarPath::originate(uint16_t port, rte_mbuf* frame) {
  if (frame->next != nullptr) gather_headers(frame);
  if (frame->data_len < ethernet::size) return drop(frame, DropReason::truncated);
  Packet packet{.mbuf = frame,
                .protocol = protocol_of_ethertype(get16(data_of(frame) + ethernet::type)),
                .port = port,
                .vrf = setup().ports[port].vrf};
  if (packet.protocol != Protocol::ipv4 && packet.protocol != Protocol::ipv6) {
    return drop(frame, DropReason::unknown_ethertype);
  }
  pull(frame, ethernet::size);
  if (check(packet)) start_own(packet);
}

// Removes any VLAN tag, and returns the port that the frame is for. Else it drops the frame.
std::optional<uint16_t> ScalarPath::untag(uint16_t device, rte_mbuf* frame) {
  uint8_t* header = data_of(frame);
  const bool is_tagged =
      frame->data_len >= ethernet::size && get16(header + ethernet::type) == ethernet::vlan;
  if (frame->data_len < ethernet::size + (is_tagged ? ethernet::tag_size : 0)) {
    drop(frame, DropReason::truncated);
    return std::nullopt;
  }
  if (!is_tagged) return device;
  const uint16_t port = setup().ports[device].find_vlan(get16(header + ethernet::size));
  if (port == no_port) {
    drop(frame, DropReason::unknown_vlan);
    return std::nullopt;
  }
  std::memmove(header + ethernet::tag_size, header, ethernet::type);
  pull(frame, ethernet::tag_size);
  return port;
}

void ScalarPath::admit(Packet& packet) {
  const uint8_t* frame = packet.header();
  const bool trusted = setup().ports[packet.port].trusted;
  const bool labelled = packet.protocol == Protocol::mpls;
  if (labelled && !trusted) return drop(packet.mbuf, DropReason::untrusted_label);
  pull(packet.mbuf, ethernet::size);
  if (!check(packet)) return;
  if (is_barred(packet, packet.header() + ipv6::destination)) {
    return drop(packet.mbuf, DropReason::untrusted_sid);
  }

  packet.hash = flow_hash(packet.protocol, packet.bytes(), setup().hash_seed);
  if (labelled) packet.forwarding_class = traffic_class_of(Protocol::mpls, packet.header()) >> 5;
  if (!context_.classifier->is_empty()) {
    packet.verdict = &context_.classifier->classify(
        rule_key(setup(), packet.port, frame, packet.protocol, packet.bytes()));
    packet.forwarding_class = packet.verdict->forwarding_class.value_or(packet.forwarding_class);
  }
  if (Trace* trace = context_.trace) {
    const auto rule = packet.verdict != nullptr ? packet.verdict->rule : std::nullopt;
    trace->admitted(packet.port, rule, packet.forwarding_class, packet.hash);
  }
  look_up(packet);
}

// Whether `address` is a SID that the packet's port may not reach (RFC 8754 section 5.1).
bool ScalarPath::is_barred(const Packet& packet, const uint8_t* address) const {
  return packet.protocol == Protocol::ipv6 && !setup().ports[packet.port].trusted &&
         setup().is_sid(address);
}

// Drops a packet whose first header is invalid, and cuts any padding from a valid one.
bool ScalarPath::check(Packet& packet) {
  if (packet.protocol == Protocol::mpls) {
    if (label_stack_size(packet.bytes()) != 0) return true;
    drop(packet.mbuf, DropReason::truncated);
    return false;
  }
  if (const auto fault = check_ip(packet.protocol, packet.bytes(), packet.mbuf->pkt_len)) {
    drop(packet.mbuf, *fault);
    return false;
  }
  const size_t length = ip_length(packet.protocol, packet.header());
  if (length != packet.mbuf->pkt_len) trim_to(packet.mbuf, length);
  return true;
}

void ScalarPath::start_own(Packet& packet) {
  packet.is_own = true;
  packet.hash = flow_hash(packet.protocol, packet.bytes(), setup().hash_seed);
  look_up(packet);
}

void ScalarPath::deliver(Packet& packet) {
  rte_mbuf* frame = make_headroom(packet.mbuf, ethernet::size);
  if (frame == nullptr) return drop(packet.mbuf, DropReason::no_mbuf);
  const uint16_t port = home_port(packet);
  rte_pktmbuf_prepend(frame, ethernet::size);
  store(data_of(frame), setup().ports[port].mac);
  store(data_of(frame) + ethernet::source, packet.sender);
  put16(data_of(frame) + ethernet::type, ethertype_of(packet.protocol));
  context_.queues.sink().deliver(port, frame);
}

}  // namespace srhead::fastpath

// The forwarder's part in S-BFD: probes go out through a list, and come in where other packets die.

#include "fastpath/pipeline/probes.hpp"

#include "fastpath/pipeline/flow.hpp"
#include "fastpath/pipeline/scalar/scalar_path.hpp"

namespace srhead::fastpath {

Bytes udp_of(Protocol family, Bytes packet) {
  const Upper upper = find_upper(family, packet);
  const bool is_whole = upper.protocol == ip_protocol::udp && ports_of(upper, packet) &&
                        upper.offset + udp::size <= packet.size();
  return is_whole ? packet.subspan(upper.offset) : Bytes{};
}

bool is_probe_target(Protocol family, const uint8_t* address) {
  constexpr uint8_t loopback = 127;
  if (family == Protocol::ipv4) return address[0] == loopback;
  return load<uint64_t>(address) == 0 && get32(address + 8) == 0xFFFF && address[12] == loopback;
}

void Forwarder::send_own(const OwnPacket& own) {
  Packet packet{.mbuf = own.mbuf,
                .protocol = ip_version(head_of(own.mbuf)),
                .port = own.port,
                .vrf = setup().ports[own.port].vrf};
  if (own.watch == 0) return start_own(packet);
  packet.is_own = packet.is_probe = true;
  packet.hash = flow_hash(packet.protocol, packet.bytes(), setup().hash_seed);
  send(packet, {context_.tables.alarms().watch(own.watch).probe_slot.get()});
}

// RFC 7881 sections 5.1 and 5.1.1.
bool Forwarder::deliver_probe(Packet& packet, Addressee addressee) {
  if (packet.is_own || !setup().ports[packet.port].trusted) return false;
  const size_t labels = packet.protocol == Protocol::mpls ? label_stack_size(packet.bytes()) : 0;
  const Bytes inner = packet.bytes().subspan(labels);
  const Protocol family = ip_version(inner);
  if (family == Protocol::other || check_ip(family, inner, packet.mbuf->pkt_len - labels)) {
    return false;
  }
  const Bytes datagram = udp_of(family, inner);
  if (datagram.empty() || get16(&datagram[udp::destination]) != udp::sbfd_port) return false;
  if (addressee == Addressee::unknown &&
      !is_probe_target(family, destination_of(family, inner.data()))) {
    return false;
  }
  pull(packet.mbuf, labels);
  packet.protocol = family;
  deliver(packet);
  return true;
}

}  // namespace srhead::fastpath

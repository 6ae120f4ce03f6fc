// S-BFD in the scalar path: it sends probes through a list, and takes in those for the reflector.

#include "fastpath/pipeline/flow.hpp"
#include "fastpath/pipeline/probes.hpp"
#include "fastpath/pipeline/scalar/scalar_path.hpp"

namespace srhead::fastpath {

void ScalarPath::send_own(const OwnPacket& own) {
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
bool ScalarPath::deliver_probe(Packet& packet, Addressee addressee) {
  if (packet.is_own || !setup().ports[packet.port].trusted) return false;
  const size_t labels = packet.protocol == Protocol::mpls ? label_stack_size(packet.bytes()) : 0;
  const ByteSpan inner = packet.bytes().subspan(labels);
  const Protocol family = ip_version(inner);
  if (family == Protocol::other || check_ip(family, inner, packet.mbuf->pkt_len - labels)) {
    return false;
  }
  const ByteSpan datagram = udp_of(family, inner);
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

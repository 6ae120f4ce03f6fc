// How the scalar path drops a packet, and tells its source.

#include <rte_cycles.h>

#include "fastpath/pipeline/scalar/scalar_path.hpp"

namespace srhead::fastpath {

void ScalarPath::drop(rte_mbuf* mbuf, DropReason reason) {
  if (Trace* trace = context_.trace) trace->dropped(reason);
  context_.counters.count_drop(reason);
  rte_pktmbuf_free(mbuf);
}

void ScalarPath::refuse(Packet& packet, DropReason reason) {
  // An ICMP error about a labelled packet would follow its labels, which lead nowhere.
  if (packet.protocol == Protocol::mpls) return drop(packet.mbuf, reason);
  const bool has_route = reason != DropReason::no_route && reason != DropReason::unknown_sid;
  reject(packet, reason, {has_route ? IcmpError::Kind::unreachable : IcmpError::Kind::no_route});
}

void ScalarPath::expire(Packet& packet) {
  if (deliver_probe(packet)) return;
  reject(packet, DropReason::ttl_expired, {IcmpError::Kind::time_exceeded});
}

void ScalarPath::reject(Packet& packet, DropReason reason, IcmpError error) {
  answer(packet, packet.labels_size(), error);
  drop(packet.mbuf, reason);
}

// Answers the IP packet that lies `depth` bytes into this one.
void ScalarPath::answer(const Packet& packet, size_t depth, IcmpError error) {
  const ByteSpan offender = packet.bytes().subspan(depth);
  const Protocol family = ip_version(offender);
  if (family == Protocol::other || check_ip(family, offender, packet.mbuf->pkt_len - depth) ||
      !deserves_icmp(family, offender)) {
    return;
  }
  // A forged source must not make us send to a SID on behalf of an untrusted port.
  if (!packet.is_own && is_barred(packet, source_of(family, offender.data()))) return;
  const auto source = icmp_source(packet, family);
  const double rate = static_cast<double>(setup().icmp_per_second) / context_.tables.workers();
  const double now = static_cast<double>(rte_rdtsc()) / static_cast<double>(rte_get_tsc_hz());
  if (!source || !icmp_limits_.of_port(home_port(packet)).allows(rate, now)) return;

  Packet reply{.mbuf = make_icmp(packet.mbuf, {packet.protocol, depth}, family, *source, error),
               .protocol = packet.protocol,
               .port = packet.port,
               .vrf = packet.vrf};
  if (reply.mbuf == nullptr) return context_.counters.count_drop(DropReason::no_mbuf);
  if (Trace* trace = context_.trace) trace->answers();
  if (packet.is_own && depth == 0) return deliver(reply);
  start_own(reply);
}

// RFC 1812 section 4.3.2.4 and RFC 4443 section 2.2.
std::optional<Address> ScalarPath::icmp_source(const Packet& packet, Protocol family) const {
  const auto index = static_cast<size_t>(family);
  const auto& of_port = setup().ports[home_port(packet)].addresses[index];
  return of_port ? of_port : setup().addresses[index];
}

// The port where the packet came in, unless a tunnel has led it into another VRF.
uint16_t ScalarPath::home_port(const Packet& packet) const {
  const auto& port_of_vrf = setup().port_of_vrf;
  if (setup().ports[packet.port].vrf == packet.vrf || packet.vrf >= port_of_vrf.size() ||
      port_of_vrf[packet.vrf] == no_port) {
    return packet.port;
  }
  return port_of_vrf[packet.vrf];
}

}  // namespace srhead::fastpath

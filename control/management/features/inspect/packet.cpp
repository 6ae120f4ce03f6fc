#include "control/management/features/inspect/packet.hpp"

#include <algorithm>

#include "fastpath/pipeline/headers.hpp"

namespace srhead::inspect {
namespace {

using fastpath::put16, fastpath::put32, fastpath::store;
namespace ethernet = fastpath::ethernet;
namespace ip_protocol = fastpath::ip_protocol;
namespace ipv4 = fastpath::ipv4;
namespace ipv6 = fastpath::ipv6;
namespace mpls = fastpath::mpls;

constexpr unsigned tcp_size = 20;
constexpr unsigned sctp_size = 12;
constexpr unsigned udp_size = 8;

uint8_t* extend(std::vector<uint8_t>& frame, size_t size) {
  frame.resize(frame.size() + size);
  return &frame[frame.size() - size];
}

void add_link_headers(std::vector<uint8_t>& frame, const PacketFields& packet,
                      const plan::Port& port) {
  store(extend(frame, ethernet::mac_size), port.mac->octets);
  store(extend(frame, ethernet::mac_size), packet.source_mac.octets);
  if (port.vlan)
    put32(extend(frame, ethernet::tag_size), uint32_t{ethernet::vlan} << 16 | port.vlan->id);
  const uint16_t ip_type = packet.source.is_ipv4() ? ethernet::ipv4 : ethernet::ipv6;
  put16(extend(frame, sizeof ip_type), packet.labels.empty() ? ip_type : ethernet::mpls);
  for (const Label& label : packet.labels) {
    const uint32_t bottom = &label == &packet.labels.back() ? mpls::bottom : 0;
    put32(extend(frame, mpls::size), raw(label) << mpls::label_shift |
                                         packet.dscp / 8U << mpls::tc_shift | bottom | packet.ttl);
  }
}

void write_ipv4(uint8_t* header, const PacketFields& packet, size_t length) {
  header[0] = 0x45;
  header[ipv4::tos] = static_cast<uint8_t>(packet.dscp << 2);
  put16(header + ipv4::length, length);
  put16(header + ipv4::fragment, packet.dont_fragment ? ipv4::dont_fragment : 0);
  header[ipv4::ttl] = packet.ttl;
  header[ipv4::protocol] = packet.protocol;
  std::ranges::copy(packet.source.octets(), header + ipv4::source);
  std::ranges::copy(packet.destination.octets(), header + ipv4::destination);
  fastpath::set_ipv4_checksum(header);
}

void write_ipv6(uint8_t* header, const PacketFields& packet, size_t length) {
  put32(header, 6U << 28 | uint32_t{packet.dscp} << 22 | packet.flow_label);
  put16(header + ipv6::length, length - ipv6::size);
  header[ipv6::next_header] = packet.protocol;
  header[ipv6::hop_limit] = packet.ttl;
  std::ranges::copy(packet.source.octets(), header + ipv6::source);
  std::ranges::copy(packet.destination.octets(), header + ipv6::destination);
}

void write_transport(uint8_t* header, const PacketFields& packet, size_t length) {
  constexpr uint8_t echo_request = 8;
  constexpr uint8_t echo_request_v6 = 128;
  switch (packet.protocol) {
    case ip_protocol::icmp: header[0] = echo_request; return;
    case ip_protocol::icmpv6: header[0] = echo_request_v6; return;
    case ip_protocol::udp: put16(header + 4, length); break;
    case ip_protocol::tcp: header[12] = tcp_size / 4 << 4; break;
    case ip_protocol::sctp: break;
    default: return;
  }
  put16(header, packet.source_port);
  put16(header + 2, packet.destination_port);
}

unsigned ip_size(const PacketFields& packet) {
  return packet.source.is_ipv4() ? ipv4::size : ipv6::size;
}

}  // namespace

uint16_t PacketFields::shortest() const {
  const unsigned transport = protocol == ip_protocol::tcp    ? tcp_size
                             : protocol == ip_protocol::sctp ? sctp_size
                                                             : udp_size;
  return static_cast<uint16_t>(ip_size(*this) + transport);
}

std::vector<uint8_t> frame_of(const PacketFields& packet, const plan::Port& port) {
  std::vector<uint8_t> frame;
  add_link_headers(frame, packet, port);
  const size_t length = std::max(packet.length, packet.shortest());
  uint8_t* header = extend(frame, length);
  (packet.source.is_ipv4() ? write_ipv4 : write_ipv6)(header, packet, length);
  write_transport(header + ip_size(packet), packet, length - ip_size(packet));
  return frame;
}

}  // namespace srhead::inspect

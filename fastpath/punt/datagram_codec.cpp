#include "fastpath/punt/datagram_codec.hpp"

#include <algorithm>

#include "fastpath/pipeline/probes.hpp"

namespace srhead::fastpath {
namespace {

namespace udp = udp;

constexpr uint8_t network_control = 0xC0;  // CS6 (RFC 4594)

// An IPv4 address is followed by zeros, so one pseudo-header serves both families.
uint16_t udp_checksum(const Datagram& datagram, std::span<const uint8_t> bytes) {
  auto sum = static_cast<uint32_t>(ip_protocol::udp + bytes.size());
  for (size_t at = 0; at < datagram.source.size(); at += 2) {
    sum += get16(&datagram.source[at]) + get16(&datagram.destination[at]);
  }
  return checksum(bytes, sum);
}

size_t write_ipv4_header(const Datagram& datagram, size_t payload, uint8_t* to) {
  namespace ipv4 = ipv4;
  put16(to, 0x4500 | network_control);
  put16(to + ipv4::length, ipv4::size + payload);
  put16(to + ipv4::id, 0);
  put16(to + ipv4::fragment, ipv4::dont_fragment);
  to[ipv4::ttl] = datagram.ttl;
  to[ipv4::protocol] = ip_protocol::udp;
  std::copy_n(datagram.source.begin(), 4, to + ipv4::source);
  std::copy_n(datagram.destination.begin(), 4, to + ipv4::destination);
  set_ipv4_checksum(to);
  return ipv4::size;
}

size_t write_ipv6_header(const Datagram& datagram, size_t payload, uint8_t* to) {
  namespace ipv6 = ipv6;
  put32(to, 6U << 28 | network_control << 20);
  put16(to + ipv6::length, payload);
  to[ipv6::next_header] = ip_protocol::udp;
  to[ipv6::hop_limit] = datagram.ttl;
  store(to + ipv6::source, datagram.source);
  store(to + ipv6::destination, datagram.destination);
  return ipv6::size;
}

}  // namespace

std::optional<Datagram> read_datagram(Protocol family, std::span<const uint8_t> packet,
                                      std::span<const uint8_t> udp) {
  const uint8_t* header = packet.data();
  Datagram datagram{.family = family,
                    .ttl = ttl_of(family, header),
                    .source = read_address(family, source_of(family, header)),
                    .destination = read_address(family, destination_of(family, header)),
                    .source_port = get16(&udp[udp::source]),
                    .destination_port = get16(&udp[udp::destination])};
  const size_t length = get16(&udp[udp::length]);
  if (length < udp::size || length > udp.size()) return std::nullopt;
  const bool is_unchecked = family == Protocol::ipv4 && get16(&udp[udp::checksum]) == 0;
  if (!is_unchecked && udp_checksum(datagram, udp.first(length)) != 0) return std::nullopt;
  datagram.size = static_cast<uint8_t>(std::min(length - udp::size, datagram.payload.size()));
  std::copy_n(udp.begin() + udp::size, datagram.size, datagram.payload.begin());
  return datagram;
}

size_t write_datagram(const Datagram& datagram, uint8_t* to) {
  const size_t length = udp::size + datagram.size;
  const size_t header = datagram.family == Protocol::ipv4 ? write_ipv4_header(datagram, length, to)
                                                          : write_ipv6_header(datagram, length, to);
  to += header;
  put16(to + udp::source, datagram.source_port);
  put16(to + udp::destination, datagram.destination_port);
  put16(to + udp::length, length);
  put16(to + udp::checksum, 0);
  std::ranges::copy(datagram.bytes(), to + udp::size);
  const uint16_t sum = udp_checksum(datagram, {to, length});
  put16(to + udp::checksum, sum == 0 ? 0xFFFF : sum);
  return header + length;
}

}  // namespace srhead::fastpath

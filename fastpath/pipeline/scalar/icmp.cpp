#include "fastpath/pipeline/scalar/icmp.hpp"

#include <algorithm>

#include "fastpath/pipeline/buffer.hpp"

namespace srhead::fastpath {
namespace {

constexpr size_t icmp_header_size = 8;
constexpr uint8_t icmp_ttl = 64;
constexpr uint8_t internetwork_control = 0xC0;  // RFC 1812 section 4.3.2.5

// The type and the code.
uint16_t icmp_kind(Protocol family, IcmpError::Kind kind) {
  const bool v4 = family == Protocol::ipv4;
  switch (kind) {
    using enum IcmpError::Kind;
    case no_route: return v4 ? 0x0300 : 0x0100;
    case unreachable: return v4 ? 0x0301 : 0x0103;
    case time_exceeded: return v4 ? 0x0B00 : 0x0300;
    case too_big: return v4 ? 0x0304 : 0x0200;
    case bad_field: return 0x0400;
    case bad_upper_layer: return 0x0404;  // RFC 8754 section 4.3.1.2
  }
  return 0;
}

// No link may have a smaller MTU, and hosts discard an error that names one.
size_t icmp_value(Protocol family, IcmpError error) {
  if (error.kind != IcmpError::Kind::too_big) return error.value;
  return std::max<size_t>(error.value, family == Protocol::ipv4 ? 68 : 1280);
}

bool is_icmp_error(Protocol family, uint8_t type) {
  constexpr uint8_t redirect = 137;
  if (family == Protocol::ipv6) return type < 128 || type == redirect;
  return type == 3 || type == 4 || type == 5 || type == 11 || type == 12;
}

void finish_ipv4(uint8_t* header, size_t size, const Address& source, const uint8_t* destination) {
  header[0] = 0x45;
  header[ipv4::tos] = internetwork_control;
  put16(header + ipv4::length, ipv4::size + size);
  header[ipv4::ttl] = icmp_ttl;
  header[ipv4::protocol] = ip_protocol::icmp;
  std::memcpy(header + ipv4::source, source.data(), 4);
  std::memcpy(header + ipv4::destination, destination, 4);
  set_ipv4_checksum(header);
  put16(header + ipv4::size + 2, checksum({header + ipv4::size, size}));
}

void finish_ipv6(uint8_t* header, size_t size, const Address& source, const uint8_t* destination) {
  put32(header, 6U << 28 | uint32_t{internetwork_control} << 20);
  put16(header + ipv6::length, size);
  header[ipv6::next_header] = ip_protocol::icmpv6;
  header[ipv6::hop_limit] = icmp_ttl;
  store(header + ipv6::source, source);
  store(header + ipv6::destination, load<Address>(destination));
  // The addresses of the pseudo-header lie just before the message.
  put16(header + ipv6::size + 2, checksum({header + ipv6::source, 2 * sizeof(Address) + size},
                                          static_cast<uint32_t>(size) + ip_protocol::icmpv6));
}

void copy_wrapper(uint8_t* to, const uint8_t* from, Wrapper wrapper, size_t payload) {
  std::memcpy(to, from, wrapper.size);
  if (wrapper.protocol == Protocol::mpls) {
    for (size_t at = 0; at < wrapper.size; at += mpls::size)
      set_ttl(Protocol::mpls, to + at, icmp_ttl);
  } else if (wrapper.size > 0) {
    set_ttl(Protocol::ipv6, to, icmp_ttl);
    put16(to + ipv6::length, wrapper.size - ipv6::size + payload);
  }
}

}  // namespace

bool deserves_icmp(Protocol family, ByteSpan packet) {
  const Scope source = scope_of(family, source_of(family, packet.data()));
  if (source == Scope::invalid || source == Scope::multicast) return false;
  if (scope_of(family, destination_of(family, packet.data())) == Scope::multicast) return false;
  const bool v4 = family == Protocol::ipv4;
  if (v4 && (get16(&packet[ipv4::fragment]) & ipv4::offset_mask) != 0) return false;
  const Upper upper = find_upper(family, packet);
  if (upper.protocol != (v4 ? ip_protocol::icmp : ip_protocol::icmpv6)) return true;
  if (upper.offset >= packet.size()) return false;
  // A later IPv6 fragment does not show its type, and no error is large enough to have one.
  const bool is_later = !v4 && upper.is_fragment && get16(&packet[upper.offset - 6]) >> 3 != 0;
  return is_later || !is_icmp_error(family, packet[upper.offset]);
}

rte_mbuf* make_icmp(const rte_mbuf* cause, Wrapper wrapper, Protocol family, const Address& source,
                    IcmpError error) {
  const bool v4 = family == Protocol::ipv4;
  const uint8_t* offender = data_of(cause) + wrapper.size;
  const size_t ip_size = v4 ? ipv4::size : ipv6::size;
  // RFC 1812 section 4.3.2.3 and RFC 4443 section 2.4 (c).
  const size_t total =
      std::min<size_t>(v4 ? 576 : 1280, ip_size + icmp_header_size + ip_length(family, offender));

  rte_mbuf* mbuf = rte_pktmbuf_alloc(cause->pool);
  if (mbuf == nullptr) return nullptr;
  if (rte_pktmbuf_append(mbuf, static_cast<uint16_t>(wrapper.size + total)) == nullptr) {
    rte_pktmbuf_free(mbuf);
    return nullptr;
  }
  copy_wrapper(data_of(mbuf), data_of(cause), wrapper, total);
  uint8_t* header = data_of(mbuf) + wrapper.size;
  uint8_t* message = header + ip_size;
  std::memset(header, 0, ip_size + icmp_header_size);
  put16(message, icmp_kind(family, error.kind));
  put32(message + 4, static_cast<uint32_t>(icmp_value(family, error)));
  copy_out(cause, wrapper.size, total - ip_size - icmp_header_size, message + icmp_header_size);
  (v4 ? finish_ipv4 : finish_ipv6)(header, total - ip_size, source, source_of(family, offender));
  return mbuf;
}

bool IcmpLimit::allows(double per_second, double now) {
  owed_ = std::max(0.0, owed_ - (now - last_) * per_second);
  last_ = now;
  if (per_second == 0 || owed_ + 1 > std::max(10.0, per_second / 20)) return false;
  ++owed_;
  return true;
}

}  // namespace srhead::fastpath

#include "fastpath/pipeline/headers.hpp"

namespace srhead::fastpath {
namespace {

uint16_t fold(uint32_t sum) {
  sum = (sum & 0xFFFF) + (sum >> 16);
  return static_cast<uint16_t>(sum + (sum >> 16));
}

// RFC 1624 equation 3.
void set_ipv4_byte(uint8_t* header, size_t position, uint8_t value) {
  uint8_t* word = header + position / 2 * 2;
  const uint32_t old = get16(word);
  const uint32_t changed = position % 2 == 0 ? (old & 0x00FF) | value << 8 : (old & 0xFF00) | value;
  const uint32_t sum = (get16(header + ipv4::checksum) ^ 0xFFFFU) + (old ^ 0xFFFFU) + changed;
  put16(word, changed);
  put16(header + ipv4::checksum, fold(sum) ^ 0xFFFFU);
}

Scope ipv4_scope(uint32_t address) {
  const uint32_t first = address >> 24;
  if (first >> 4 == 0xE || address == 0xFFFFFFFF) return Scope::multicast;
  if (first == 0 || first == 127 || first >= 240) return Scope::invalid;
  return address >> 16 == 0xA9FE ? Scope::link : Scope::routable;
}

Scope ipv6_scope(const uint8_t* address) {
  if (address[0] == 0xFF) return Scope::multicast;
  if (get16(address) >> 6 == 0xFE80 >> 6) return Scope::link;
  return load<uint64_t>(address) == 0 ? Scope::invalid : Scope::routable;
}

}  // namespace

void set_ttl(Protocol protocol, uint8_t* header, uint8_t ttl) {
  if (protocol == Protocol::ipv4) return set_ipv4_byte(header, ipv4::ttl, ttl);
  header[protocol == Protocol::mpls ? mpls::size - 1 : ipv6::hop_limit] = ttl;
}

void set_traffic_class(Protocol protocol, uint8_t* header, uint8_t traffic_class) {
  if (protocol == Protocol::ipv4) return set_ipv4_byte(header, ipv4::tos, traffic_class);
  if (protocol == Protocol::ipv6)
    return put16(header, (get16(header) & 0xF00F) | traffic_class << 4);
  header[2] = static_cast<uint8_t>((header[2] & 0xF1) | (traffic_class >> 4 & 0x0E));
}

uint16_t checksum(ByteSpan bytes, uint32_t sum) {
  for (size_t i = 0; i + 1 < bytes.size(); i += 2) sum += get16(&bytes[i]);
  if (bytes.size() % 2 != 0) sum += bytes.back() << 8;
  return fold(sum) ^ 0xFFFFU;
}

void set_ipv4_checksum(uint8_t* header) {
  put16(header + ipv4::checksum, 0);
  put16(header + ipv4::checksum, checksum({header, ipv4_header_size(header)}));
}

std::optional<DropReason> check_ip(Protocol family, ByteSpan head, size_t length) {
  if (head.size() < (family == Protocol::ipv4 ? ipv4::size : ipv6::size))
    return DropReason::truncated;
  if (ip_version(head) != family) return DropReason::bad_header;
  if (family == Protocol::ipv4) {
    const size_t size = ipv4_header_size(head.data());
    if (size < ipv4::size || size > ip_length(family, head.data())) return DropReason::bad_header;
    if (size > head.size()) return DropReason::truncated;
    if (checksum(head.first(size)) != 0) return DropReason::bad_checksum;
  }
  if (ip_length(family, head.data()) > length) return DropReason::truncated;
  return std::nullopt;
}

Scope scope_of(Protocol family, const uint8_t* address) {
  return family == Protocol::ipv4 ? ipv4_scope(get32(address)) : ipv6_scope(address);
}

size_t label_stack_size(ByteSpan packet) {
  for (size_t end = mpls::size; end <= packet.size(); end += mpls::size) {
    if ((get32(&packet[end - mpls::size]) & mpls::bottom) != 0) return end;
  }
  return 0;
}

}  // namespace srhead::fastpath

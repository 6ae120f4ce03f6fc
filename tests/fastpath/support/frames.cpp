#include "tests/fastpath/support/frames.hpp"

#include <algorithm>

namespace srhead::frames {
namespace {

uint8_t low(size_t value) { return static_cast<uint8_t>(value); }

Octets mac_octets(const MacAddress& mac) { return {mac.octets.begin(), mac.octets.end()}; }

}  // namespace

Octets operator+(Octets front, const Octets& back) {
  front.resize(front.size() + back.size());
  std::ranges::copy_backward(back, front.end());
  return front;
}

Octets be16(size_t value) { return {low(value >> 8), low(value)}; }
Octets be32(size_t value) {
  return {low(value >> 24), low(value >> 16), low(value >> 8), low(value)};
}
Octets octets(const IpAddress& address) {
  return {address.octets().begin(), address.octets().end()};
}

Octets slice(const Octets& whole, size_t first, size_t size) {
  const auto part = std::span(whole).subspan(first, std::min(size, whole.size() - first));
  return {part.begin(), part.end()};
}

uint16_t checksum(const Octets& data) {
  uint32_t sum = 0;
  for (size_t i = 0; i < data.size(); ++i) sum += i % 2 == 0 ? data[i] << 8 : data[i];
  while (sum > 0xFFFF) sum = (sum & 0xFFFF) + (sum >> 16);
  return static_cast<uint16_t>(~sum);
}

Ip Ip::aged(int hops) const {
  Ip older = *this;
  older.ttl = low(ttl - hops);
  return older;
}

Octets Ip::operator()(const Octets& payload) const {
  const Octets addresses = octets(source) + octets(destination);
  if (destination.is_ipv6()) {
    return be32(6U << 28 | traffic_class << 20 | flow_label) + be16(payload.size()) +
           Octets{protocol, ttl} + addresses + payload;
  }
  const size_t size = 20 + options.size();
  const Octets front = Octets{low(0x40 | size / 4), traffic_class} + be16(size + payload.size()) +
                       be16(id) + be16(fragment) + Octets{ttl, protocol};
  return front + be16(checksum(front + addresses + options)) + addresses + options + payload;
}

Octets udp(uint16_t source_port, uint16_t destination_port, size_t payload) {
  Octets data(payload);
  for (size_t i = 0; i < payload; ++i) data[i] = low(i % 251);
  return be16(source_port) + be16(destination_port) + be16(8 + payload) + be16(0) + data;
}

Octets labels(const std::vector<Entry>& stack) {
  Octets bytes;
  for (const Entry& entry : stack) {
    bytes = bytes + be32(entry.label << 12 | entry.tc << 9 | (&entry == &stack.back() ? 0x100 : 0) |
                         entry.ttl);
  }
  return bytes;
}

Octets srh(uint8_t next_header, const std::vector<IpAddress>& sids, size_t segments_left) {
  Octets bytes{
      next_header, low(2 * sids.size()), 4, low(segments_left), low(sids.size() - 1), 0, 0, 0};
  for (auto sid = sids.rbegin(); sid != sids.rend(); ++sid) bytes = bytes + octets(*sid);
  return bytes;
}

Octets Ethernet::operator()(uint16_t type, const Octets& payload) const {
  const Octets tag = vlan != 0 ? be16(0x8100) + be16(vlan) : Octets{};
  return mac_octets(destination) + mac_octets(source) + tag + be16(type) + payload;
}

Octets Ethernet::ip(const Octets& packet) const {
  return (*this)(packet.at(0) >> 4 == 4 ? ipv4_type : ipv6_type, packet);
}

Octets without_flow_label(Octets frame) {
  const size_t type = frame.at(12) == 0x81 ? 16 : 12;
  if (slice(frame, type, 2) != be16(ipv6_type)) return frame;
  frame.at(type + 3) &= 0xF0;
  frame.at(type + 4) = frame.at(type + 5) = 0;
  return frame;
}

}  // namespace srhead::frames

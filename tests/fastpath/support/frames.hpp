#pragma once

#include <vector>

#include "control/base/address.hpp"

// Builds packets for tests and benchmarks. It shares no code with the pipeline that they judge.
namespace srhead::frames {

using Octets = std::vector<uint8_t>;

Octets operator+(Octets front, const Octets& back);
Octets be16(size_t value);
Octets be32(size_t value);
Octets octets(const IpAddress& address);
Octets slice(const Octets& whole, size_t first, size_t size = SIZE_MAX);
uint16_t checksum(const Octets& data);

// An IPv4 or IPv6 header, as its addresses are.
struct Ip {
  IpAddress source;
  IpAddress destination;
  uint8_t protocol = 17;
  uint8_t ttl = 64;
  uint8_t traffic_class = 0;
  uint16_t fragment = 0x4000;  // IPv4 flags and offset
  uint16_t id = 1;
  uint32_t flow_label = 0;
  Octets options;

  Ip aged(int hops = 1) const;
  Octets operator()(const Octets& payload) const;
};

Octets udp(uint16_t source_port, uint16_t destination_port = 4000, size_t payload = 18);

struct Entry {
  uint32_t label = 0;
  uint8_t ttl = 64;
  uint8_t tc = 0;
};

// The last one is the bottom.
Octets labels(const std::vector<Entry>& stack);

// `sids` are in travel order.
Octets srh(uint8_t next_header, const std::vector<IpAddress>& sids, size_t segments_left);

inline constexpr uint16_t ipv4_type = 0x0800, ipv6_type = 0x86DD, mpls_type = 0x8847;

struct Ethernet {
  MacAddress destination;
  MacAddress source;
  uint16_t vlan = 0;

  Octets operator()(uint16_t type, const Octets& payload) const;
  Octets ip(const Octets& packet) const;
  Octets mpls(const Octets& packet) const { return (*this)(mpls_type, packet); }
};

// Zeroes the flow label of an IPv6 frame, since it comes from the hash.
Octets without_flow_label(Octets frame);

}  // namespace srhead::frames

// The scalar path's SRv6 endpoint behaviours (RFC 8986 section 4, RFC 9800 section 4.1). The hop
// limit is checked here, and decremented once when the packet is sent.

#include "fastpath/pipeline/scalar/scalar_path.hpp"

namespace srhead::fastpath {
namespace {

using WideNumber = unsigned __int128;

WideNumber get128(const uint8_t* from) {
  return WideNumber{__builtin_bswap64(load<uint64_t>(from))} << 64 |
         __builtin_bswap64(load<uint64_t>(from + 8));
}

void put128(uint8_t* to, WideNumber value) {
  store(to, __builtin_bswap64(static_cast<uint64_t>(value >> 64)));
  store(to + 8, __builtin_bswap64(static_cast<uint64_t>(value)));
}

// The destination with its argument moved up to the locator block, if it has an argument.
std::optional<WideNumber> next_csid(const Endpoint& endpoint, const uint8_t* destination) {
  const unsigned used = endpoint.block_bits + endpoint.csid_bits;
  if (endpoint.csid_bits == 0 || used >= 128) return std::nullopt;
  const WideNumber all = ~WideNumber{0};
  const WideNumber address = get128(destination);
  const WideNumber argument = address & all >> used;
  if (argument == 0) return std::nullopt;
  return (address & ~(all >> endpoint.block_bits)) | argument << endpoint.csid_bits;
}

// RFC 8986 section 4.16.1.2.
void remove_srh(Packet& packet, const Upper& upper) {
  uint8_t* header = packet.header();
  const size_t size = extension_size(header + upper.routing);
  header[upper.before_routing] = header[upper.routing + srh::next_header];
  put16(header + ipv6::length, get16(header + ipv6::length) - size);
  std::memmove(header + size, header, upper.routing);
  pull(packet.mbuf, size);
}

// RFC 6040 section 4.2. False if the packet must be dropped.
bool carry_ecn(Packet& packet, uint8_t outer) {
  constexpr uint8_t not_capable = 0, capable_1 = 1, capable_0 = 2, congested = 3;
  const uint8_t traffic_class = traffic_class_of(packet.protocol, packet.header());
  const uint8_t inner = traffic_class & ecn_bits;
  if (inner == not_capable) return outer != congested;
  if (outer == congested || (outer == capable_1 && inner == capable_0)) {
    set_traffic_class(packet.protocol, packet.header(),
                      static_cast<uint8_t>((traffic_class & dscp_bits) | outer));
  }
  return true;
}

}  // namespace

void ScalarPath::run_endpoint(Packet& packet, const Endpoint& endpoint, const ActionPath* path,
                              uint16_t vrf) {
  uint8_t* header = packet.header();
  if (const auto next = next_csid(endpoint, header + ipv6::destination)) {
    if (packet.is_expired()) return expire_at_sid(packet);
    put128(header + ipv6::destination, *next);
    return continue_on(packet, path);
  }
  const Upper upper = find_upper(Protocol::ipv6, packet.bytes());
  if (upper.is_truncated) return drop(packet.mbuf, DropReason::truncated);
  if (upper.routing != 0 && header[upper.routing + srh::segments_left] != 0) {
    return advance(packet, upper, endpoint, path);
  }
  decapsulate(packet, upper, endpoint, path, vrf);
}

void ScalarPath::advance(Packet& packet, const Upper& upper, const Endpoint& endpoint,
                         const ActionPath* path) {
  uint8_t* routing = packet.header() + upper.routing;
  const auto reject_field = [&](size_t field) {
    reject(packet, DropReason::bad_srh, {IcmpError::Kind::bad_field, upper.routing + field});
  };
  if (routing[srh::type] != srh::routing_type) return reject_field(srh::type);  // RFC 8200 4.4
  if (!endpoint.advances) return reject_field(srh::segments_left);
  if (packet.is_expired()) return expire_at_sid(packet);
  const int listed = routing[srh::last_entry] + 1;
  if (listed > routing[srh::length] / 2 || routing[srh::segments_left] > listed) {
    return reject_field(srh::segments_left);
  }
  const uint8_t left = --routing[srh::segments_left];
  store(packet.header() + ipv6::destination,
        load<Address>(routing + srh::size + left * srh::sid_size));
  if (left == 0 && endpoint.psp) remove_srh(packet, upper);
  continue_on(packet, path);
}

void ScalarPath::decapsulate(Packet& packet, const Upper& upper, const Endpoint& endpoint,
                             const ActionPath* path, uint16_t vrf) {
  if (!endpoint.decapsulates(upper.protocol) || upper.is_fragment) {
    if (deliver_probe(packet, Addressee::own_sid)) return;
    return reject(packet, DropReason::bad_payload,
                  {IcmpError::Kind::bad_upper_layer, upper.offset});
  }
  const uint8_t hop_limit = ttl_of(Protocol::ipv6, packet.header());
  const uint8_t traffic_class = traffic_class_of(Protocol::ipv6, packet.header());
  pull(packet.mbuf, upper.offset);
  packet.protocol = upper.protocol == ip_protocol::ipv4 ? Protocol::ipv4 : Protocol::ipv6;
  if (!check(packet)) return;
  if (!carry_ecn(packet, traffic_class & ecn_bits))
    return drop(packet.mbuf, DropReason::congestion);
  inherit(packet, hop_limit, traffic_class, dscp_bits);
  packet.vrf = vrf;
  continue_on(packet, path);
}

// The RFC's Time Exceeded goes to the headend. A second one, about the inner packet, lets a
// traceroute see this hop.
void ScalarPath::expire_at_sid(Packet& packet) {
  const Upper upper = find_upper(Protocol::ipv6, packet.bytes());
  const bool is_tunnel = upper.protocol == ip_protocol::ipv4 || upper.protocol == ip_protocol::ipv6;
  if (is_tunnel && !upper.is_fragment && !upper.is_truncated) {
    answer(packet, upper.offset, {IcmpError::Kind::time_exceeded});
  }
  expire(packet);
}

void ScalarPath::continue_on(Packet& packet, const ActionPath* path) {
  path != nullptr ? send(packet, *path) : look_up(packet);
}

}  // namespace srhead::fastpath

#pragma once

#include "fastpath/tables/cell.hpp"
#include "fastpath/tables/drops.hpp"
#include "fastpath/tables/wire.hpp"

namespace srhead::fastpath {

// The segment that goes after a rewrite's own.
struct ServiceSegment {
  // `listed` is a label that the rewrite ends in already. No explicit null goes under that.
  enum class Kind : uint8_t { none, label, sid, listed };

  Kind kind : 8 = Kind::none;
  uint32_t label : 24 = 0;
  Address sid{};
};

inline constexpr ServiceSegment no_service;

struct ActionPath {
  Offset slot = 0;
  ServiceSegment service;
};

// What one of our SIDs does. Afterwards the packet takes the action's path, or is looked up.
struct Endpoint {
  bool advances = false;  // to the next SID; else this one must be the last
  bool psp = false;
  bool decapsulates_ipv4 = false;
  bool decapsulates_ipv6 = false;
  uint8_t block_bits = 0;
  uint8_t csid_bits = 0;  // not zero for the NEXT-CSID flavour

  bool decapsulates(uint8_t next_header) const {
    return (next_header == ip_protocol::ipv4 && decapsulates_ipv4) ||
           (next_header == ip_protocol::ipv6 && decapsulates_ipv6);
  }
};

// A table entry that needs more than a slot. Its paths follow it in memory, and then for a VPN
// route the next hop of each, which only rules read.
struct alignas(8) Action {
  enum class Kind : uint8_t { forward, receive, attached, refuse, terminate, endpoint };

  Kind kind = Kind::forward;
  DropReason refusal{};
  Endpoint endpoint;
  uint16_t port = 0;  // where a destination is attached
  uint16_t vrf = 0;   // where an exposed packet is looked up
  uint16_t paths = 0;
  bool is_vpn_route = false;
  uint8_t prefix_length = 0;  // of a VPN route

  size_t size() const {
    return sizeof(Action) + paths * (sizeof(ActionPath) + (is_vpn_route ? sizeof(Address) : 0));
  }

  const ActionPath* all_paths() const { return reinterpret_cast<const ActionPath*>(this + 1); }
  const Address* next_hops() const { return reinterpret_cast<const Address*>(all_paths() + paths); }

  // Buckets take the upper half of the hash, so the two choices are independent.
  const ActionPath& path(uint32_t hash) const { return all_paths()[(hash & 0xFFFF) * paths >> 16]; }
};

}  // namespace srhead::fastpath

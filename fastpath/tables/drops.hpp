#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace srhead::fastpath {

enum class DropReason : uint8_t {
  truncated,
  other_mac,
  unknown_vlan,
  unknown_ethertype,
  bad_header,
  bad_checksum,
  bad_address,
  untrusted_label,
  untrusted_sid,
  untrusted_probe,
  untrusted_bgp,
  untrusted_transit,
  leaves_domain,
  bad_probe,
  no_route,
  discard_route,
  unknown_label,
  unknown_sid,
  next_hop_unreachable,
  no_tunnel,
  policy_invalid,
  ttl_expired,
  too_big,
  bad_srh,
  bad_payload,
  congestion,
  lookup_loop,
  no_mbuf,
  neighbor_unresolved,
  hold_queue_full,
  host_rate_limit,
  host_unavailable,
  port_down,
  tx_ring_full,
};

inline constexpr size_t drop_reasons = static_cast<size_t>(DropReason::tx_ring_full) + 1;

// Packets, indexed by DropReason.
using DropCounts = std::array<uint64_t, drop_reasons>;

// The code that operators see, such as "too-big".
std::string_view to_string(DropReason reason);

// The same as a sentence.
std::string_view describe(DropReason reason);

}  // namespace srhead::fastpath

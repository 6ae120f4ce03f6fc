#include "fastpath/tables/drops.hpp"

namespace srhead::fastpath {
namespace {

struct DropText {
  std::string_view code;
  std::string_view sentence;
};

DropText text_of(DropReason reason) {
  switch (reason) {
    using enum DropReason;
    case truncated: return {"truncated", "The frame is shorter than its headers say."};
    case other_mac: return {"other-mac", "The frame is addressed to another station."};
    case unknown_vlan: return {"unknown-vlan", "No port has the frame's VLAN."};
    case unknown_ethertype: return {"unknown-ethertype", "The frame is not IP, MPLS or ARP."};
    case bad_header: return {"bad-header", "The IP version or header length is wrong."};
    case bad_checksum: return {"bad-checksum", "The IPv4 header checksum is wrong."};
    case bad_address: return {"bad-address", "The source or destination may not be routed."};
    case untrusted_label: return {"untrusted-label", "A label arrived on an untrusted port."};
    case untrusted_sid: return {"untrusted-sid", "An untrusted port got a packet for a SID."};
    case untrusted_probe: return {"untrusted-probe", "An untrusted port got an S-BFD packet."};
    case untrusted_bgp:
      return {"untrusted-bgp", "An untrusted port got BGP, but has no such peer."};
    case untrusted_transit:
      return {"untrusted-transit",
              "An untrusted port got a packet that could pass through the kernel."};
    case leaves_domain:
      return {"leaves-domain", "A packet for a SID would leave by an untrusted port."};
    case bad_probe: return {"bad-probe", "A BFD or S-BFD packet is malformed, or fits no session."};
    case no_route: return {"no-route", "No route covers the destination."};
    case discard_route: return {"discard-route", "The route to the destination is set to drop."};
    case unknown_label: return {"unknown-label", "The top label has no entry."};
    case unknown_sid: return {"unknown-sid", "The destination is in a locator, but is no SID."};
    case next_hop_unreachable: return {"next-hop-unreachable", "Nothing leads to the next hop."};
    case no_tunnel: return {"no-tunnel", "No LSP leads to the router that must read the labels."};
    case policy_invalid: return {"policy-invalid", "The policy is invalid and set to drop."};
    case ttl_expired: return {"ttl-expired", "The TTL or hop limit ran out."};
    case too_big: return {"too-big", "With its new headers the packet exceeds the MTU."};
    case bad_srh: return {"bad-srh", "The routing header is wrong for the SID."};
    case bad_payload: return {"bad-payload", "The SID or label cannot take what it carries."};
    case congestion: return {"congestion", "The tunnel saw congestion, and the packet has no ECN."};
    case lookup_loop: return {"lookup-loop", "The packet was looked up too many times."};
    case no_mbuf: return {"no-mbuf", "No packet buffer was free."};
    case neighbor_unresolved: return {"neighbor-unresolved", "The neighbour's MAC is not known."};
    case hold_queue_full: return {"hold-queue-full", "Too many packets wait for neighbours."};
    case host_rate_limit: return {"host-rate-limit", "Too much traffic is for this host."};
    case host_unavailable: return {"host-unavailable", "The port has no twin to take the packet."};
    case port_down: return {"port-down", "The port is down."};
    case tx_ring_full: return {"tx-ring-full", "The port's transmit ring is full."};
  }
  return {};
}

}  // namespace

std::string_view to_string(DropReason reason) { return text_of(reason).code; }
std::string_view describe(DropReason reason) { return text_of(reason).sentence; }

}  // namespace srhead::fastpath

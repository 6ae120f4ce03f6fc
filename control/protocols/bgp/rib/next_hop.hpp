#pragma once

#include "control/protocols/bgp/rib/path.hpp"

namespace srhead::bgp {

// An IPv4-mapped next hop names an IPv4 router (RFC 4798 section 2).
IpAddress unmapped(const IpAddress& address);

// Such an address means nothing on another link.
inline bool needs_a_link(const IpAddress& address) {
  return address.is_ipv6() && address.is_link_local();
}

// What routing must resolve for a received path.
routing::RecursiveNextHop next_hop_of(const Path& path);

// Whether the paths agree in all that next_hop_of() reads.
bool have_one_next_hop(const Path& a, const Path& b);

}  // namespace srhead::bgp

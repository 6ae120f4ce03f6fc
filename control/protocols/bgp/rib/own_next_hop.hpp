#pragma once

#include "control/protocols/bgp/rib/export_rules.hpp"

namespace srhead::bgp {

// Whether the session can carry such a next hop in this family (RFC 8950 section 4).
bool can_carry(const UpdateReceiver& receiver, AddressFamily family, const IpAddress& next_hop);

// Makes us the next hop, by an address that the peer can use. False if we have none.
bool set_own_next_hop(Attributes& attributes, const UpdateReceiver& receiver, AddressFamily family,
                      const Identity& identity);

}  // namespace srhead::bgp

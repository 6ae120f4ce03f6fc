#pragma once

#include "control/protocols/bgp/codec/update.hpp"

namespace srhead::bgp {

// Reads the one or two addresses in the next hop of MP_REACH_NLRI, whose size has been checked.
// Each follows `rd_size` octets of zeros (RFC 2545 section 3, RFC 4659 section 3.2.1).
void read_next_hop_addresses(WireReader value, size_t rd_size, RouteBatch& batch);

}  // namespace srhead::bgp

#pragma once

#include "control/fib/plan/node.hpp"
#include "control/protocols/bgp/codec/update.hpp"

// What may cross the edge of the SR domain in BGP: IP routes, and no SID or label of any form (RFC
// 8402 section 8). Source::is_outside() says to which peers this applies.
namespace srhead::bgp {

inline constexpr std::string_view untrusted_peer = "untrusted-peer";

// Removes what only routers inside may send or receive. Returns the name of the first such
// attribute.
std::optional<std::string_view> remove_inside_attributes(Attributes& attributes);

// The same for an update from outside, whose colours also lose their colour-only bits.
void filter_from_outside(Update& update);

// Why a route cannot come from outside, or go there.
std::optional<UpdateFault> edge_fault(AddressFamily family, const Nlri& nlri, Label label,
                                      VrfId vrf, const plan::LocalNode& node);
std::optional<UpdateFault> edge_fault(const IpAddress& next_hop, const plan::LocalNode& node);

}  // namespace srhead::bgp

#pragma once

#include <algorithm>

#include "control/fib/plan/group.hpp"
#include "fastpath/tables/cell.hpp"
#include "fastpath/tables/drops.hpp"

// The fast path's forms of the control plane's values.
namespace srhead::compiler {

inline fastpath::Address octets_of(const IpAddress& address) { return address.padded_octets(); }

inline fastpath::Protocol protocol_of(Family family) {
  return family == Family::ipv4 ? fastpath::Protocol::ipv4 : fastpath::Protocol::ipv6;
}

inline fastpath::DropReason reason_of(plan::Refusal refusal) {
  using fastpath::DropReason;
  switch (refusal) {
    case plan::Refusal::no_route: return DropReason::no_route;
    case plan::Refusal::next_hop_unreachable: return DropReason::next_hop_unreachable;
    case plan::Refusal::policy_invalid: return DropReason::policy_invalid;
    case plan::Refusal::unknown_sid: return DropReason::unknown_sid;
    case plan::Refusal::discard_route: return DropReason::discard_route;
  }
  return DropReason::no_route;
}

}  // namespace srhead::compiler

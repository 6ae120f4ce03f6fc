#pragma once

#include "control/protocols/bgp/families/link_state/nlri.hpp"
#include "control/routing/policy/status.hpp"

namespace srhead::bgp {

// RFC 9857 draws its flags from the most significant bit down, and so they are listed.
constexpr uint16_t report_flags(std::initializer_list<bool> flags) {
  unsigned bits = 0;
  unsigned next = 0x8000;
  for (const bool flag : flags) {
    if (flag) bits |= next;
    next >>= 1;
  }
  return static_cast<uint16_t>(bits);
}

// An SR Segment List TLV for each of the path's lists (RFC 9857 section 5.7).
void report_lists(Writer& writer, const policy::PathStatus& status);

// The TLVs that follow an SRv6 SID whose behavior is known (RFC 9514 sections 7.1 and 8).
void report_sid_info(Writer& writer, const std::optional<SidInfo>& info);

}  // namespace srhead::bgp

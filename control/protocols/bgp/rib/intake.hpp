#pragma once

#include "control/protocols/bgp/codec/update.hpp"
#include "control/protocols/bgp/rib/rib.hpp"

namespace srhead::bgp {

inline constexpr std::string_view over_limit = "over-limit";
inline constexpr std::string_view looped = "loop";
inline constexpr std::string_view not_for_this_router = "not-for-this-router";

// A healthy reflector sends other headends' policies, and any peer may send our own routes back.
inline bool is_routine(const UpdateFault& fault) {
  return fault.reason == looped || fault.reason == not_for_this_router;
}

// Adds to the verdict what only the receiver can judge, and sets aside what it cannot use.
void screen(Update& update, const Source& source, const Identity& identity);

// Hands a screened update to the RIB. Under treat-as-withdraw, its announcements withdraw.
// Returns the fault of those that a limit kept out.
std::optional<UpdateFault> store(Update update, const std::shared_ptr<Source>& source,
                                 const IpAddress& peer_id, BgpRib& rib);

}  // namespace srhead::bgp

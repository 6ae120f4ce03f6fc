#pragma once

#include "control/bgp/codec/update.hpp"
#include "control/bgp/rib/rib.hpp"

namespace srhead::bgp {

inline constexpr std::string_view over_limit = "over-limit";

// Adds to the verdict what only the receiver can judge, and sets aside what it cannot use.
void screen(Update& update, const Source& source, const Identity& identity);

// Hands a screened update to the RIB. Under treat-as-withdraw, its announcements withdraw.
// Returns the fault of those that a limit kept out.
std::optional<Fault> store(Update update, const std::shared_ptr<Source>& source,
                           const IpAddress& peer_id, Rib& rib);

}  // namespace srhead::bgp

#pragma once

#include "fastpath/pipeline/context.hpp"

// What workers do while an alarm is raised (RFC 9256 section 9).
namespace srhead::fastpath {

// Whether an alarm is raised for the rewrite's segment list, next hop or port.
bool has_failed(const WorkerContext& context, Offset rewrite);

// Another rewrite for a flow whose own has failed: a live one of its group, by weight, or else one
// of the first fallback that has any. Zero if there is none.
Offset reroute(const WorkerContext& context, GroupRef group, uint32_t forwarding_class,
               uint32_t hash);

}  // namespace srhead::fastpath

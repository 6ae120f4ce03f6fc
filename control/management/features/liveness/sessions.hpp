#pragma once

#include <vector>

#include <chrono>
#include "control/management/features/context.hpp"

namespace srhead::features {

inline int64_t in_microseconds(bfd::Duration time) { return time / std::chrono::microseconds(1); }

// Empty for a list that has gone since the answer began.
std::vector<Sid> probed_sids(const bfd::ListSession& session, const Context& context);

}  // namespace srhead::features

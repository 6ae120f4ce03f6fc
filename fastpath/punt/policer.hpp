#pragma once

#include <algorithm>
#include <cstdint>

namespace srhead::fastpath {

// A token bucket that holds a tenth of a second's packets, kept as the time when it is full again.
// Unlike rte_meter, it needs no division for each packet.
class Policer {
 public:
  Policer(uint32_t per_second, uint64_t ticks_per_second)
      : interval_(per_second == 0 ? 1 : std::max<uint64_t>(ticks_per_second / per_second, 1)),
        depth_(per_second == 0 ? 0 : std::max(per_second / 10, 1U) * interval_) {}

  bool admit(uint64_t now) {
    const uint64_t full_at = std::max(full_at_, now) + interval_;
    if (full_at - now > depth_) return false;
    full_at_ = full_at;
    return true;
  }

 private:
  uint64_t interval_;  // ticks between two packets at the full rate
  uint64_t depth_;     // ticks that an empty bucket takes to fill
  uint64_t full_at_ = 0;
};

}  // namespace srhead::fastpath

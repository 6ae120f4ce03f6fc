#pragma once

#include <chrono>
#include <cstdint>

namespace srhead::liveness {

using Time = std::chrono::steady_clock::time_point;
using Duration = Time::duration;

// Packets are sent by the wall clock. Silence is measured on one that stops while this router could
// not have heard anything, so that a stall of its own is no failure of the path.
struct Now {
  Time wall;
  Time awake;

  Time wall_time_of(Time awake_time) const { return wall + (awake_time - awake); }
};

struct Timing {
  std::chrono::milliseconds interval{50};
  uint8_t multiplier = 3;
  std::chrono::milliseconds wait_to_restore{1000};
  std::chrono::milliseconds max_wait_to_restore{32000};  // the wait doubles with each relapse

  bool operator==(const Timing&) const = default;
};

}  // namespace srhead::liveness

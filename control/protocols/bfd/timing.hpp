#pragma once

#include <chrono>
#include <cstdint>

namespace srhead::bfd {

using Instant = std::chrono::steady_clock::time_point;
using Duration = Instant::duration;

// Packets are sent by the wall clock. Silence is measured on one that stops while this router could
// not have heard anything, so that a stall of its own is no failure of the path.
struct Now {
  Instant wall;
  Instant awake;

  Instant wall_time_of(Instant awake_time) const { return wall + (awake_time - awake); }
};

struct Timing {
  std::chrono::milliseconds interval{50};
  uint8_t multiplier = 3;
  std::chrono::milliseconds wait_to_restore{1000};
  std::chrono::milliseconds max_wait_to_restore{32000};  // the wait doubles with each relapse

  bool operator==(const Timing&) const = default;
};

}  // namespace srhead::bfd

#pragma once

#include <algorithm>
#include <chrono>

namespace srhead::topology {

// The first change after a calm is due at once. While changes keep coming, the gap between two
// recomputations doubles up to a limit, so a flapping link cannot keep every policy moving.
class HoldDown {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::milliseconds first_gap{50};
  static constexpr std::chrono::milliseconds longest_gap{800};
  static constexpr auto calm = 2 * longest_gap;

  // When a change that arrives now may be applied.
  Clock::time_point due(Clock::time_point now) const { return std::max(now, last_ + gap_); }

  void applied(Clock::time_point now) {
    gap_ = now - last_ >= calm ? first_gap : std::clamp(2 * gap_, first_gap, longest_gap);
    last_ = now;
  }

 private:
  Clock::time_point last_;
  std::chrono::milliseconds gap_{0};
};

}  // namespace srhead::topology

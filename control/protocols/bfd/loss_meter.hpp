#pragma once

#include <algorithm>
#include <cstdint>

namespace srhead::bfd {

// The share of the last 100 to 200 probes that went unanswered. Probes carry no sequence number, so
// it compares counts.
class LossMeter {
 public:
  // Call just before a probe leaves, with how many of the earlier ones may still be on their way.
  void note(uint64_t sent, uint64_t received, uint64_t in_flight) {
    latest_ = {sent, sent - std::min(sent, received + in_flight)};
    if (sent - newer_.sent < window) return;
    older_ = newer_;
    newer_ = latest_;
  }

  double loss() const {
    if (latest_.lost <= older_.lost) return 0;
    return std::min(1.0, static_cast<double>(latest_.lost - older_.lost) /
                             static_cast<double>(latest_.sent - older_.sent));
  }

 private:
  static constexpr uint64_t window = 100;

  struct Mark {
    uint64_t sent = 0;
    uint64_t lost = 0;
  };

  Mark older_, newer_, latest_;
};

}  // namespace srhead::bfd

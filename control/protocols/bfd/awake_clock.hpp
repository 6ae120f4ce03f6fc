#pragma once

#include <algorithm>
#include <vector>

#include "control/protocols/bfd/timing.hpp"
#include "fastpath/punt/probe_channel.hpp"

namespace srhead::bfd {

// Counts the time in which this thread and every worker were running.
class AwakeClock {
 public:
  // Of a longer pause, only this much counts.
  static constexpr std::chrono::milliseconds longest_step{4};

  AwakeClock(const fastpath::ProbeChannel& channel, Instant start)
      : channel_(channel), polls_(channel.inlets.size()), marked_(start), awake_(start) {}

  Now read(Instant wall) {
    const auto polls = [](const fastpath::ProbeChannel::Inlet& inlet) {
      return inlet.polls.read();
    };
    if (std::ranges::equal(channel_.inlets, polls_, std::not_equal_to{}, polls)) {
      std::ranges::transform(channel_.inlets, polls_.begin(), polls);
      awake_ += std::min<Duration>(wall - marked_, longest_step);
      marked_ = wall;
    }
    return {wall, awake_};
  }

 private:
  const fastpath::ProbeChannel& channel_;
  std::vector<uint64_t> polls_;  // of each worker, at the last step
  Instant marked_;
  Instant awake_;
};

}  // namespace srhead::bfd

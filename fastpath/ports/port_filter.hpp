#pragma once

#include <rte_mbuf.h>

#include <span>
#include <vector>

#include "fastpath/capture/capture.hpp"
#include "fastpath/ports/ports.hpp"
#include "fastpath/tables/counters.hpp"

namespace srhead::fastpath {

using Frames = std::span<rte_mbuf*>;

inline void discard(Frames frames, WorkerCounters& counters, DropReason reason) {
  counters.count_drop(reason, frames.size());
  rte_pktmbuf_free_bulk(frames.data(), static_cast<unsigned>(frames.size()));
}

// Filters one worker's frames in one direction. It drops those of shut ports, feeds a capture,
// and counts VLANs, which drivers do not. Where none of that applies it reads no frame.
class PortFilter {
 public:
  // The direction is `received` or `sent`.
  PortFilter(Ports& ports, unsigned worker, PuntReason direction, WorkerCounters& counters)
      : ports_(ports),
        worker_(worker),
        direction_(direction),
        counters_(counters),
        passed_(ports.size()) {}

  // Returns the frames that may go on.
  Frames pass(const RunningPort& device, Frames frames) {
    Capture* capture = device.capture.load(std::memory_order_acquire);
    if (capture != nullptr || device.is_shut() || !device.vlans.empty()) [[unlikely]] {
      return inspect(device, capture, frames);
    }
    return frames;
  }

  // Any thread may ask.
  const TrafficCount& passed(uint16_t vlan_port) const { return passed_[vlan_port]; }

 private:
  Frames inspect(const RunningPort& device, Capture* capture, Frames frames);

  Ports& ports_;
  unsigned worker_;
  PuntReason direction_;
  WorkerCounters& counters_;
  std::vector<TrafficCount> passed_;
};

}  // namespace srhead::fastpath

#pragma once

#include <rte_mbuf.h>

#include <span>
#include <vector>

#include "fastpath/io/ports.hpp"
#include "fastpath/tables/counters.hpp"

namespace srhead::io {

using Frames = std::span<rte_mbuf*>;

inline void discard(Frames frames, fastpath::WorkerCounters& counters,
                    fastpath::DropReason reason) {
  counters.count_drop(reason, frames.size());
  rte_pktmbuf_free_bulk(frames.data(), static_cast<unsigned>(frames.size()));
}

// Stops one worker's frames of shut ports in one direction. It also counts those of VLANs, since
// the drivers count only by device.
class Gate {
 public:
  Gate(Ports& ports, fastpath::WorkerCounters& counters)
      : ports_(ports), counters_(counters), passed_(ports.size()) {}

  // Returns the frames that may go on.
  Frames pass(const Port& device, Frames frames) {
    if (device.is_shut() || !device.vlans.empty()) [[unlikely]] {
      return inspect(device, frames);
    }
    return frames;
  }

  // Any thread may ask.
  const fastpath::TrafficCount& passed(uint16_t vlan_port) const { return passed_[vlan_port]; }

 private:
  Frames inspect(const Port& device, Frames frames);

  Ports& ports_;
  fastpath::WorkerCounters& counters_;
  std::vector<fastpath::TrafficCount> passed_;
};

}  // namespace srhead::io

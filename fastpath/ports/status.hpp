#pragma once

#include <cstdint>
#include <string>

#include "fastpath/ports/options.hpp"

namespace srhead::fastpath {

// A device's counters include those of its VLANs.
struct PortCounters {
  uint64_t rx_packets = 0;
  uint64_t rx_bytes = 0;
  uint64_t rx_missed = 0;     // the receive ring was full
  uint64_t rx_no_buffer = 0;  // attempts to receive that found no free buffer; not packets
  uint64_t rx_errors = 0;
  uint64_t tx_packets = 0;
  uint64_t tx_bytes = 0;
  uint64_t tx_errors = 0;
};

struct PortStatus {
  std::string driver;
  Mac mac{};
  bool shut = false;
  bool up = false;          // has a link, and neither it nor its parent is shut
  uint32_t speed_mbps = 0;  // 0 when unknown
  uint16_t rx_queues = 0;
  uint16_t tx_queues = 0;
  int numa_node = -1;         // -1 when unknown
  unsigned kernel_index = 0;  // of the kernel interface under the device, if there is one
};

// Packet buffers. Those that wait in a receive ring are in use.
struct BufferCounts {
  uint64_t total = 0;
  uint64_t in_use = 0;
};

struct WorkerStatus {
  unsigned cpu = 0;
  uint64_t rx_packets = 0;
  uint64_t rounds = 0;      // over all its queues; it grows in an idle worker too
  uint64_t ticks = 0;       // of the TSC, since the worker started
  uint64_t busy_ticks = 0;  // in polls that found work
};

}  // namespace srhead::fastpath

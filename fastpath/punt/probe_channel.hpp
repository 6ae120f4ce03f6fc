#pragma once

#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <chrono>
#include <deque>
#include <span>
#include <vector>

#include "fastpath/tables/counters.hpp"
#include "fastpath/tables/rewrite.hpp"

namespace srhead::fastpath {

struct HostRules;

// A BFD or S-BFD packet. Workers read and write its IP and UDP headers.
struct Datagram {
  std::span<const uint8_t> bytes() const { return {payload.data(), size}; }

  uint16_t port = 0;
  Protocol family = Protocol::ipv4;
  uint8_t ttl = 255;
  Address source{};
  Address destination{};
  uint16_t source_port = 0;
  uint16_t destination_port = 0;
  uint8_t size = 0;
  std::array<uint8_t, 56> payload{};  // with the longest authentication section
};

struct Arrival {
  Datagram datagram;
  std::chrono::steady_clock::time_point time;
};

struct Dispatch {
  enum class Way : uint8_t { routed, segment_list, neighbor };

  Datagram datagram;
  Way way = Way::routed;
  uint32_t watch = 0;  // of the segment list
  NeighborLink link;   // to the neighbour
};

// The rings between the workers and the thread that detects failures. They need no host interface.
class ProbeChannel {
 public:
  static constexpr size_t capacity = 8192;

  struct alignas(128) Inlet {
    Count polls;  // shows that the worker is running
    alignas(128) boost::lockfree::spsc_queue<Arrival> arrivals{capacity};
  };

  ProbeChannel(unsigned workers, size_t ports) : inlets(workers), claims_bfd(ports) {}

  std::deque<Inlet> inlets;                                    // by worker
  boost::lockfree::spsc_queue<Dispatch> dispatches{capacity};  // the first worker reads it

  // BFD that srhead has no use for goes to the kernel, where another daemon may want it.
  std::vector<std::atomic<bool>> claims_bfd;  // by port
  std::atomic<bool> claims_probes{false};
  std::atomic<bool> claims_replies{false};

  std::atomic<const HostRules*> rules{nullptr};  // see HostChannel::publish
};

}  // namespace srhead::fastpath

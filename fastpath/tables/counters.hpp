#pragma once

#include <atomic>

#include "fastpath/tables/drops.hpp"

namespace srhead::fastpath {

// One thread writes it, so adding needs no locked instruction. Any thread may read it.
class Count {
 public:
  void add(uint64_t amount) { value_.store(read() + amount, std::memory_order_relaxed); }
  void clear() { value_.store(0, std::memory_order_relaxed); }
  uint64_t read() const { return value_.load(std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> value_{0};
};

struct TrafficCount {
  void add(uint64_t frame_size) {
    packets.add(1);
    bytes.add(frame_size);
  }

  Count packets;
  Count bytes;
};

// All that one worker writes in the tables. It fills whole pairs of cache lines, because the
// processor fetches them in pairs.
struct alignas(128) WorkerCounters {
  void count_drop(DropReason reason, uint64_t packets = 1) {
    drops[static_cast<size_t>(reason)].add(packets);
  }

  std::array<Count, drop_reasons> drops;
  TrafficCount* traffic = nullptr;  // indexed by Rewrite::counter
};

}  // namespace srhead::fastpath

#pragma once

#include <atomic>
#include <chrono>
#include <deque>
#include <functional>

#include "fastpath/punt/frame_ring.hpp"

struct rte_mbuf;

namespace srhead::fastpath {

struct CaptureChoice {
  std::optional<uint16_t> port;  // a device's frames include those of its VLANs
  bool received = true;
  bool sent = true;
  // Workers call it, so it must not allocate, lock or change anything. Empty takes every frame.
  std::function<bool(std::span<const uint8_t> frame)> filter;
};

// Copies of the frames that pass the ports. Workers never wait for the reader.
class Capture {
 public:
  Capture(unsigned workers, CaptureChoice choice);

  const CaptureChoice& choice() const { return choice_; }

  // The direction is `received` or `sent`.
  void offer(unsigned worker, PuntReason reason, uint16_t port, const rte_mbuf* frame);

  // Each worker's frames come in their order.
  std::optional<PuntMessage> take(FrameBuffer& buffer);
  static std::chrono::system_clock::time_point time_of(const Envelope& envelope);

  // Frames that matched, but found the ring full.
  uint64_t missed() const;

 private:
  struct Queue {
    FrameRing ring{size_t{4} << 20};
    FrameBuffer joined{};
    std::atomic<uint64_t> missed{0};
  };

  CaptureChoice choice_;
  std::deque<Queue> queues_;  // by worker
  size_t turn_ = 0;
};

}  // namespace srhead::fastpath

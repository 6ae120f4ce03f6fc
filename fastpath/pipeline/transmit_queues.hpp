#pragma once

#include "fastpath/pipeline/pipeline.hpp"
#include "fastpath/tables/setup.hpp"

namespace srhead::fastpath {

// Collects a burst's frames for each device.
class TransmitQueues {
 public:
  explicit TransmitQueues(Sink& sink) : sink_(sink) {
    for (size_t queue = 0; queue < max_devices; ++queue) ends_[queue] = queues_[queue].data();
  }
  TransmitQueues(const TransmitQueues&) = delete;
  TransmitQueues& operator=(const TransmitQueues&) = delete;

  Sink& sink() const { return sink_; }

  // For a frame that was received: there is always room for a whole burst.
  void add(size_t queue, rte_mbuf* frame) { *ends_[queue]++ = frame; }

  // For any frame, also one of many that a single packet gave rise to.
  void add_or_flush(const Setup& setup, size_t queue, rte_mbuf* frame) {
    if (size(queue) >= burst_size) flush(setup, queue);
    add(queue, frame);
  }

  void flush(const Setup& setup) {
    for (size_t queue = 0; queue < setup.devices.size(); ++queue) {
      if (size(queue) > 0) flush(setup, queue);
    }
  }

 private:
  size_t size(size_t queue) const { return ends_[queue] - queues_[queue].data(); }

  void flush(const Setup& setup, size_t queue) {
    sink_.transmit(setup.devices[queue], {queues_[queue].data(), size(queue)});
    ends_[queue] = queues_[queue].data();
  }

  Sink& sink_;
  std::array<rte_mbuf**, max_devices> ends_{};
  std::array<std::array<rte_mbuf*, 2 * burst_size>, max_devices> queues_{};
};

}  // namespace srhead::fastpath

#include "fastpath/capture/capture.hpp"

#include <rte_cycles.h>
#include <rte_mbuf.h>

namespace srhead::fastpath {

Capture::Capture(unsigned workers, CaptureChoice choice)
    : choice_(std::move(choice)), queues_(workers) {}

void Capture::offer(unsigned worker, PuntReason reason, uint16_t port, const rte_mbuf* frame) {
  if (!(reason == PuntReason::received ? choice_.received : choice_.sent)) return;
  Queue& queue = queues_[worker];
  const auto size = std::min<uint32_t>(frame->pkt_len, largest_frame);
  const std::span bytes(
      static_cast<const uint8_t*>(rte_pktmbuf_read(frame, 0, size, queue.joined.data())), size);
  if (choice_.filter && !choice_.filter(bytes)) return;
  if (!queue.ring.push({.reason = reason, .port = port, .ticks = rte_rdtsc()}, bytes))
    ++queue.missed;
}

std::optional<PuntMessage> Capture::take(FrameBuffer& buffer) {
  for (size_t tried = 0; tried < queues_.size(); ++tried) {
    turn_ = (turn_ + 1) % queues_.size();
    if (auto message = queues_[turn_].ring.pop(buffer)) return message;
  }
  return std::nullopt;
}

// Counted back from now, so that the TSC's rate need not be known exactly.
std::chrono::system_clock::time_point Capture::time_of(const Envelope& envelope) {
  const auto ticks = static_cast<int64_t>(rte_rdtsc() - envelope.ticks);
  const std::chrono::duration<double> age(static_cast<double>(ticks) /
                                          static_cast<double>(rte_get_tsc_hz()));
  return std::chrono::system_clock::now() - duration_cast<std::chrono::nanoseconds>(age);
}

uint64_t Capture::missed() const {
  uint64_t sum = 0;
  for (const Queue& queue : queues_) sum += queue.missed;
  return sum;
}

}  // namespace srhead::fastpath

#pragma once

#include <atomic>
#include <deque>
#include <vector>

#include "fastpath/punt/frame_ring.hpp"
#include "fastpath/punt/host_class.hpp"
#include "fastpath/punt/probe_channel.hpp"

namespace srhead::fastpath {

// The rings between the workers and the one thread that serves the host.
class HostChannel {
 public:
  // The part of each ring that only trusted ports may fill.
  static constexpr size_t trusted_reserve = 1 << 19;

  HostChannel(unsigned workers, size_t ports);

  // Needed before a port is attached. The former rules are in use for one more grace period.
  void publish(const HostRules* rules) { probes_.rules.store(rules, std::memory_order_release); }
  const HostRules& rules() const { return *probes_.rules.load(std::memory_order_acquire); }

  // Workers drop the host traffic of a port until it has a host interface.
  void attach(uint16_t port) { attached_[port].store(true, std::memory_order_relaxed); }
  bool attached(uint16_t port) const { return attached_[port].load(std::memory_order_relaxed); }

  FrameRing& to_host(unsigned worker, HostClass kind) {
    return to_host_[static_cast<size_t>(kind) * workers_ + worker];
  }

  // The first worker reads it.
  FrameRing& from_host() { return from_host_; }

  // A frame of the most urgent class that has one. The workers take turns.
  std::optional<PuntMessage> receive(FrameBuffer& buffer);

  // Served by a thread of its own.
  ProbeChannel& probes() { return probes_; }

 private:
  unsigned workers_;
  unsigned turn_ = 0;
  std::vector<std::atomic<bool>> attached_;
  std::deque<FrameRing> to_host_;
  FrameRing from_host_;
  ProbeChannel probes_;
};

}  // namespace srhead::fastpath

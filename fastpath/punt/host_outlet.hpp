#pragma once

#include "fastpath/ports/port_filter.hpp"
#include "fastpath/punt/host_channel.hpp"
#include "fastpath/punt/policer.hpp"

namespace srhead::io {

// One worker's way to the host. Each port has its own rate for each class, and so has each
// partner in a session, so that a flood costs only its sender's like.
class HostOutlet {
 public:
  HostOutlet(HostChannel& channel, const Options& options, size_t ports, unsigned worker,
             fastpath::WorkerCounters& counters);

  // Takes over the frame. The errand is `deliver` or `hold`.
  void send(const Envelope& envelope, rte_mbuf* frame);

 private:
  std::optional<fastpath::DropReason> copy_out(const Envelope& envelope, const rte_mbuf* frame);

  HostChannel& channel_;
  unsigned worker_;
  fastpath::WorkerCounters& counters_;
  size_t ports_;
  std::array<std::vector<Policer>, host_classes> policers_;  // by port, and then by allowance
  FrameBuffer joined_{};
};

}  // namespace srhead::io

#pragma once

#include "fastpath/io/gate.hpp"
#include "fastpath/io/host_channel.hpp"
#include "fastpath/io/policer.hpp"

namespace srhead::io {

// One worker's way to the host. Each port and class has its own rate, so that a flood from one
// neighbour cannot cost the sessions with another.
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
  std::vector<uint16_t> bgp_ports_;
  std::vector<std::array<Policer, host_classes>> policers_;  // by port
  FrameBuffer joined_{};
};

}  // namespace srhead::io

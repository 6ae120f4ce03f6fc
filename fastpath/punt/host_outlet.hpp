#pragma once

#include <rte_mbuf.h>

#include "fastpath/punt/host_channel.hpp"
#include "fastpath/punt/host_rates.hpp"
#include "fastpath/punt/policer.hpp"
#include "fastpath/tables/counters.hpp"

namespace srhead::fastpath {

// One worker's way to the host. Each port has its own rate for each class, and so has each
// partner in a session, so that a flood delays only traffic of its own class and port.
class HostOutlet {
 public:
  HostOutlet(HostChannel& channel, const HostRates& rates, size_t ports, unsigned worker,
             WorkerCounters& counters);

  // Takes over the frame. The reason is `deliver` or `hold`.
  void send(const Envelope& envelope, rte_mbuf* frame);

 private:
  std::optional<DropReason> copy_out(const Envelope& envelope, const rte_mbuf* frame);

  HostChannel& channel_;
  unsigned worker_;
  WorkerCounters& counters_;
  size_t ports_;
  std::array<std::vector<Policer>, host_classes> policers_;  // by port, and then by allowance
  FrameBuffer joined_{};
};

}  // namespace srhead::fastpath

#pragma once

#include <optional>

#include "fastpath/pipeline/pipeline.hpp"
#include "fastpath/punt/host_rates.hpp"
#include "fastpath/punt/policer.hpp"
#include "fastpath/punt/probe_channel.hpp"

struct rte_mempool;

namespace srhead::fastpath {

// One worker's end of the probe channel.
class ProbePort {
 public:
  ProbePort(ProbeChannel& channel, const HostRates& rates, size_t ports, rte_mempool* pool,
            unsigned worker, Tables& tables);

  // Call once in each poll. Returns whether anything was sent.
  bool serve(Pipeline& pipeline, Sink& sink) {
    inlet_.polls.add(1);
    if (!sends_ || channel_.dispatches.read_available() == 0) return false;
    send(pipeline, sink);
    return true;
  }

  // Looks at a frame for this host, and takes it over if the channel claims it.
  bool take(uint16_t port, rte_mbuf* frame);

 private:
  void send(Pipeline& pipeline, Sink& sink);
  void send_to_neighbor(const Dispatch& dispatch, rte_mbuf* packet, Sink& sink);
  std::optional<DropReason> screen_seamless(uint16_t port) const;
  std::optional<DropReason> screen_single_hop(uint16_t port, const rte_mbuf* frame,
                                              std::span<const uint8_t> datagram);

  ProbeChannel& channel_;
  ProbeChannel::Inlet& inlet_;
  bool sends_;
  rte_mempool* pool_;
  Tables& tables_;
  WorkerCounters& counters_;
  std::vector<Policer> policers_;  // for single-hop BFD: by allowance, and then by port
};

}  // namespace srhead::fastpath

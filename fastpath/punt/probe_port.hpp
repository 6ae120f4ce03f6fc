#pragma once

#include "fastpath/punt/policer.hpp"
#include "fastpath/ports/ports.hpp"
#include "fastpath/punt/probe_channel.hpp"
#include "fastpath/pipeline/pipeline.hpp"

namespace srhead::io {

// One worker's end of the probe channel.
class ProbePort {
 public:
  ProbePort(ProbeChannel& channel, const Options& options, Ports& ports, unsigned worker,
            fastpath::Tables& tables);

  // Call once in each poll. Returns whether anything was sent.
  bool serve(fastpath::Pipeline& pipeline, fastpath::Sink& sink) {
    inlet_.polls.add(1);
    if (!sends_ || channel_.dispatches.read_available() == 0) return false;
    send(pipeline, sink);
    return true;
  }

  // Looks at a frame for this host, and takes it over if the channel claims it.
  bool take(uint16_t port, rte_mbuf* frame);

 private:
  void send(fastpath::Pipeline& pipeline, fastpath::Sink& sink);
  void send_to_neighbor(const Dispatch& dispatch, rte_mbuf* packet, fastpath::Sink& sink);
  std::optional<fastpath::DropReason> screen_seamless(uint16_t port) const;
  std::optional<fastpath::DropReason> screen_single_hop(uint16_t port, const rte_mbuf* frame,
                                                        std::span<const uint8_t> datagram);

  ProbeChannel& channel_;
  ProbeChannel::Inlet& inlet_;
  bool sends_;
  rte_mempool* pool_;
  fastpath::Tables& tables_;
  fastpath::WorkerCounters& counters_;
  std::vector<Policer> policers_;  // for single-hop BFD: by allowance, and then by port
};

}  // namespace srhead::io

#pragma once

#include <atomic>

#include "fastpath/punt/host_outlet.hpp"
#include "fastpath/punt/probe_port.hpp"
#include "fastpath/ports/transmitter.hpp"
#include "fastpath/pipeline/pipeline.hpp"

namespace srhead::io {

// The poll loop of one CPU: receive a burst, forward it, send it.
class alignas(128) Worker final : fastpath::Sink {
 public:
  Worker(unsigned index, const Options& options, Ports& ports, HostChannel& channel,
         fastpath::Tables& tables);

  void run(const std::atomic<bool>& stopping);

  // Any thread may ask.
  WorkerStatus status() const;

  // Adds what the port's driver does not count.
  void add_counters(uint16_t port, PortCounters& sum) const;

 private:
  struct RxQueue {
    const Port* port;
    uint16_t device;
    uint16_t ethdev;
    uint16_t queue;
    rte_mempool* unwatched_pool;
  };

  bool poll();
  bool serve_host();
  void carry_out(const Parcel& parcel);
  void rest(unsigned empty_polls);

  void transmit(uint16_t device, Frames frames) override { transmitter_.send(device, frames); }
  void deliver(uint16_t port, rte_mbuf* frame) override;
  void hold(uint16_t port, fastpath::Protocol family, const fastpath::Address& neighbor,
            rte_mbuf* frame) override;

  unsigned index_;
  bool idle_;
  Ports& ports_;
  fastpath::Grace& grace_;
  fastpath::WorkerCounters& counters_;
  FrameRing* from_host_;  // only for the first worker
  rte_mempool* host_pool_;
  std::vector<RxQueue> rx_queues_;
  std::vector<fastpath::Count> rx_no_buffer_;  // by port
  fastpath::Count rx_packets_;
  fastpath::Count rounds_;
  fastpath::Count busy_ticks_;
  uint64_t started_;
  Gate rx_gate_;
  Transmitter transmitter_;
  fastpath::Pipeline pipeline_;
  HostOutlet host_outlet_;
  ProbePort probe_port_;
  FrameBuffer host_frame_{};
};

}  // namespace srhead::io

#pragma once

#include <atomic>

#include "fastpath/pipeline/pipeline.hpp"
#include "fastpath/ports/transmitter.hpp"
#include "fastpath/punt/host_outlet.hpp"
#include "fastpath/punt/probe_port.hpp"

namespace srhead::fastpath {

// The poll loop of one CPU: receive a burst, forward it, send it.
class alignas(128) Worker final : Sink {
 public:
  Worker(unsigned index, const EngineOptions& options, Ports& ports, HostChannel& channel,
         Tables& tables);

  void run(const std::atomic<bool>& stopping);

  // Any thread may ask.
  WorkerStatus status() const;

  // Adds what the port's driver does not count.
  void add_counters(uint16_t port, PortCounters& sum) const;

 private:
  struct RxQueue {
    const RunningPort* port;
    uint16_t device;
    uint16_t ethdev;
    uint16_t queue;
    rte_mempool* unwatched_pool;
  };

  bool poll();
  bool serve_host();
  void carry_out(const PuntMessage& message);
  void rest(unsigned empty_polls);

  void transmit(uint16_t device, Frames frames) override { transmitter_.send(device, frames); }
  void deliver(uint16_t port, rte_mbuf* frame) override;
  void hold(uint16_t port, Protocol family, const Address& neighbor, rte_mbuf* frame) override;

  unsigned index_;
  bool idle_;
  Ports& ports_;
  Grace& grace_;
  WorkerCounters& counters_;
  FrameRing* from_host_;  // only for the first worker
  rte_mempool* host_pool_;
  std::vector<RxQueue> rx_queues_;
  std::vector<Count> rx_no_buffer_;  // by port
  Count rx_packets_;
  Count rounds_;
  Count busy_ticks_;
  uint64_t started_;
  PortFilter rx_filter_;
  Transmitter transmitter_;
  Pipeline pipeline_;
  HostOutlet host_outlet_;
  ProbePort probe_port_;
  FrameBuffer host_frame_{};
};

}  // namespace srhead::fastpath

#pragma once

#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <deque>
#include <memory>
#include <span>

#include "fastpath/ports/device.hpp"

namespace srhead::fastpath {

class Capture;

// Frames from a worker that has no transmit queue on a device to one that has. A flow stays with
// one worker, so its order is kept.
struct Handoff {
  Handoff(unsigned from_worker, unsigned to_worker, size_t size)
      : from(from_worker), to(to_worker), frames(size) {}

  unsigned from;
  unsigned to;
  boost::lockfree::spsc_queue<rte_mbuf*> frames;
};

struct RunningPort {
  RunningPort(uint16_t position, PortSpec port_spec)
      : index(position), spec(std::move(port_spec)) {}

  bool is_shut() const { return shut.load(std::memory_order_relaxed); }

  uint16_t index;
  PortSpec spec;
  std::unique_ptr<Device> device;  // none for a VLAN
  std::vector<uint16_t> vlans;     // the port of each VLAN ID, else this port; empty without VLANs
  std::deque<Handoff> handoffs;
  std::atomic<bool> shut{false};
  std::atomic<Capture*> capture{nullptr};
};

// The configured ports with their devices started, and the buffers that those fill.
class Ports {
 public:
  Ports(const EngineOptions& options, std::span<const PortSpec> specs,
        std::span<const int> worker_nodes);

  uint16_t size() const { return static_cast<uint16_t>(ports_.size()); }
  RunningPort& operator[](uint16_t port) { return ports_[port]; }

  // The port itself, or a VLAN's parent.
  uint16_t device_port(uint16_t port) const {
    return ports_[port].device ? port : ports_[port].spec.parent;
  }

  bool has_nic() const { return !host_kind_.software; }

  // Even without jumbo ports, virtio chains a long frame that its host lets through.
  bool may_chain() const { return largest_mtu_ > largest_unchained_mtu || has_nic(); }

  // Each of its buffers holds a whole frame of any port.
  rte_mempool* host_pool() const { return pools_.get(host_kind_); }

  PortStatus status(uint16_t port) const;
  BufferCounts buffers() const { return pools_.counts(); }

 private:
  void probe_devices();
  void start_devices(const EngineOptions& options, std::span<const int> worker_nodes);
  void add_vlans();

  Pools pools_;  // before the ports, whose devices return buffers as they close
  std::deque<RunningPort> ports_;
  PoolKind host_kind_;
  uint16_t largest_mtu_ = RTE_ETHER_MTU;
};

}  // namespace srhead::fastpath

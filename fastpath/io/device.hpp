#pragma once

#include <rte_ethdev.h>

#include <mutex>
#include <optional>

#include "fastpath/io/device_args.hpp"
#include "fastpath/io/kernel_interface.hpp"
#include "fastpath/io/pools.hpp"
#include "fastpath/io/queue_plan.hpp"
#include "fastpath/io/start_error.hpp"
#include "fastpath/io/status.hpp"

namespace srhead::io {

// One ethdev. It is probed, then configured, then started; each step may throw StartError.
class Device {
 public:
  // The MTU of the spec is the largest of the port and its VLANs.
  explicit Device(PortSpec spec);
  ~Device();
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  // Whether jumbo frames may reach this device in chains of ordinary buffers.
  bool tolerates_chains() const;

  void configure(const Options& options, QueuePlanner& planner, bool chains);
  void start(rte_mempool* pool);

  uint16_t id() const { return id_; }
  bool is_software() const { return args_.is_software(); }
  bool sends_chains() const { return sends_chains_; }
  const QueueOwners& owners() const { return owners_; }
  const PoolKind& pool_kind() const { return pool_kind_; }
  unsigned rx_buffers() const;
  unsigned tx_buffers() const;

  // Lets in the frames of a VLAN that has its own address.
  void accept(const Mac& mac);
  void set_link(bool up);

  PortStatus status() const;
  PortCounters counters() const;

 private:
  void probe();
  uint16_t choose_mtu() const;
  uint16_t choose_rx_queues(const Options& options, size_t workers_near) const;
  StartError failure(const std::string& problem) const;
  void check(int result, const char* step) const;

  PortSpec spec_;
  DeviceArgs args_;
  uint16_t id_ = 0;
  rte_eth_dev_info info_{};
  std::optional<KernelInterface> kernel_;
  Mac mac_{};
  QueueOwners owners_;
  PoolKind pool_kind_;
  uint16_t rx_descriptors_ = 0;
  uint16_t tx_descriptors_ = 0;
  bool sends_chains_ = false;
  bool started_ = false;
  mutable std::mutex mutex_;  // drivers expect one control call at a time
};

}  // namespace srhead::io

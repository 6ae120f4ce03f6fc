#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "fastpath/ports/device_args.hpp"
#include "fastpath/ports/device_plan.hpp"
#include "fastpath/ports/kernel_interface.hpp"
#include "fastpath/ports/pools.hpp"
#include "fastpath/ports/queue_plan.hpp"
#include "fastpath/ports/start_error.hpp"
#include "fastpath/ports/status.hpp"

namespace srhead::fastpath {

// What a driver may report of a device as a whole.
inline constexpr std::array health_events{
    RTE_ETH_EVENT_INTR_RESET, RTE_ETH_EVENT_INTR_RMV, RTE_ETH_EVENT_ERR_RECOVERING,
    RTE_ETH_EVENT_RECOVERY_SUCCESS, RTE_ETH_EVENT_RECOVERY_FAILED};

// One ethdev. It is probed, then configured, then started; each step may throw StartError.
// device.cpp has those steps, and device_running.cpp what follows them.
class Device {
 public:
  Device(PortSpec spec, std::vector<PortSpec> vlans);
  ~Device();
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  bool tolerates_chains() const { return fastpath::tolerates_chains(info_, spec_.mtu); }

  void configure(const EngineOptions& options, QueuePlanner& planner, bool chains);
  void start(rte_mempool* pool);

  uint16_t id() const { return id_; }
  bool is_software() const { return args_.is_software(); }
  const DevicePlan& plan() const { return plan_; }
  const QueueOwners& owners() const { return owners_; }
  const PoolKind& pool_kind() const { return pool_kind_; }

  // Its receive pool, if the driver does not count the times that it finds that empty.
  rte_mempool* unwatched_pool() const;

  // A worker leaves the queues alone unless this holds.
  bool works() const { return health_.load(std::memory_order_acquire) == Health::working; }

  bool needs_reset() const { return health_ == Health::needs_reset; }

  // Only after each worker has seen that the device does not work. It may take seconds.
  void reset();

  // A NIC can be slow to change its link, so on a NIC the change waits for `apply_link`.
  void set_link(bool up);
  void apply_link();

  PortStatus status() const;
  PortCounters counters() const;

 private:
  enum class Health : uint8_t { working, recovering, needs_reset, lost };

  void probe();
  void apply_plan();
  void start_queues();
  void set_filters();
  void accept(const Mac& mac);
  StartError failure(const std::string& problem) const;
  void check(int result, const char* step) const;

  static int take_event(uint16_t ethdev, rte_eth_event_type event, void* self, void* result);
  bool change_health(Health from, Health to);
  std::optional<PortCounters> read_counters() const;

  PortSpec spec_;  // with the largest MTU of the port and its VLANs
  std::vector<PortSpec> vlans_;
  DeviceArgs args_;
  uint16_t id_ = 0;
  int node_ = SOCKET_ID_ANY;
  rte_eth_dev_info info_{};
  std::optional<KernelInterface> kernel_;
  Mac mac_{};
  DevicePlan plan_;
  QueueOwners owners_;
  PoolKind pool_kind_;
  rte_mempool* pool_ = nullptr;
  bool started_ = false;
  std::atomic<Health> health_{Health::working};
  std::atomic<bool> link_wanted_{true};

  // Drivers expect one control call at a time. Whoever holds this checks `works` before making one.
  alignas(RTE_CACHE_LINE_SIZE) mutable std::mutex mutex_;
  bool link_applied_ = true;
  mutable std::atomic<bool> has_link_{false};
  mutable std::atomic<uint32_t> speed_mbps_{0};
  mutable PortCounters counted_;
  PortCounters carried_;  // added to the driver's, which a reset may clear
};

}  // namespace srhead::fastpath

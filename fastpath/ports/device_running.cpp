// A started device: its link, its counters, and its recovery.

#include <spdlog/spdlog.h>

#include "fastpath/ports/device.hpp"

namespace srhead::fastpath {
namespace {

constexpr std::array every_counter{&PortCounters::rx_packets, &PortCounters::rx_bytes,
                                   &PortCounters::rx_missed,  &PortCounters::rx_no_buffer,
                                   &PortCounters::rx_errors,  &PortCounters::tx_packets,
                                   &PortCounters::tx_bytes,   &PortCounters::tx_errors};

}  // namespace

bool Device::change_health(Health from, Health to) {
  return health_.compare_exchange_strong(from, to);
}

// On a thread of the driver's, from which no control call may be made.
int Device::take_event(uint16_t /*ethdev*/, rte_eth_event_type event, void* self,
                       void* /*result*/) {
  Device& device = *static_cast<Device*>(self);
  const std::string& port = device.spec_.name;
  if (event == RTE_ETH_EVENT_INTR_RESET) {
    if (device.change_health(Health::working, Health::needs_reset)) {
      spdlog::warn("port {}: the device needs a reset", port);
    }
  } else if (event == RTE_ETH_EVENT_ERR_RECOVERING) {
    if (device.change_health(Health::working, Health::recovering)) {
      spdlog::warn("port {}: the driver is recovering from an error", port);
    }
  } else if (event == RTE_ETH_EVENT_RECOVERY_SUCCESS) {
    device.change_health(Health::recovering, Health::working);
  } else if (device.health_.exchange(Health::lost) != Health::lost) {
    spdlog::error("port {}: the device is gone or broken; fix it and restart srhead", port);
  }
  return 0;
}

void Device::reset() {
  // After the control call in progress no new one starts, so no caller waits for the reset.
  std::unique_lock lock(mutex_);
  lock.unlock();

  const int result = rte_eth_dev_reset(id_);
  if (result == -EAGAIN) return;
  if (result != 0) {
    health_ = Health::lost;
    spdlog::error("port {}: the reset failed ({}); fix the device and restart srhead", spec_.name,
                  rte_strerror(-result));
    return;
  }
  try {
    apply_plan();
    start_queues();
    set_filters();
  } catch (const StartError& error) {
    spdlog::warn("{}; it will be reset again", error.what());
    return;
  }

  lock.lock();
  const PortCounters now = read_counters().value_or(PortCounters{});
  for (const auto counter : every_counter) carried_.*counter = counted_.*counter - now.*counter;
  link_applied_ = true;
  has_link_ = false;
  if (change_health(Health::needs_reset, Health::working)) {
    spdlog::info("port {}: the device was reset", spec_.name);
  }
}

void Device::set_link(bool up) {
  link_wanted_ = up;
  if (is_software()) apply_link();
}

void Device::apply_link() {
  const std::scoped_lock lock(mutex_);
  if (!works() || link_applied_ == link_wanted_) return;
  link_applied_ = !link_applied_;
  // Where the driver cannot do this, the workers still drop the port's frames.
  if (link_applied_) {
    rte_eth_dev_set_link_up(id_);
  } else {
    rte_eth_dev_set_link_down(id_);
  }
}

PortStatus Device::status() const {
  // BFD's thread asks too, and must not wait for firmware. The last reading serves meanwhile.
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock && works()) {
    rte_eth_link link{};
    has_link_ = rte_eth_link_get_nowait(id_, &link) == 0 && link.link_status == RTE_ETH_LINK_UP;
    const bool has_speed = !is_software() && link.link_speed != RTE_ETH_SPEED_NUM_UNKNOWN;
    speed_mbps_ = has_speed ? link.link_speed : 0;
  }
  const bool up = works() && has_link_ && (!kernel_ || kernel_->running());
  return {.driver = info_.driver_name,
          .mac = mac_,
          .up = up,
          .speed_mbps = up ? speed_mbps_.load() : 0,
          .rx_queues = static_cast<uint16_t>(owners_.rx.size()),
          .tx_queues = static_cast<uint16_t>(owners_.tx.size()),
          .numa_node = node_,
          .kernel_index = kernel_ ? info_.if_index : 0};
}

std::optional<PortCounters> Device::read_counters() const {
  rte_eth_stats stats{};
  if (rte_eth_stats_get(id_, &stats) != 0) return std::nullopt;
  // These two have read a packet by the time that they find no buffer for it.
  const bool loses = args_.is("net_tap") || args_.is("net_pcap");
  return PortCounters{.rx_packets = stats.ipackets,
                      .rx_bytes = stats.ibytes,
                      .rx_missed = stats.imissed + (loses ? stats.rx_nombuf : 0),
                      .rx_no_buffer = stats.rx_nombuf,
                      .rx_errors = stats.ierrors,
                      .tx_packets = stats.opackets,
                      .tx_bytes = stats.obytes,
                      .tx_errors = stats.oerrors};
}

PortCounters Device::counters() const {
  const std::scoped_lock lock(mutex_);
  if (const auto now = works() ? read_counters() : std::nullopt) {
    for (const auto counter : every_counter) counted_.*counter = carried_.*counter + *now.*counter;
  }
  return counted_;
}

rte_mempool* Device::unwatched_pool() const {
  return args_.is("net_af_packet") || args_.is("net_memif") ? pool_ : nullptr;
}

}  // namespace srhead::fastpath

#pragma once

#include <rte_ethdev.h>

#include <optional>

// How to set a device up, decided from what it reports. Nothing here touches one.
namespace srhead::fastpath {

struct DeviceWishes {
  bool software = false;
  uint16_t mtu = RTE_ETHER_MTU;  // the largest of the port and its VLANs
  bool has_vlans = false;
  bool chains = false;                // every device tolerates them
  std::optional<uint16_t> rx_queues;  // as configured
  size_t workers_near = 1;
  uint16_t rx_descriptors = 0;
  uint16_t tx_descriptors = 0;
};

struct DevicePlan {
  rte_eth_conf conf{};
  uint16_t rx_queues = 0;
  uint16_t most_tx_queues = 0;
  uint16_t rx_descriptors = 0;
  uint16_t tx_descriptors = 0;
  unsigned rx_buffers = 0;  // that one queue can hold
  unsigned tx_buffers = 0;
  uint16_t room = 0;      // of a receive buffer
  unsigned segments = 1;  // the most that a frame from this device comes to have

  bool sends_chains() const { return (conf.txmode.offloads & RTE_ETH_TX_OFFLOAD_MULTI_SEGS) != 0; }
  bool filters_vlans() const {
    return (conf.rxmode.offloads & RTE_ETH_RX_OFFLOAD_VLAN_FILTER) != 0;
  }
};

// Whether jumbo frames may reach this device in chains of ordinary buffers.
bool tolerates_chains(const rte_eth_dev_info& info, uint16_t mtu);

// Throws StartError, whose text leaves it to the caller to name the port.
DevicePlan plan_device(const rte_eth_dev_info& info, const DeviceWishes& wishes);

}  // namespace srhead::fastpath

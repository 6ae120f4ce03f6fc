#include "fastpath/ports/device_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "fastpath/ports/pools.hpp"
#include "fastpath/ports/start_error.hpp"

namespace srhead::fastpath {
namespace {

constexpr uint64_t rss_fields =
    RTE_ETH_RSS_IP | RTE_ETH_RSS_TCP | RTE_ETH_RSS_UDP | RTE_ETH_RSS_SCTP;

// ice refills a ring only once more than 64 descriptors are used, so a ring of 64 would stop.
constexpr uint16_t fewest_nic_descriptors = 256;

constexpr unsigned af_xdp_ring_buffers = 4096;  // whatever is asked for

bool is_driver(const rte_eth_dev_info& info, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, std::string_view(info.driver_name)) > 0;
}

bool is_virtio(const rte_eth_dev_info& info) {
  return is_driver(info, {"net_virtio", "net_virtio_user"});
}

// The segments of a received frame with two tags, and one in front for its new headers.
unsigned longest_chain(uint16_t mtu) {
  const unsigned each = buffer_room(RTE_ETHER_MTU) - RTE_PKTMBUF_HEADROOM;
  return 1 + (mtu + RTE_ETHER_HDR_LEN + 2 * RTE_VLAN_HLEN + each - 1) / each;
}

uint16_t choose_mtu(const rte_eth_dev_info& info, uint16_t wanted) {
  // These carry what their buffers hold, though DPDK 22.11 lets them be told of 1500 at most.
  if (is_driver(info, {"net_af_packet", "net_memif"})) return RTE_ETHER_MTU;
  const auto limit = static_cast<uint16_t>(
      std::min<uint32_t>(info.max_mtu, info.max_rx_pktlen - RTE_ETHER_HDR_LEN - RTE_ETHER_CRC_LEN));
  if (wanted > limit) throw StartError(fmt::format("its MTU is {} at most, not {}", limit, wanted));
  return std::clamp<uint16_t>(RTE_ETHER_MTU, wanted, limit);
}

// Two drivers report queues that they may then refuse.
uint16_t usable_queues(const rte_eth_dev_info& info, uint16_t reported) {
  if (is_driver(info, {"net_iavf"})) return std::min<uint16_t>(reported, 16);
  if (is_driver(info, {"net_i40e"})) return reported - info.vmdq_queue_num;
  return reported;
}

uint16_t choose_rx_queues(const rte_eth_dev_info& info, const DeviceWishes& wishes, bool hashes) {
  // These have as many as their arguments say, and would lose the frames of any left unread.
  const bool fixed = is_driver(info, {"net_af_packet", "net_af_xdp", "net_pcap"});
  if (const auto asked = wishes.rx_queues) {
    if (*asked > info.max_rx_queues || (fixed && *asked < info.max_rx_queues)) {
      throw StartError(
          fmt::format("rx_queues is {}, but the device has {}", *asked, info.max_rx_queues));
    }
    return *asked;
  }
  if (fixed) return info.max_rx_queues;
  if (!hashes && !is_virtio(info)) return 1;  // without RSS, virtio's host spreads the flows
  return static_cast<uint16_t>(
      std::min<size_t>(wishes.workers_near, usable_queues(info, info.max_rx_queues)));
}

void plan_queues(DevicePlan& plan, const rte_eth_dev_info& info, const DeviceWishes& wishes) {
  const uint64_t hashed = wishes.software ? 0 : info.flow_type_rss_offloads & rss_fields;
  plan.rx_queues = choose_rx_queues(info, wishes, hashed != 0);
  if (plan.rx_queues > 1 && hashed != 0) {
    plan.conf.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
    plan.conf.rx_adv_conf.rss_conf.rss_hf = hashed;
  }
  // A further transmit queue would open a receive queue that nobody reads.
  const bool paired = is_driver(info, {"net_tap", "net_memif"}) || is_virtio(info);
  plan.most_tx_queues = paired ? plan.rx_queues : usable_queues(info, info.max_tx_queues);
}

uint16_t ring_size(uint16_t wanted, const rte_eth_desc_lim& limits, bool software) {
  if (!software) wanted = std::max(wanted, fewest_nic_descriptors);
  return limits.nb_max == 0 ? wanted : std::min(wanted, limits.nb_max);
}

void plan_buffers(DevicePlan& plan, const rte_eth_dev_info& info, const DeviceWishes& wishes) {
  // Either offload costs many drivers their fastest code, so only jumbo ports have them.
  bool scatters = false;
  if (wishes.chains && wishes.mtu > largest_unchained_mtu) {
    const uint64_t scatter = info.rx_offload_capa & RTE_ETH_RX_OFFLOAD_SCATTER;
    plan.conf.rxmode.offloads |= scatter;
    plan.conf.txmode.offloads |= RTE_ETH_TX_OFFLOAD_MULTI_SEGS;
    scatters = scatter != 0 || is_driver(info, {"net_memif"});  // which does not say so
  }
  plan.room = buffer_room(scatters ? RTE_ETHER_MTU : std::max<uint16_t>(wishes.mtu, RTE_ETHER_MTU));
  plan.segments = scatters ? longest_chain(wishes.mtu) : 1;

  plan.rx_descriptors = ring_size(wishes.rx_descriptors, info.rx_desc_lim, wishes.software);
  plan.tx_descriptors = ring_size(wishes.tx_descriptors, info.tx_desc_lim, wishes.software);
  plan.rx_buffers = plan.rx_descriptors;
  plan.tx_buffers = plan.tx_descriptors;
  // bnxt scatters into a second ring, four times as long as the first.
  if (scatters && is_driver(info, {"net_bnxt"})) plan.rx_buffers *= 5;
  if (is_driver(info, {"net_af_xdp"})) plan.rx_buffers = plan.tx_buffers = af_xdp_ring_buffers;
}

// A hypervisor may withhold from these drivers any VLAN that they have not asked for. Other NICs
// pass all VLANs while their filter is off.
bool must_ask_for_vlans(const rte_eth_dev_info& info) {
  return is_virtio(info) || is_driver(info, {"net_iavf", "net_ixgbe_vf", "net_e1000_igb_vf"});
}

}  // namespace

bool tolerates_chains(const rte_eth_dev_info& info, uint16_t mtu) {
  if (mtu <= largest_unchained_mtu) return true;
  const uint16_t most = info.tx_desc_lim.nb_mtu_seg_max;  // 0 if the driver does not say
  return (info.tx_offload_capa & RTE_ETH_TX_OFFLOAD_MULTI_SEGS) != 0 &&
         (most == 0 || most >= longest_chain(mtu));
}

DevicePlan plan_device(const rte_eth_dev_info& info, const DeviceWishes& wishes) {
  DevicePlan plan;
  plan.conf.rxmode.mtu = choose_mtu(info, wishes.mtu);
  plan_queues(plan, info, wishes);
  plan_buffers(plan, info, wishes);
  if (wishes.has_vlans && must_ask_for_vlans(info)) {
    plan.conf.rxmode.offloads |= info.rx_offload_capa & RTE_ETH_RX_OFFLOAD_VLAN_FILTER;
  }
  if (!wishes.software) {
    plan.conf.intr_conf.lsc = (*info.dev_flags & RTE_ETH_DEV_INTR_LSC) != 0;
    plan.conf.intr_conf.rmv = (*info.dev_flags & RTE_ETH_DEV_INTR_RMV) != 0;
  }
  return plan;
}

}  // namespace srhead::fastpath

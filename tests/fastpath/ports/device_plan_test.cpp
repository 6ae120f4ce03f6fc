#include "fastpath/ports/device_plan.hpp"

#include <gmock/gmock.h>

#include "fastpath/ports/start_error.hpp"

namespace srhead::fastpath {
namespace {

constexpr uint32_t link_interrupt = RTE_ETH_DEV_INTR_LSC;
constexpr uint64_t by_ports = RTE_ETH_RSS_NONFRAG_IPV4_TCP | RTE_ETH_RSS_NONFRAG_IPV4_UDP |
                              RTE_ETH_RSS_NONFRAG_IPV6_TCP | RTE_ETH_RSS_NONFRAG_IPV6_UDP;
constexpr uint64_t by_addresses = RTE_ETH_RSS_IPV4 | RTE_ETH_RSS_IPV6;
constexpr uint64_t by_other_types = RTE_ETH_RSS_FRAG_IPV4 | RTE_ETH_RSS_FRAG_IPV6 |
                                    RTE_ETH_RSS_NONFRAG_IPV4_OTHER |
                                    RTE_ETH_RSS_NONFRAG_IPV6_OTHER | RTE_ETH_RSS_SCTP;

// What the drivers of DPDK 22.11 report. Where the firmware decides, the value is an example.
struct Report {
  const char* driver;
  uint16_t max_mtu;
  uint32_t max_frame;
  uint16_t queues;
  uint16_t descriptors;
  uint64_t rss;

  rte_eth_dev_info info() const {
    rte_eth_dev_info info{.driver_name = driver, .max_mtu = max_mtu, .dev_flags = &link_interrupt};
    info.max_rx_pktlen = max_frame;
    info.max_rx_queues = info.max_tx_queues = queues;
    info.rx_desc_lim.nb_max = info.tx_desc_lim.nb_max = descriptors;
    info.flow_type_rss_offloads = rss;
    info.rx_offload_capa = RTE_ETH_RX_OFFLOAD_SCATTER | RTE_ETH_RX_OFFLOAD_VLAN_FILTER |
                           RTE_ETH_RX_OFFLOAD_VLAN_STRIP | RTE_ETH_RX_OFFLOAD_CHECKSUM;
    info.tx_offload_capa = RTE_ETH_TX_OFFLOAD_MULTI_SEGS | RTE_ETH_TX_OFFLOAD_MBUF_FAST_FREE;
    return info;
  }
};

constexpr uint64_t intel_rss = by_ports | by_addresses | by_other_types;
constexpr Report ixgbe{"net_ixgbe", 15854, 15872, 128, 4096, by_ports | by_addresses};
constexpr Report ixgbe_vf{"net_ixgbe_vf", 9710, 9728, 4, 4096, by_ports | by_addresses};
constexpr Report i40e{"net_i40e", 9702, 9728,
                      64,         4096, by_ports | by_other_types | RTE_ETH_RSS_L2_PAYLOAD};
constexpr Report ice{"net_ice", 9702, 9728, 64, 4096, intel_rss | RTE_ETH_RSS_L2_PAYLOAD};
constexpr Report iavf{"net_iavf", 9702, 9728, 256, 4096, intel_rss};
constexpr Report mlx5{
    "mlx5_pci", 9978,
    10000,      1024,
    32768,      RTE_ETH_RSS_IP | RTE_ETH_RSS_TCP | RTE_ETH_RSS_UDP | RTE_ETH_RSS_L3_SRC_ONLY};
constexpr Report bnxt{"net_bnxt", 9574, 9600,
                      64,         4096, by_ports | by_addresses | RTE_ETH_RSS_LEVEL_MASK};
constexpr Report ena{"net_ena", 9216, 9234, 8, 1024, by_ports};
constexpr Report virtio{"net_virtio", 9698, 9728, 4, 32768, 0};
constexpr std::array every_nic{ixgbe, ixgbe_vf, i40e, ice, iavf, mlx5, bnxt, ena, virtio};

class DevicePlanTest : public testing::Test {
 protected:
  DevicePlan plan(const Report& report) const { return plan_device(report.info(), wishes); }

  DeviceWishes wishes{
      .chains = true, .workers_near = 4, .rx_descriptors = 1024, .tx_descriptors = 1024};
};

TEST_F(DevicePlanTest, AnOrdinaryPortHasNoOffloadAndAQueueForEachWorker) {
  for (const Report& nic : every_nic) {
    SCOPED_TRACE(nic.driver);
    const DevicePlan made = plan(nic);
    EXPECT_EQ(made.conf.rxmode.offloads | made.conf.txmode.offloads, 0U);
    EXPECT_EQ(made.rx_queues, 4);
    EXPECT_EQ(made.room, RTE_PKTMBUF_HEADROOM + 2048);
    EXPECT_TRUE(made.conf.intr_conf.lsc);
    EXPECT_FALSE(made.conf.intr_conf.rmv);
  }
}

TEST_F(DevicePlanTest, HashesOnEachTypeOfIpPacketThatTheNicKnows) {
  const auto fields = [&](const Report& nic) { return plan(nic).conf.rx_adv_conf.rss_conf.rss_hf; };
  EXPECT_EQ(fields(i40e), by_ports | by_other_types);
  EXPECT_EQ(fields(ena), by_ports);
  EXPECT_EQ(fields(bnxt), by_ports | by_addresses);
  EXPECT_EQ(fields(mlx5), RTE_ETH_RSS_IP | RTE_ETH_RSS_TCP | RTE_ETH_RSS_UDP);
  EXPECT_EQ(plan(virtio).conf.rxmode.mq_mode, RTE_ETH_MQ_RX_NONE);
}

TEST_F(DevicePlanTest, AsksOnlyForQueuesThatTheDriverWillGive) {
  wishes.workers_near = 100;
  EXPECT_EQ(plan(iavf).rx_queues, 16);
  EXPECT_EQ(plan(iavf).most_tx_queues, 16);

  rte_eth_dev_info with_vmdq = i40e.info();
  with_vmdq.vmdq_queue_num = 256;
  with_vmdq.max_rx_queues = with_vmdq.max_tx_queues = 320;
  EXPECT_EQ(plan_device(with_vmdq, wishes).rx_queues, 64);

  wishes.rx_queues = 9;
  EXPECT_THAT([&] { plan(ena); }, testing::ThrowsMessage<StartError>(
                                      testing::StrEq("rx_queues is 9, but the device has 8")));
}

TEST_F(DevicePlanTest, VirtioHasAsManyTransmitQueuesAsReceiveQueues) {
  wishes.rx_queues = 1;
  EXPECT_EQ(plan(virtio).most_tx_queues, 1);
  EXPECT_EQ(plan(ice).most_tx_queues, 64);
}

TEST_F(DevicePlanTest, RingsStayWithinWhatWorks) {
  wishes.rx_descriptors = 64;
  wishes.tx_descriptors = 32768;
  EXPECT_EQ(plan(ice).rx_descriptors, 256);
  EXPECT_EQ(plan(ice).tx_descriptors, 4096);
  EXPECT_EQ(plan(ena).tx_buffers, 1024U);
}

TEST_F(DevicePlanTest, JumboFramesComeInChainsWhereTheyMay) {
  wishes.mtu = 9216;
  for (const Report& nic : every_nic) {
    SCOPED_TRACE(nic.driver);
    EXPECT_EQ(plan(nic).conf.rxmode.mtu, 9216U);
    EXPECT_EQ(plan(nic).conf.rxmode.offloads, RTE_ETH_RX_OFFLOAD_SCATTER);
    EXPECT_EQ(plan(nic).conf.txmode.offloads, RTE_ETH_TX_OFFLOAD_MULTI_SEGS);
    EXPECT_EQ(plan(nic).segments, 6U);
  }
  EXPECT_EQ(plan(ice).rx_buffers, 1024U);
  EXPECT_EQ(plan(bnxt).rx_buffers, 5 * 1024U);

  wishes.chains = false;
  EXPECT_EQ(plan(bnxt).rx_buffers, 1024U);
  EXPECT_EQ(plan(bnxt).room, RTE_PKTMBUF_HEADROOM + 10240);
}

TEST_F(DevicePlanTest, ChainsMustFitTheTransmitLimit) {
  rte_eth_dev_info info = i40e.info();
  info.tx_desc_lim.nb_mtu_seg_max = 8;
  EXPECT_TRUE(tolerates_chains(info, 9216));
  info.tx_desc_lim.nb_mtu_seg_max = 5;
  EXPECT_FALSE(tolerates_chains(info, 9216));
  EXPECT_TRUE(tolerates_chains(info, 4000));
}

TEST_F(DevicePlanTest, TheMtuFollowsAHostThatAllowsLessThan1500) {
  Report small = virtio;
  small.max_mtu = 1460;
  EXPECT_THAT([&] { plan(small); }, testing::ThrowsMessage<StartError>(
                                        testing::StrEq("its MTU is 1460 at most, not 1500")));
  wishes.mtu = 1400;
  EXPECT_EQ(plan(small).conf.rxmode.mtu, 1460U);
  EXPECT_EQ(plan(virtio).conf.rxmode.mtu, 1500U);
}

TEST_F(DevicePlanTest, OnlyVirtualNicsAskForTheirVlans) {
  wishes.has_vlans = true;
  for (const Report& nic : {iavf, ixgbe_vf, virtio}) EXPECT_TRUE(plan(nic).filters_vlans());
  for (const Report& nic : {ixgbe, i40e, ice, mlx5, bnxt}) EXPECT_FALSE(plan(nic).filters_vlans());
}

}  // namespace
}  // namespace srhead::fastpath

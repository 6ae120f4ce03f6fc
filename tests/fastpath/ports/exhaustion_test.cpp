#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rte_dev.h>
#include <unistd.h>

#include "tests/fastpath/ports/running_worker.hpp"

namespace srhead::fastpath {
namespace {

using frames::Octets;

std::string memif(int number, int link, const std::string& role) {
  return fmt::format("net_memif{},role={},id={},socket=srhead-test-{}", number, role, link,
                     getpid());
}

// The far end of a memif link, with buffers of its own.
class FarEnd {
 public:
  explicit FarEnd(int link) {
    const std::string device = memif(2 + link, link, "client");
    rte_dev_probe(device.c_str());
    rte_eth_dev_get_port_by_name(DeviceArgs(device).name().c_str(), &id_);
    const rte_eth_conf conf{};
    rte_eth_dev_configure(id_, 1, 1, &conf);
    rte_eth_rx_queue_setup(id_, 0, 256, SOCKET_ID_ANY, nullptr, pool_.get());
    rte_eth_tx_queue_setup(id_, 0, 256, SOCKET_ID_ANY, nullptr);
    EXPECT_EQ(rte_eth_dev_start(id_), 0);
  }
  FarEnd(const FarEnd&) = delete;
  FarEnd& operator=(const FarEnd&) = delete;

  ~FarEnd() {
    rte_eth_dev_stop(id_);
    rte_eth_dev_close(id_);
  }

  bool is_up() const {
    rte_eth_link link{};
    return rte_eth_link_get_nowait(id_, &link) == 0 && link.link_status == RTE_ETH_LINK_UP;
  }

  bool send(const Octets& frame) const {
    rte_mbuf* mbuf = pool_.make(frame);
    return rte_eth_tx_burst(id_, 0, &mbuf, 1) == 1;
  }

  const std::vector<Octets>& received() {
    std::array<rte_mbuf*, 32> burst{};
    const uint16_t count = rte_eth_rx_burst(id_, 0, burst.data(), burst.size());
    for (rte_mbuf* frame : std::span(burst).first(count)) received_.push_back(frames::take(frame));
    return received_;
  }

 private:
  frames::Pool pool_{512};
  uint16_t id_ = RTE_MAX_ETHPORTS;
  std::vector<Octets> received_;
};

TEST(Exhaustion, AnEmptyPoolIsCountedAndForwardingResumesByItself) {
  const frames::Pool starts_eal(1);
  std::optional<FarEnd> edge, core;  // outlive the worker, which reads their memory
  RunningWorker running(memif(0, 0, "server"), memif(1, 1, "server"));
  edge.emplace(0);
  core.emplace(1);
  ASSERT_TRUE(eventually([&] { return edge->is_up() && core->is_up(); }));
  EXPECT_EQ(running.counters(0).rx_no_buffer, 0U);

  rte_mempool* pool = running.ports.host_pool();  // the only one
  std::vector<rte_mbuf*> held;
  ASSERT_TRUE(eventually([&] {
    while (rte_mbuf* buffer = rte_pktmbuf_alloc(pool)) held.push_back(buffer);
    return held.size() == pool->size;
  }));
  EXPECT_EQ(running.ports.buffers().in_use, running.ports.buffers().total);

  std::vector<Octets> expected;
  for (uint16_t port = 1000; port < 1010; ++port) {
    ASSERT_TRUE(edge->send(rig::from(rig::edge).ip(rig::ipv4()(rig::udp(port)))));
    expected.push_back(rig::to(rig::core).ip(rig::ipv4().aged()(rig::udp(port))));
  }
  running.channel.from_host().push({.reason = PuntReason::transmit, .port = 1}, expected.front());
  EXPECT_TRUE(eventually([&] { return running.counters(0).rx_no_buffer > 0; }));
  EXPECT_TRUE(eventually([&] { return running.drops(fastpath::DropReason::no_mbuf) == 1; }));
  EXPECT_TRUE(core->received().empty());

  // The frames have waited in the ring.
  rte_pktmbuf_free_bulk(held.data(), static_cast<unsigned>(held.size()));
  EXPECT_TRUE(eventually([&] { return core->received().size() == expected.size(); }));
  EXPECT_EQ(core->received(), expected);
  EXPECT_EQ(running.counters(0).rx_missed, 0U);
}

}  // namespace
}  // namespace srhead::fastpath

#include <gtest/gtest.h>
#include <rte_timer.h>

#include <future>

#include "fastpath/ports/framing.hpp"
#include "fastpath/ports/link_monitor.hpp"
#include "tests/fastpath/ports/fake_nic.hpp"
#include "tests/fastpath/ports/running_worker.hpp"

namespace srhead::fastpath {
namespace {

using frames::Octets;
using frames::operator+;

class NicTest : public testing::Test {
 protected:
  static constexpr uint16_t edge = 0, core = 1;

  static FakeNic nic(uint16_t id) {
    return with_nic(id, [](const FakeNic& now) { return now; });
  }

  static void arrive(const Octets& frame) {
    with_nic(edge, [&](FakeNic& now) { now.arriving.push_back(frame); });
  }

  // Empty if nothing leaves.
  static Octets departure() {
    if (!eventually([] { return !nic(core).sent.empty(); })) return {};
    return with_nic(core, [](FakeNic& now) { return std::exchange(now.sent, {}).front(); });
  }

  void expect_forwarding() const {
    arrive(inbound);
    EXPECT_EQ(departure(), outbound);
  }

  static void expect_edge_is_set_up() {
    const FakeNic::Setup setup = nic(edge).setup;
    EXPECT_EQ(setup.mtu, 1600);
    EXPECT_EQ(setup.vlans, std::set<uint16_t>{100});
    EXPECT_EQ(setup.macs, (std::set{Mac{2, 0, 0, 0, 2, 1}}));
    EXPECT_TRUE(setup.multicast);
  }

  bool is_up(uint16_t port) const { return running.ports.status(port).up; }

  const Octets inbound = rig::from(rig::edge).ip(rig::ipv4()(rig::udp(1)));
  const Octets outbound = rig::to(rig::core).ip(rig::ipv4().aged()(rig::udp(1)));
  RunningWorker running{"fake0", "fake1"};
  LinkMonitor keeper{running.ports, running.router.tables.grace()};
};

TEST_F(NicTest, PadsAShortFrameWithZeros) {
  const Octets datagram = rig::udp(1, 2, 0);
  arrive(rig::from(rig::edge).ip(rig::ipv4()(datagram)) + Octets(18, 0xEE));
  EXPECT_EQ(departure(), rig::to(rig::core).ip(rig::ipv4().aged()(datagram)) + Octets(18, 0));
}

TEST_F(NicTest, JoinsAChainWhoseFirstSegmentEndsItsBuffer) {
  const frames::Pool pool(4);
  rte_mbuf* chain = pool.make(inbound, 40, RTE_MBUF_DEFAULT_BUF_SIZE - 40);
  ASSERT_TRUE(join(chain));
  EXPECT_EQ(chain->nb_segs, 1);
  EXPECT_EQ(frames::take(chain), inbound);
}

TEST_F(NicTest, IsSetUpAgainAfterAResetAndKeepsItsCounts) {
  expect_edge_is_set_up();
  expect_forwarding();
  EXPECT_EQ(running.counters(edge).rx_packets, 1U);

  with_nic(edge, [](FakeNic& now) { now.reset_results = {-EAGAIN}; });
  raise_event(edge, RTE_ETH_EVENT_INTR_RESET);
  EXPECT_FALSE(is_up(edge));
  EXPECT_EQ(running.counters(edge).rx_packets, 1U);
  ASSERT_TRUE(eventually([&] { return is_up(edge); }));

  expect_edge_is_set_up();
  expect_forwarding();
  EXPECT_EQ(running.counters(edge).rx_packets, 2U);
  EXPECT_EQ(nic(edge).resets, 2U);
  EXPECT_EQ(nic(edge).bursts_while_stopped, 0U);
}

TEST_F(NicTest, StaysDownIfItsResetFails) {
  with_nic(core, [](FakeNic& now) { now.reset_results = {-EIO}; });
  raise_event(core, RTE_ETH_EVENT_INTR_RESET);
  ASSERT_TRUE(eventually([&] { return !running.ports[core].device->needs_reset(); }));
  arrive(inbound);
  EXPECT_TRUE(eventually([&] { return running.drops(fastpath::DropReason::port_down) == 1; }));
  EXPECT_FALSE(is_up(core));
  EXPECT_EQ(nic(core).bursts_while_stopped, 0U);
}

TEST_F(NicTest, IsDownWhileItsDriverRecoversAndOnceItIsRemoved) {
  raise_event(core, RTE_ETH_EVENT_ERR_RECOVERING);
  EXPECT_FALSE(is_up(core));
  raise_event(core, RTE_ETH_EVENT_RECOVERY_SUCCESS);
  EXPECT_TRUE(is_up(core));
  expect_forwarding();

  raise_event(core, RTE_ETH_EVENT_INTR_RMV);
  raise_event(core, RTE_ETH_EVENT_RECOVERY_SUCCESS);
  EXPECT_FALSE(is_up(core));
  EXPECT_FALSE(is_up(raw(rig::tagged_core)));
}

TEST_F(NicTest, ASlowChangeOfLinkHoldsUpNobody) {
  ASSERT_TRUE(is_up(core));
  std::promise<void> entered, released;
  with_nic(core, [&](FakeNic& now) {
    now.on_link_change = [&] {
      entered.set_value();
      released.get_future().wait();
    };
  });
  running.ports[core].device->set_link(false);
  entered.get_future().wait();
  EXPECT_TRUE(is_up(core));
  released.set_value();
  EXPECT_TRUE(eventually([&] { return !is_up(core); }));
}

TEST_F(NicTest, RunsATimerThatItsDriverSetAtTheStart) {
  static std::atomic<int> calls;
  rte_timer_subsystem_init();
  rte_timer timer;
  rte_timer_init(&timer);
  rte_timer_reset(
      &timer, rte_get_timer_hz() / 100, PERIODICAL, rte_lcore_id(),
      [](rte_timer*, void*) { ++calls; }, nullptr);
  EXPECT_TRUE(eventually([] { return calls >= 3; }));
  rte_timer_stop_sync(&timer);
}

TEST_F(NicTest, FailedAllocationsAreNotMissedPackets) {
  std::vector<rte_mbuf*> held;
  while (rte_mbuf* buffer = rte_pktmbuf_alloc(nic(edge).setup.pool)) held.push_back(buffer);
  arrive(inbound);
  EXPECT_TRUE(eventually([&] { return running.counters(edge).rx_no_buffer > 0; }));
  rte_pktmbuf_free_bulk(held.data(), static_cast<unsigned>(held.size()));
  EXPECT_EQ(departure(), outbound);
  EXPECT_EQ(running.counters(edge).rx_missed, 0U);
}

}  // namespace
}  // namespace srhead::fastpath

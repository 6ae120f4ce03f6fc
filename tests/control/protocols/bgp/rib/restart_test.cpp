#include "control/protocols/bgp/rib/restart_helper.hpp"
#include "tests/control/protocols/bgp/rib/fixture.hpp"

namespace srhead::bgp {
namespace {

using namespace std::chrono_literals;

class Restart : public RibFixture {
 protected:
  Restart() {
    announce(controller);
    receive(controller, policy_update(for_us));
    sinks.changes = 0;
  }

  void ask_for_long_lived_policies() {
    open.long_lived = {.forwarding = all_families()};
    open.long_lived->time[AddressFamily::ipv4_sr_policy] = 1h;
  }

  // How many routes and policies are left.
  std::pair<size_t, size_t> left_at(std::chrono::seconds time) {
    helper.expire(zero + time);
    settle();
    return {sinks.routes.size(), sinks.policies.size()};
  }

  static constexpr RestartHelper::Time zero{};
  static constexpr std::pair<size_t, size_t> both{1, 1}, only_the_policy{0, 1}, nothing{0, 0};
  const Neighbor controller = peer(2);
  Open open{.families = all_families(),
            .restart = RestartCapability{120s, all_families(), all_families()}};
  RestartHelper helper{rib, controller};
};

TEST_F(Restart, DropsThePathsOfAPeerWithoutTheCapability) {
  open.restart.reset();
  helper.session_lost(open, zero);
  EXPECT_EQ(left_at(0s), nothing);
}

TEST_F(Restart, KeepsTheListedFamiliesForTheRestartTime) {
  open.restart->families = {AddressFamily::ipv4_sr_policy};
  helper.session_lost(open, zero);
  EXPECT_EQ(helper.deadline(), zero + 120s);
  EXPECT_EQ(left_at(119s), only_the_policy);
  EXPECT_EQ(left_at(120s), nothing);
}

TEST_F(Restart, DisturbsNothingThatIsSentAgainAndSweepsTheRest) {
  helper.session_lost(open, zero);
  helper.session_established(open, zero + 100s);
  receive(controller, policy_update(for_us));
  helper.end_of_rib(AddressFamily::ipv4_sr_policy);
  EXPECT_EQ(left_at(200s), both);
  EXPECT_EQ(sinks.changes, 0);
  EXPECT_TRUE(rib.paths(global_vrf, prefix).at(0).stale);
  helper.end_of_rib(AddressFamily::ipv4_unicast);
  EXPECT_EQ(left_at(200s), only_the_policy);
}

TEST_F(Restart, DoesNotWaitForEndOfRibForEver) {
  helper.session_lost(open, zero);
  helper.session_established(open, zero);
  EXPECT_EQ(left_at(359s), both);
  EXPECT_EQ(left_at(360s), nothing);
}

TEST_F(Restart, DropsAFamilyWhoseForwardingStateWasLost) {
  helper.session_lost(open, zero);
  open.restart->forwarding = {AddressFamily::ipv4_sr_policy};
  helper.session_established(open, zero);
  EXPECT_EQ(left_at(0s), only_the_policy);
}

TEST_F(Restart, DropsWhatIsStillStaleAtASecondRestart) {
  helper.session_lost(open, zero);
  helper.session_established(open, zero);
  receive(controller, policy_update(for_us));
  helper.session_lost(open, zero);
  EXPECT_EQ(left_at(0s), only_the_policy);
}

TEST_F(Restart, KeepsWhatIsToBeLongLivedThroughASecondRestart) {
  ask_for_long_lived_policies();
  helper.session_lost(open, zero);
  helper.session_established(open, zero);
  helper.session_lost(open, zero);
  EXPECT_EQ(left_at(0s), only_the_policy);
}

TEST_F(Restart, DoesNotLetLongLivedPathsPileUpPastThePeersLimit) {
  open.long_lived = {.forwarding = all_families()};
  open.long_lived->time[AddressFamily::ipv4_unicast] = 1h;
  controller->config.prefix_limit = 1;
  for (uint32_t round = 1; round <= 9; ++round) {
    helper.session_lost(open, zero);
    helper.session_established(open, zero);
    receive(controller, route_update({}, {{0, prefix}, round}));
    settle();
  }
  EXPECT_LE(controller->held[AddressFamily::ipv4_unicast].count, 3);
}

TEST_F(Restart, HoldsABoundedNumberOfOnePeersPathsToADestination) {
  for (uint32_t id = 1; id <= 300; ++id) receive(controller, route_update({}, {{0, prefix}, id}));
  EXPECT_EQ(controller->held[AddressFamily::ipv4_unicast].count, 256);
  Update more = route_update({}, {{0, prefix}, 301});
  const auto fault = store(std::move(more), controller, controller->config.address, rib);
  EXPECT_EQ(fault.value().reason, "over-limit");
}

TEST_F(Restart, UpdatesAHeldPathWhateverTheNumberOfOthers) {
  rib.withdraw(*controller, AddressFamily::ipv4_unicast, {{0, prefix}});
  for (uint32_t id = 257; id-- > 0;) receive(controller, route_update({}, {{0, prefix}, id}));
  const uint64_t held = controller->held[AddressFamily::ipv4_unicast].count;
  receive(controller, route_update({.med = 5}, {{0, prefix}, 1}));
  EXPECT_EQ(controller->held[AddressFamily::ipv4_unicast].count, held);
}

TEST_F(Restart, TakesPathsWithNewIdsBesideTheStaleOnesAtALimit) {
  plan::Limits limits;
  limits.most[plan::Limit::routes] = 200;
  rib.set_limits(limits);
  for (uint32_t id = 1; id < 200; ++id) receive(controller, route_update({}, {{0, prefix}, id}));
  helper.session_lost(open, zero);
  helper.session_established(open, zero);
  for (uint32_t id = 200; id < 400; ++id) receive(controller, route_update({}, {{0, prefix}, id}));
  EXPECT_EQ(controller->held[AddressFamily::ipv4_unicast].fresh_count, 200);
}

TEST_F(Restart, KeepsLongLivedPathsAsALastResort) {
  ask_for_long_lived_policies();
  receive(peer(3), policy_update(for_us, {.preference = 3}));
  helper.session_lost(open, zero);
  left_at(119s);
  EXPECT_EQ(sinks.policies.begin()->second.preference, 100);
  EXPECT_EQ(left_at(120s), only_the_policy);
  EXPECT_EQ(sinks.policies.begin()->second.preference, 3);
}

TEST_F(Restart, DoesNotExtendTheLongLivedTime) {
  ask_for_long_lived_policies();
  helper.session_lost(open, zero);
  left_at(120s);
  helper.session_established(open, zero + 30min);
  helper.session_lost(open, zero + 31min);
  EXPECT_EQ(left_at(1h + 119s), only_the_policy);
  EXPECT_EQ(left_at(1h + 120s), nothing);
}

TEST_F(Restart, HonoursNoLlgr) {
  ask_for_long_lived_policies();
  Attributes attributes = for_us;
  attributes.communities = {Community::no_llgr};
  receive(controller, policy_update(attributes));
  helper.session_lost(open, zero);
  EXPECT_EQ(left_at(120s), nothing);
}

}  // namespace
}  // namespace srhead::bgp

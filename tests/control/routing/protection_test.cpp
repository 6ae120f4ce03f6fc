#include "tests/control/routing/ring.hpp"

namespace srhead::routing {
namespace {

using TiLfa = RingTest;

TEST_F(TiLfa, TheRepairIsReadyAndTakesOverWhenTheLinkFails) {
  EXPECT_EQ(path_of({.segment_lists = {labels({16004, 777})}}), "east 200004 777");
  EXPECT_EQ(fallback(), "west 300004 777");
  EXPECT_EQ(path_of({.segment_lists = {labels({16002, 777})}}), "east 777");
  EXPECT_EQ(fallback(), "west 300005 500002 777");
  EXPECT_EQ(path_of({.segment_lists = {sids({"fc00:0:2::1"})}}), "east fc00:0:2::1");
  EXPECT_EQ(fallback(), "west fc00:0:5::1 fc00:0:2::1");
  router.set_link(east, false);
  settle();
  EXPECT_EQ(to("198.18.0.1"), "west fc00:0:5::1 fc00:0:2::1");
}

TEST_F(TiLfa, AListThatNamesTheFailedLinkIsInvalid) {
  EXPECT_EQ(path_of({.segment_lists = {labels({15001, 777})}}), "east 777");
  EXPECT_EQ(fallback(), "west 300005 500002 777");
  router.set_alive(NextHop{east, Net::address(0, 2)}, false);
  settle();
  EXPECT_THAT(first_list(100).fault->detail, testing::HasSubstr("does not answer BFD"));
}

TEST_F(TiLfa, TheFirstLabelKeepsItsTcAndTtlInAnySrgbAndOnTheRepair) {
  using Stack = std::vector<StackEntry>;
  const auto stacks_for = [&](uint32_t first) {
    policy::SegmentList list = labels({first, 777});
    list.segments[0].tc = 5;
    list.segments[0].ttl = 9;
    path_of({.segment_lists = {list}});
    const plan::Split& split = installed.group_to(ip("198.18.0.1")).splits.at(0);
    return std::vector{split.branches.at(0).members.at(0).labels,
                       split.fallbacks.at(0).at(0).members.at(0).labels};
  };
  const StackEntry last{Label{777}};
  EXPECT_THAT(stacks_for(16004), testing::ElementsAre(Stack{{Label{200004}, 5, 9}, last},
                                                      Stack{{Label{300004}, 5, 9}, last}));
  EXPECT_THAT(
      stacks_for(16002),
      testing::ElementsAre(Stack{last}, Stack{{Label{300005}}, {Label{500002}, 5, 9}, last}));
  EXPECT_THAT(stacks_for(15001),
              testing::ElementsAre(Stack{last}, Stack{{Label{300005}}, {Label{500002}}, last}));
}

class Protecting : public RoutingTest {
 public:
  const plan::Split& split() const { return installed.group_to(ip("198.18.0.1")).splits.at(0); }

  void verdict(uint32_t first_label, bool alive) {
    router.set_alive(router.watch_of(key(100), {Label{first_label}}).value(), alive);
    settle();
  }
};

TEST_F(Protecting, TheNextValidPathOrTheNamedOneIsInstalledAheadOfTime) {
  announce(key(100), {.id = policy::from_bgp(3), .segment_lists = {labels({16002})}});
  announce(key(100), {.id = policy::from_bgp(2), .segment_lists = {labels({16003, 102})}});
  announce(key(100),
           {.id = policy::from_bgp(1), .segment_lists = {labels({16003, 101})}, .name = "spare"});
  EXPECT_EQ(InstalledPlan::in_words(split().fallbacks.at(0)), "west 16003 102");
  config.selection.backups = {{{Color{100}}, "spare"}};
  reconfigure();
  EXPECT_EQ(InstalledPlan::in_words(split().fallbacks.at(0)), "west 16003 101");
  router.set_link(east, false);
  settle();
  EXPECT_EQ(to("198.18.0.1"), "west 16003 101");
}

TEST_F(Protecting, APolicyStandsInForAPort) {
  config.protection.links = {{east, {}, key(9)}};
  reconfigure();
  announce(key(100), {.segment_lists = {labels({16002, 777})}});
  announce(key(9), {.segment_lists = {labels({16005, 900})}});
  EXPECT_EQ(InstalledPlan::in_words(split().fallbacks.at(0)), "west 16005 900 16002 777");
  router.set_link(east, false);
  settle();
  EXPECT_EQ(to("198.18.0.1"), "west 16005 900 16002 777");
  EXPECT_EQ(to("192.0.2.9"), "west 16005 900");
  EXPECT_EQ(installed.to(Label{16002}), "keep, west 16005 900");
  withdraw(key(9));
  EXPECT_EQ(to("198.18.0.1"), "no route");
}

TEST_F(Protecting, ACompositePolicyStandsInWithTheConstituentsThatAvoidThePort) {
  config.protection.links = {{east, {}, key(9)}};
  reconfigure();
  announce(key(100), {.segment_lists = {labels({16002, 777})}});
  announce(key(1), {.segment_lists = {labels({16003, 901})}});
  // Over a repair path, this constituent's better path would stay valid and come to carry itself.
  announce(key(2), {.id = policy::from_bgp(2), .segment_lists = {labels({16002, 902})}});
  announce(key(2), {.id = policy::from_bgp(1), .segment_lists = {labels({16003, 902})}});
  announce(key(9), {.constituents = {constituent(1, 3), constituent(2)}});
  EXPECT_EQ(InstalledPlan::in_words(split().fallbacks.at(0)), "west 16003 901 16002 777");
  router.set_link(east, false);
  settle();
  EXPECT_EQ(to("198.18.0.1"), "0.75 west 16003 901 16002 777 | 0.25 west 16003 902 16002 777");

  announce(key(9), {.constituents = {constituent(1)}});
  EXPECT_EQ(to("198.18.0.1"), "west 16003 901 16002 777");
  EXPECT_TRUE(first_list(2).valid());
  announce(key(9), {.constituents = {constituent(1), constituent(2)}});
  EXPECT_FALSE(first_list(2).valid());
}

TEST_F(Protecting, ThePlainRouteOfAClassWithoutConstituentsIsNoDetour) {
  config.protection.links = {{west, {}, key(9)}};
  reconfigure();
  announce(key(100), {.segment_lists = {labels({16003})}});
  announce(key(1), {.segment_lists = {labels({16002})}});
  announce(key(9), {.constituents = {constituent(1, 1, 5)}});
  EXPECT_TRUE(split().fallbacks.empty());
  announce(key(9), {.constituents = {constituent(1, 1, 0)}});
  EXPECT_EQ(InstalledPlan::in_words(split().fallbacks.at(0)), "east 16002 16003");
}

TEST_F(Protecting, AFormerBackupCarriesNoDetour) {
  const auto protect = [&](bool on) {
    config.protection.links.assign(on ? 1 : 0, {east, {}, key(9)});
    reconfigure();
  };
  protect(true);
  announce(key(9), {.segment_lists = {labels({16003})}});
  EXPECT_FALSE(split().fallbacks.empty());
  protect(false);
  withdraw(key(9));
  protect(true);
  EXPECT_TRUE(split().fallbacks.empty());
}

TEST_F(Protecting, AListCarriesTrafficOnlyWhileItIsKnownToBeAlive) {
  config.protection.monitored = {{Color{100}}};
  reconfigure();
  announce(key(100), {.segment_lists = {labels({16002}), labels({16003})}});
  EXPECT_EQ(code(first_list(100).fault), "liveness-down");
  ASSERT_EQ(monitors.size(), 2);
  EXPECT_EQ(installed.of_slot(monitors[1].slot), "west 16003");
  verdict(16003, true);
  EXPECT_EQ(to("198.18.0.1"), "west 16003");
  EXPECT_EQ(split().branches[0].watch, monitors[1].watch);
  verdict(16003, false);
  EXPECT_EQ(to("198.18.0.1"), "east");
  withdraw(key(100));
  EXPECT_FALSE(monitors.at(3).policy);
}

TEST_F(Protecting, MonitoringAPolicyInUseDoesNotInterruptIt) {
  announce(key(100), {.segment_lists = {labels({16003})}});
  config.protection.monitored = {{Color{100}}};
  reconfigure();
  EXPECT_EQ(to("198.18.0.1"), "west 16003");
  verdict(16003, false);
  EXPECT_EQ(to("198.18.0.1"), "east");
}

TEST_F(Protecting, TheOldListStaysUntilTheNewOneHasAVerdict) {
  config.protection.monitored = {{Color{100}}};
  reconfigure();
  announce(key(100), {.segment_lists = {labels({16002})}});
  verdict(16002, true);
  announce(key(100), {.segment_lists = {labels({16003})}});
  EXPECT_EQ(to("198.18.0.1"), "east 16002");
  verdict(16003, true);
  EXPECT_EQ(to("198.18.0.1"), "west 16003");
  EXPECT_FALSE(router.watch_of(key(100), {Label{16002}}));
}

}  // namespace
}  // namespace srhead::routing

#include "tests/control/routing/fixture.hpp"

namespace srhead::routing {
namespace {

using Policies = RoutingTest;
using testing::HasSubstr;

TEST_F(Policies, ListsShareByWeightAndFirstLabelsResolveWithEcmpAndPhp) {
  announce(key(100), {.binding_sids = {{Label{15001}}},
                      .segment_lists = {labels({16005, 16004}, 3), labels({16012, 3, 16004}),
                                        labels({16999}, 9)}});
  const std::string both = "0.75 east 16005 16004, west 16005 16004 | 0.25 east 16004";
  EXPECT_EQ(to("198.18.0.1"), both);
  EXPECT_EQ(installed.to(Label{15001}), both);
  withdraw(key(100));
  EXPECT_EQ(to("198.18.0.1"), "east");
  EXPECT_EQ(installed.to(Label{15001}), "unknown label");
}

TEST_F(Policies, SegmentsKeepTheTcAndTtlThatTheControllerChose) {
  policy::SegmentList list = labels({16002, 16004});
  list.segments[0].tc = 5;
  list.segments[1].ttl = 9;
  announce(key(100), {.segment_lists = {list}});
  EXPECT_EQ(installed.group_to(ip("198.18.0.1")).splits[0].branches[0].members[0].labels,
            (std::vector<StackEntry>{{Label{16002}, 5, 0}, {Label{16004}, 0, 9}}));
}

TEST_F(Policies, APoppedFirstLabelGivesItsTcAndTtlToNoOther) {
  learn("100.64.0.4/32", {.address = ip("203.0.113.130"), .service = Dataplane::mpls}, Label{900});
  config.mpls.routes.push_back({{Label{900}, Label{900}}, {ip("100.64.0.4")}, {}, true});
  reconfigure();
  policy::SegmentList list = labels({900, 16004});
  list.segments[0].ttl = 9;
  announce(key(100), {.segment_lists = {list}});
  EXPECT_EQ(installed.group_to(ip("198.18.0.1")).splits[0].branches[0].members[0].labels,
            (std::vector<StackEntry>{{Label{900}}, {Label{16004}}}));
}

TEST_F(Policies, AnInvalidPolicysBindingSidGoesOrElseDrops) {
  policy::CandidatePath path{.binding_sids = {{Label{15001}}}, .segment_lists = {labels({16003})}};
  announce(key(100), path);
  router.set_link(west, false);
  settle();
  EXPECT_EQ(installed.to(Label{15001}), "unknown label");
  EXPECT_EQ(to("198.18.0.1"), "east");
  path.drop_upon_invalid = true;
  announce(key(100), path);
  EXPECT_EQ(installed.to(Label{15001}), "policy invalid");
  EXPECT_EQ(to("198.18.0.1"), "policy invalid");
}

TEST_F(Policies, OurOwnBindingSidDoesNotResolveAsAFirstSid) {
  announce(key(1), {.binding_sids = {{Label{15001}}, {ip("fc00:0:1::b")}},
                    .segment_lists = {labels({16002})}});
  for (const policy::SegmentList& list : {labels({15001}), sids({"fc00:0:1::b"})}) {
    announce(key(100), {.segment_lists = {list}});
    EXPECT_EQ(code(first_list(100).fault), "first-sid-unresolved");
  }
}

TEST_F(Policies, ExplicitNullIsNotAddedUnderItself) {
  const auto null_of = [&](const policy::SegmentList& list,
                           std::optional<policy::ExplicitNullPolicy> asked) {
    announce(key(100), {.explicit_null = asked, .segment_lists = {list}});
    const auto null = installed.group_to(ip("198.18.0.1")).splits[0].branches[0].explicit_null;
    return std::pair(null.ipv4, null.ipv6);
  };
  EXPECT_EQ(null_of(labels({16002}), {}), std::pair(false, true));
  EXPECT_EQ(null_of(labels({16002, 2}), {}), std::pair(false, false));
  EXPECT_EQ(null_of(labels({16002}), policy::ExplicitNullPolicy::both), std::pair(true, true));
  EXPECT_EQ(null_of(sids({"fc00:0:2::1"}), policy::ExplicitNullPolicy::both),
            std::pair(false, false));
}

TEST_F(Policies, ImplicitNullPopsTheBindingSidAndLeavesRoutesOnTheShortestPath) {
  announce(key(100), {.binding_sids = {{Label{15001}}}, .segment_lists = {labels({3})}});
  EXPECT_EQ(installed.to(Label{15001}), "pop");
  EXPECT_EQ(to("198.18.0.1"), "east");
  announce(key(100), {.segment_lists = {labels({3}), labels({16003})}});
  EXPECT_EQ(to("198.18.0.1"), "0.5 east | 0.5 west 16003");
}

TEST_F(Policies, EachSrv6BindingSidHasTheSrhThatItsBehaviorNames) {
  announce(key(100), {.binding_sids = {{ip("fc00:0:1::b1")}, {ip("fc00:0:1::b2"), SidInfo{27}}},
                      .segment_lists = {sids({"fc00:0:2::1", "fc00:0:4::1"})}});
  EXPECT_EQ(to("fc00:0:1::b1"), "east fc00:0:2::1 fc00:0:4::1");
  EXPECT_EQ(to("fc00:0:1::b2"), "east fc00:0:2::1 fc00:0:4::1 reduced");
  EXPECT_EQ(to("fc00:0:1::b3"), "unknown SID");
  EXPECT_EQ(router.overhead(key(100)), 80);
}

TEST_F(Policies, AListMayBeginWithOurOwnSids) {
  config.srv6.local_sids = {
      {ip("fc00:0:1::e")},
      {ip("fc00:0:1::a"), plan::Behavior::end_x, {}, ip("2001:db8:c2::2")},
      {ip("fcbb:0:1::"), plan::Behavior::end, {.next_csid = SidStructure{32, 16, 0, 80}}}};
  reconfigure();
  const auto path_of = [&](const policy::SegmentList& list) {
    announce(key(100), {.segment_lists = {list}});
    return to("198.18.0.1");
  };
  EXPECT_EQ(path_of(labels({16001, 16003, 16004})), "west 16003 16004");
  EXPECT_EQ(path_of(sids({"fc00:0:1::e", "fc00:0:3::1"})), "west fc00:0:3::1");
  EXPECT_EQ(path_of(sids({"fc00:0:1::e", "fc00:0:1::a", "fc00:0:2::1"})), "west fc00:0:2::1");
  learn("fcbb::/32", {ip("2001:db8:c2::2")});
  EXPECT_EQ(path_of(sids({"fcbb:0:1:7:8::"})), "west fcbb:0:7:8::");
}

TEST_F(Policies, AClassTakesItsOwnConstituentsThenClassZeroThenTheRestThenThePlainRoute) {
  policy::CandidatePath parent{
      .constituents = {constituent(1, 1, 5), constituent(2, 1, 0), constituent(3)}};
  announce(key(100), parent);
  for (const uint32_t color : {1, 2, 3})
    announce(key(color), {.segment_lists = {labels({16003, color + 100})}});
  EXPECT_EQ(to("198.18.0.1", 5), "west 16003 101");
  EXPECT_EQ(to("198.18.0.1", 4), "west 16003 102");
  withdraw(key(2));
  EXPECT_EQ(to("198.18.0.1", 4), "west 16003 103");
  withdraw(key(3));
  EXPECT_EQ(to("198.18.0.1", 4), "east");
  parent.drop_upon_invalid = true;
  announce(key(100), parent);
  EXPECT_EQ(to("198.18.0.1", 4), "policy invalid");
  EXPECT_EQ(to("198.18.0.1", 5), "west 16003 101");
}

TEST_F(Policies, AParentFollowsAChangeInsideAConstituent) {
  announce(key(100), {.constituents = {constituent(1, 3), constituent(2)}});
  announce(key(1), {.segment_lists = {labels({16002}, 2), labels({16005})}});
  announce(key(2), {.segment_lists = {labels({16002, 7000})}});
  router.set_link(west, false);
  settle();
  EXPECT_EQ(to("198.18.0.1"), "0.5 east 16002 | 0.25 east 16005 | 0.25 east 16002 7000");
}

TEST_F(Policies, LinksNeighborsAndRoutesTakeAFirstSidDownAndUp) {
  announce(key(100), {.segment_lists = {sids({"fc00:0:9::1"})}});
  EXPECT_THAT(first_list(100).fault->detail, HasSubstr("no route leads to fc00:0:9::1"));
  const NextHop next_hop{west, ip("fe80::9")};
  learn("fc00:0:9::/48", {.address = next_hop.address, .port = west}, {}, {}, RouteSource::kernel);
  EXPECT_THAT(first_list(100).fault->detail, HasSubstr("fe80::9 on port west is not resolved"));
  EXPECT_EQ(router.next_hops_in_use(), std::vector{next_hop});

  router.set_neighbor(next_hop, mac("02:00:00:00:00:09"));
  settle();
  EXPECT_EQ(to("198.18.0.1"), "west fc00:0:9::1");
  router.set_link(west, false);
  settle();
  EXPECT_THAT(first_list(100).fault->detail, HasSubstr("port west is down"));
  router.set_link(west, true);
  settle();
  EXPECT_EQ(to("198.18.0.1"), "west fc00:0:9::1");
  forget("fc00:0:9::/48", RouteSource::kernel);
  EXPECT_EQ(to("198.18.0.1"), "east");
  EXPECT_TRUE(router.next_hops_in_use().empty());
}

TEST_F(Policies, AFirstSidResolvesTheSameWhetherOrNotItIsBound) {
  learn("fc00:0:1:5::/64", {ip("2001:db8:c2::2")});
  router.set_path(key(100), policy::shared({.binding_sids = {{ip("fc00:0:1:5::1")}},
                                            .segment_lists = {sids({"fc00:0:1:5::1"})}}));
  for (int pass = 0; pass < 5; ++pass) router.reconcile();
  EXPECT_FALSE(router.dirty());
}

TEST_F(Policies, ConstituentsTimesListsAreBounded) {
  announce(key(1), {.segment_lists = std::vector(100, labels({16002}))});
  announce(key(100), {.constituents = std::vector(100, constituent(1))});
  EXPECT_LE(installed.group_to(ip("198.18.0.1")).splits.at(0).branches.size(), 1100);
}

TEST_F(Policies, ASidToBeVerifiedMustBeKnown) {
  policy::SegmentList list = labels({16002, 16004, 2});
  for (policy::Segment& segment : list.segments) segment.verify = true;
  announce(key(100), {.segment_lists = {list}});
  EXPECT_EQ(code(first_list(100).fault), "verification-failed");
  config.mpls.routes.push_back({{Label{16004}, Label{16004}}, {ip("203.0.113.2")}});
  reconfigure();
  EXPECT_TRUE(first_list(100).valid());
}

TEST_F(Policies, ARuleSteersOnlyWhileItsPolicyIsInstalled) {
  config.rules = {{.steer = key(7)}};
  reconfigure();
  const plan::SlotId slot = installed.rules.at(0).steer.value();
  EXPECT_EQ(installed.of_slot(slot), "empty");
  announce(key(7), {.segment_lists = {labels({16003})}});
  config.rules.push_back({.steer = key(8)});
  reconfigure();
  EXPECT_EQ(installed.rules.at(0).steer, slot);
  EXPECT_EQ(installed.of_slot(slot), "west 16003");
  withdraw(key(7));
  EXPECT_EQ(installed.of_slot(slot), "empty");
}

TEST_F(Policies, APreviewTellsWhatWouldMoveAndMovesNothing) {
  announce(key(100), {.constituents = {constituent(1)}});
  announce(key(1), {.segment_lists = {labels({16002}), sids({"fc00:0:3::1"})}});
  const std::string before = to("198.18.0.1");

  const auto heavier =
      policy::shared({.segment_lists = {labels({16002}, 3), sids({"fc00:0:3::1"})}});
  auto previews = router.preview({.paths = {{key(1), heavier->id, heavier}}});
  ASSERT_EQ(previews.size(), 2);
  EXPECT_EQ(previews[1].key, key(100));
  EXPECT_DOUBLE_EQ(previews[1].moved_share, 0.25);

  previews = router.preview({.routes = {{{global_vrf, cidr("fc00:0:3::/48")}}}});
  EXPECT_EQ(code(previews.at(0).after->paths[0].lists[1].fault), "first-sid-unresolved");
  EXPECT_DOUBLE_EQ(previews[0].moved_share, 0.5);
  settle();
  EXPECT_EQ(to("198.18.0.1"), before);
}

}  // namespace
}  // namespace srhead::routing

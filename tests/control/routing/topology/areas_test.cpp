#include <random>

#include "tests/control/routing/topology/igp.hpp"

namespace srhead::topology {
namespace {

using Areas = IgpTest;
using testing::HasSubstr;

const policy::DynamicPath over_srv6{Dataplane::srv6};

TEST_F(Areas, ALabelStaysInItsLevelThoughAnotherHasAShortcut) {
  line();
  routers(level_2, {4});
  link(level_2, 1, 4, 100);
  link(level_1, 3, 4, 1);
  EXPECT_EQ(way(16004), "4");
}

TEST_F(Areas, Level1ComesBeforeLevel2AndThatBeforeWhatIsLeakedDown) {
  routers(level_2, {1, 2});
  link(level_2, 1, 2, 50);
  link(level_1, 1, 3, 1);
  link(level_1, 1, 5, 900);
  pass_on(3, level_1, 9);
  EXPECT_EQ(way(16009), "3 16009");
  pass_on(2, level_2, 9);
  EXPECT_EQ(way(16009), "2 16009");
  prefix(5, level_1, Prefix::host(id(9)), 9);
  EXPECT_EQ(way(16009), "5");
}

TEST_F(Areas, OspfPrefersByTypeOfRouteAndABorderRouterReadsOnlyTheBackbonesSummaries) {
  for (const unsigned n : {2, 3, 4, 5}) link(ospf_area(0), 1, n, 100 * n);
  link(ospf_area(7), 1, 6, 1);
  pass_on(6, ospf_area(7), 9, 1);
  EXPECT_THAT(way(16009), HasSubstr("no link"));
  pass_on(2, ospf_area(0), 9, 6).type = RouteType::external_2;
  pass_on(3, ospf_area(0), 9, 5).type = RouteType::external_2;
  EXPECT_EQ(way(16009), "3 16009");
  pass_on(4, ospf_area(0), 9).type = RouteType::external;
  EXPECT_EQ(way(16009), "4 16009");
  pass_on(5, ospf_area(0), 9);
  EXPECT_EQ(way(16009), "5 16009");
}

TEST_F(Areas, AnOspfExternalRouteLeadsToItsAsbrOrForwardingAddress) {
  line(ospf_area(1));
  routers(ospf_area(1), {5});
  link(ospf_area(1), 1, 5);
  pass_on(3, ospf_area(1), 4);
  node(4, ospf_area(0));
  NodePrefix& external = pass_on(4, ospf_area(0), 9);
  external.type = RouteType::external;
  external.domain_wide = true;
  EXPECT_EQ(way(16009), "2 16009");
  external.forwarding_address = id(5);
  EXPECT_EQ(way(16009), "5 16009");
}

TEST_F(Areas, AComputedListCrossesABorderThatPassesNothingOn) {
  line();
  routers(level_1, {3, 4, 5});
  link(level_1, 3, 4);
  link(level_1, 4, 5);
  EXPECT_FALSE(node_label(id(5), graph()));
  EXPECT_THAT(way(16005), HasSubstr("in an area that has its SID"));
  EXPECT_THAT(resolved({type_c(id(5))}), HasSubstr("no area of 192.0.2.1"));
  EXPECT_EQ(resolved({type_c(id(3)), type_c(id(5))}), "16003 16005");
  EXPECT_EQ(computed(id(5)), "16003 16005");
  EXPECT_EQ(computed(id(5), over_srv6), "fc00:0:3::1 fc00:0:5::1");

  NodePrefix& leaked = pass_on(3, level_2, 5);
  EXPECT_EQ(computed(id(5)), "16005");
  leaked.sids.clear();
  EXPECT_FALSE(node_label(id(5), graph()));
  EXPECT_EQ(computed(id(5)), "16003 16005");
}

// Level 2's way to 3 is 1 - 2 - 3. But 2 is in level 1 too, where the way leads over 4.
TEST_F(Areas, ConstraintsHoldWhereABorderRouterOnTheWayChoosesAnotherArea) {
  line();
  routers(level_1, {3, 4});
  link(level_1, 2, 4);
  link(level_1, 4, 3);
  EXPECT_EQ(computed(id(3), {.exclusions = {.nodes = {id(4)}}}), "16002 15230");
  std::vector<std::string> heads;
  for (const Edge* edge : edges_along(forest, std::array{Sid{Label{16003}}}))
    heads.push_back(forest.graph()[edge->to].node.id);
  EXPECT_THAT(heads, testing::UnorderedElementsAre("2", "4", "3"));
}

TEST_F(Areas, AListToAnEndpointBehindBorderRoutersEndsWithItsOwnSid) {
  line();
  routers(level_2, {5});
  link(level_2, 1, 5, 50).te_metric = 1;
  pass_on(3, level_2, 9);
  pass_on(5, level_2, 9);
  node(5, level_2).srgb = {{Label{50000}, Label{50999}}};
  EXPECT_EQ(computed(id(9)), "16009");
  EXPECT_EQ(computed(id(9), {.metric = policy::Metric::te}), "16005 50009");
  EXPECT_THAT(computed(id(9), {.exclusions = {{.exclude_any = 1}}}), HasSubstr("lacks the area"));
  EXPECT_EQ(ends_at(std::array{Sid{Label{16009}}}, id(9), graph()), true);
  EXPECT_EQ(ends_at(std::array{Sid{Label{16003}}}, id(9), graph()), false);
  EXPECT_EQ(ends_at(std::array{Sid{Label{16003}}, Sid{Label{777}}}, id(9), graph()), std::nullopt);
}

TEST_F(Areas, ALabelForARouterBehindTheBorderIsNotReadAsAnothersAdjacency) {
  line();
  pass_on(3, level_2, 9);
  node(2, level_2).srgb = {{Label{20000}, Label{20999}}};
  EXPECT_THAT(resolved({type_c(id(9)), policy::Segment::of(Label{15320}), type_c(id(3))}),
              HasSubstr("different SRGBs"));
}

TEST_F(Areas, ASummaryCarriesIpButItsSidIsNoWayToARouterInIt) {
  line();
  pass_on(3, level_2, cidr("192.0.2.8/29"), 99);
  prefix(3, level_2, cidr("192.0.2.16/29"), 98);  // not even marked as one
  for (const IpAddress& hidden : {id(9), id(17)}) {
    EXPECT_EQ(way(hidden), "2");
    EXPECT_FALSE(node_label(hidden, graph()));
    EXPECT_THAT(computed(hidden), HasSubstr("no prefix SID of 192.0.2."));
    EXPECT_THAT(resolved({type_c(hidden)}), HasSubstr("would not end there"));
  }
}

TEST_F(Areas, AHostPrefixThatMayHaveBeenLeakedIsNotTheBorderRoutersOwn) {
  line();
  NodePrefix& bare = prefix(3, level_2, Prefix::host(id(9)));
  EXPECT_EQ(node_label(id(9), graph()), Label{16003});
  bare.metric = 20;
  EXPECT_FALSE(node_label(id(9), graph()));
  bare.flags.stated = true;
  EXPECT_EQ(node_label(id(9), graph()), Label{16003});
  bare.sources = {id(9)};
  EXPECT_FALSE(node_label(id(9), graph()));
}

TEST_F(Areas, ALinkAddressTakesItsNodesSid) {
  line();
  EXPECT_EQ(node_label(address(3, 2), graph()), Label{16003});
  EXPECT_EQ(computed(address(3, 2)), "16003");
}

TEST_F(Areas, ALabelIsNeverPoppedBeforeARouterThatOnlyPassesItOn) {
  line();
  pass_on(2, level_2, 8).sids.front().php = true;
  pass_on(3, level_2, 9).sids.front().php = true;
  EXPECT_EQ(way(16008), "2 16008");
  EXPECT_THAT(way(16009), HasSubstr("only passes it on"));
}

TEST_F(Areas, ALocatorOfAnotherAreaIsReachedByItsSummaryWhileItsRouterIs) {
  line();
  routers(level_1, {3, 4});
  Link& last = link(level_1, 3, 4);
  pass_on(3, level_2, cidr("fc00::/32"), {});
  EXPECT_EQ(way(end_sid(4)), "2");
  last.to = "7";
  EXPECT_EQ(way(end_sid(4)), "192.0.2.3 has no route to fc00:0:4::/48");
}

TEST_F(Areas, APrefixThatIsOutOfReachYieldsToAShorterOneThatLeadsThere) {
  line(level_1);
  routers(level_1, {5});
  link(level_1, 1, 5).te_only = true;
  link(level_2, 3, 5);
  locator(5, level_2, 5);
  EXPECT_THAT(way(end_sid(5)), HasSubstr("no link"));
  pass_on(3, level_1, cidr("fc00::/32"), {});
  EXPECT_EQ(way(end_sid(5)), "2");
}

TEST_F(Areas, TheEndSidOfALocatorThatIsPassedOnIsNotTheBorderRouters) {
  NodePrefix& leaked = locator(3, level_2, 9);
  leaked.type = RouteType::inter_area;
  line();
  EXPECT_EQ(computed(id(3), over_srv6), "fc00:0:3::1");
  EXPECT_EQ(computed(ip("fc00:0:9::99"), over_srv6), "fc00:0:9::1");
  EXPECT_THAT(computed(id(9), over_srv6), HasSubstr("no node 192.0.2.9"));
  leaked.sources = {id(9)};
  EXPECT_EQ(computed(id(9), over_srv6), "fc00:0:9::1");
}

TEST_F(Areas, TheAttachedBitIsADefaultRouteForLevel1Alone) {
  line(level_1);
  node(3, level_1).attached = true;
  EXPECT_EQ(way(ip("fc00:0:9::1")), "2");
  EXPECT_FALSE(node_label(id(9), graph()));
  link(level_2, 1, 5);
  EXPECT_THAT(way(ip("fc00:0:9::1")), HasSubstr("no link"));
}

TEST_F(Areas, OverloadHoldsForOneLevelAndOneTopology) {
  constexpr Area ipv6{IgpProtocol::isis_level_2, 0, 0, ipv6_topology};
  line();
  link(ipv6, 1, 2);
  link(ipv6, 2, 3);
  locator(3, ipv6, 7);
  node(2, level_1).overloaded = true;
  EXPECT_EQ(way(16003), "2 16003");
  node(2, level_2).topologies = {{0}, {ipv6_topology, true}};
  EXPECT_EQ(way(16003), "2 16003");
  EXPECT_THAT(way(end_sid(7)), HasSubstr("no link"));
  node(2, level_2).overloaded = true;
  node(2, level_2).topologies = {{0}, {ipv6_topology}};
  EXPECT_THAT(way(16003), HasSubstr("no link"));
  EXPECT_EQ(way(end_sid(7)), "2");
}

TEST_F(Areas, ALinkAtTheMaximumMetricServesOnlyByItsAdjacencySid) {
  line();
  routers(level_2, {4});
  link(level_2, 3, 4, 0xFFFFFF).te_only = true;
  EXPECT_THAT(way(16004), HasSubstr("no link"));
  EXPECT_THAT(computed(id(4)), HasSubstr("maximum metric"));
  EXPECT_EQ(computed(id(4), {.metric = policy::Metric::te}), "16003 15340");
}

TEST_F(Areas, ARouterIsOnALanOnlyWhileThePseudonodeListsIt) {
  routers(ospf_area(0), {1, 2, 3});
  for (const char* n : {"1", "2", "3"})
    add(Link{.from = n, .to = "lan", .to_lan = true, .area = ospf_area(0)});
  for (const char* n : {"1", "2"})
    add(Link{.from = "lan", .to = n, .from_lan = true, .area = ospf_area(0)});
  add(NodePrefix{.node = "lan", .prefix = cidr("10.9.0.0/24"), .area = ospf_area(0)});
  EXPECT_EQ(way(16002), "2");
  EXPECT_THAT(way(16003), HasSubstr("no link"));
  EXPECT_EQ(graph().origins(cidr("10.9.0.0/24")).size(), 2);
}

TEST_F(Areas, ARepairEndsWithTheLabelOfThePrefixBehindTheBorder) {
  line();
  routers(level_2, {5});
  link(level_2, 1, 5);
  link(level_2, 5, 3, 100);
  node(3, level_2).srgb = {{Label{30000}, Label{30999}}};
  pass_on(3, level_2, 9);
  EXPECT_EQ(repair(hops_of(16009)), "5 15530 30009");
  pass_on(5, level_2, 9, 50);
  EXPECT_EQ(repair(hops_of(16009)), "5 16009");
}

TEST_F(Areas, ARepairAvoidsTheFailedLinkInEveryLevel) {
  line();
  line(level_1);
  routers(level_2, {5});
  link(level_2, 1, 5);
  link(level_2, 5, 3, 15);
  EXPECT_EQ(way(16003), "2 16003");
  EXPECT_EQ(repair(hops_of(16003)), "5 16003");
  EXPECT_EQ(repair(hops_of(end_sid(3)), Dataplane::srv6), "5 fc00:0:5::e:3");
}

TEST_F(Areas, FirstHopsOnOneLanAreRepairedTogether) {
  routers(level_2, {1, 2, 3, 4, 5});
  for (const unsigned n : {1, 2, 3}) {
    const std::string name = std::to_string(n);
    add(Link{.from = name,
             .to = "lan",
             .local_addresses = {address(n, 0)},
             .to_lan = true,
             .area = level_2});
    add(Link{.from = "lan", .to = name, .from_lan = true, .area = level_2});
  }
  for (const unsigned n : {2, 3, 5}) link(level_2, n, 4);
  link(level_2, 1, 5);
  EXPECT_EQ(way(16004), "3 16004, 2 16004");
  EXPECT_TRUE(leaves_by_one_link(hops_of(16004)));
  EXPECT_EQ(repair(hops_of(16004)), "5 16004");
}

TEST_F(Areas, OurNodeIsFoundByAnyAddressOfOurs) {
  line();
  Database database;
  database.set_configured({elements.begin(), elements.end()});
  for (const IpAddress& own : {id(2), address(2, 3), ip("fc00:0:2::99")}) {
    const Graph found(database, ip("198.51.100.1"), {}, std::array{ip("fe80::1"), own});
    EXPECT_EQ(found[found.self().value()].node.id, "2") << own.to_string();
  }
}

// Level 2 is 1 to 6, and level 1 is 4 to 9. Both border routers pass on what they like.
TEST_F(Areas, KeptSolutionsAreThoseOfAFreshComputation) {
  size_t kept = 0;
  for (unsigned seed = 1; seed <= 10; ++seed) {
    std::mt19937 random(seed);
    const auto below = [&](size_t bound) { return static_cast<uint32_t>(random() % bound); };
    elements.clear();
    routers(level_2, {1, 2, 3, 4, 5, 6});
    routers(level_1, {4, 5, 6, 7, 8, 9});
    std::vector<Link*> links;
    std::vector<NodePrefix*> leaks;
    for (unsigned n = 0; n < 12; ++n) {
      const unsigned far = (n + 1 + n / 6 * below(4)) % 6;
      links.push_back(&link(level_2, 1 + n % 6, 1 + far, 1 + below(3)));
      links.push_back(&link(level_1, 4 + n % 6, 4 + far, 1 + below(3)));
    }
    std::vector<PathRequest> requests;
    for (const unsigned n : {7, 8, 9, 20}) {
      for (const unsigned border : {4, 5}) leaks.push_back(&pass_on(border, level_2, n, below(5)));
      requests.push_back({id(n)});
      requests.push_back({id(n), {Dataplane::srv6, policy::Metric::te}});
    }
    Planner planner(forest);
    for (int round = 0; round < 12; ++round) {
      graph();
      Forest fresh;
      fresh.update(snapshot());
      const uint64_t before = planner.computations();
      for (const PathRequest& request : requests) {
        ASSERT_EQ(in_words(planner.solution(request).resolved),
                  in_words(solve(fresh, request).resolved))
            << "seed " << seed << ", round " << round;
      }
      kept += requests.size() - (planner.computations() - before);
      Link& some_link = *links[below(links.size())];
      NodePrefix& leak = *leaks[below(leaks.size())];
      switch (below(4)) {
        case 0: some_link.igp_metric = 1 + below(4); break;
        case 1: some_link.te_only = !some_link.te_only; break;
        case 2: leak.metric = below(9); break;
        default: leak.reachable = !leak.reachable;
      }
    }
  }
  EXPECT_GT(kept, 200);
}

}  // namespace
}  // namespace srhead::topology
